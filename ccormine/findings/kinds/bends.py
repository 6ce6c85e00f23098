"""plateau, threshold and curve: the typical y keeps its direction, but is far from straight.

Ranks cannot see such a bend, so these are fitted to the values.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.description import Description, Question, is_stepped, size_of
from ccormine.findings.scatter import Scatter, correlation
from ccormine.findings.typical import Bins, Typical, bins_of, course_gain, has_course, rows_near

# A bend holds so much of the fitted variance, or else so much of a straight line's error.
SHARE_OF_FIT, SHARE_OF_ERROR, LEAST_SHARE_OF_FIT = 0.08, 0.25, 0.015
FLAT = 0.17  # of the typical y's whole change, that a side may have and still "stay"
FLAT_IF_BACKWARDS = 0.28  # such a change was too small or too unsure to be called a turn
FLAT_IN_RANKS = 0.22
FLAT_ROWS, MOVING_ROWS = 0.25, 0.04  # the least shares on the two sides of a knee
LEAST_MOVE = 0.5  # in sd of y
OVERSHOOT = 1.35  # of the move that the sentence names
CURVE_RHO = 0.7  # a looser trend is called straight, since its bend is that of a skewed column
POWERS = {
    -1: "1 / {}",
    0: "the log of {}",
    1 / 3: "the cube root of {}",
    0.5: "the square root of {}",
    2: "the square of {}",
    3: "the cube of {}",
}
SLOPE_RATIO = 1.6  # of a curve's two halves
POWER_ERROR = 0.12  # of a straight line's, among the bins


class Bend(NamedTuple):
    """The best broken stick or step."""

    knee: float  # a rank of x
    left: float  # the fitted change of y on each side, and across the knee
    right: float
    jump: float
    size: float
    gain: float  # over a straight line, were the errors normal


def describe(question: Question) -> Description | None:
    x, y = question.scatter.x.variable, question.scatter.y.variable
    if "remainder" in (x.scale.kind, y.scale.kind):
        return None  # it has only ranks
    found = [(way, description) for way in question.ways if (description := bent(way))]

    def merit(way: Scatter, description: Description) -> tuple[bool, bool, float, str]:
        """A stay says more than a curve. A curve reads best along the more skewed column."""
        lean = abs(way.x.scaled.mean() - np.median(way.x.scaled)) / way.x.scaled.std()
        is_curve = description.shape == "curve"
        return (
            is_stepped(way),
            not is_curve,
            round(lean if is_curve else description.gain, 9),
            way.y.name,
        )

    return max(found, key=lambda both: merit(*both))[1] if found else None


def bent(scatter: Scatter) -> Description | None:
    x, y = scatter.x, scatter.y
    if x.level_count < 5 or x.variable.levels:
        return None
    bins = bins_of(scatter)
    if len(bins.sizes) < 5:
        return None
    gain = course_gain(scatter)
    is_in_ranks = has_course(scatter)
    # A plain cloud cut into a few values of y bends too. So do two skewed columns, but for logs.
    are_skewed = x.variable.is_skewed and y.variable.is_skewed
    if (y.is_tied or are_skewed) and not is_in_ranks:
        return None
    across, up = (x.drawn, y.drawn) if are_skewed else (x.scaled, y.scaled)
    if (bend := fitted_bend(scatter, bins, across, up)) is None:
        return None
    told = staying(scatter, bins, bend) or (None if are_skewed else curving(scatter, bins))
    if told is None:
        return None
    shape, text, at = told
    return Description(
        shape, x.variable, y.variable, text, max(gain, bend.gain), max(bend.size, size_of(gain)), at
    )


def fitted_bend(scatter: Scatter, bins: Bins, across: Floats, up: Floats) -> Bend | None:
    places, heights, weights = bins.mean_of(across), bins.mean_of(up), bins.sizes / scatter.n
    inner = np.arange(1, len(places) - 1)
    between = np.linspace(1, len(places) - 2, 3 * len(inner) - 2)
    knees = np.interp(between, np.arange(len(places)), places)
    hinges = (places - knees[:, None]).clip(0)
    steps = (np.arange(len(places)) > np.arange(len(places) - 1)[:, None]) * 1.0

    def less_line(terms: Floats) -> Floats:
        terms, line = terms - (terms @ weights)[..., None], places - places @ weights
        return terms - (terms @ (weights * line) / (line**2 @ weights or 1))[..., None] * line

    error, terms = less_line(heights), less_line(np.vstack((hinges, steps)))
    slopes = terms @ (weights * error) / (terms**2 @ weights).clip(1e-12)
    removed = slopes * (terms @ (weights * error))
    best = int(removed.argmax())
    fitted = heights - error + slopes[best] * terms[best]
    fit_variance = (fitted - fitted @ weights) ** 2 @ weights
    line_error = up.var() * (1 - correlation(across, up) ** 2)

    # Errors differ between the bins, so each counts with its own.
    noise = bins.mean_of((up - heights[bins.of_row]) ** 2) / bins.sizes * scatter.design_effect
    z_squared = (terms[best] @ (weights * error)) ** 2 / (
        (terms[best] * weights) ** 2 @ noise + 1e-300
    )
    is_large = removed[best] >= SHARE_OF_FIT * fit_variance or (
        removed[best] >= max(SHARE_OF_ERROR * line_error, LEAST_SHARE_OF_FIT * fit_variance)
    )
    if not is_large or z_squared < 2 * math.log(len(places) / scatter.level):
        return None
    size = math.sqrt(min(removed[best] / max(line_error, 0.2 * up.var()), 1))
    gain = -math.log(1 - min(removed[best] / (line_error or 1), 0.9)) / 2
    if best >= len(knees):
        last = best - len(knees)
        left, right = fitted[last] - fitted[0], fitted[-1] - fitted[last + 1]
        return Bend(
            weights[: last + 1].sum(), left, right, fitted[last + 1] - fitted[last], size, gain
        )
    at_knee = fitted[0] + (fitted[1] - fitted[0]) * (knees[best] - places[0]) / (
        places[1] - places[0] or 1
    )
    knee = float(np.mean(across < knees[best]))
    return Bend(knee, at_knee - fitted[0], fitted[-1] - at_knee, 0.0, size, gain)


def staying(scatter: Scatter, bins: Bins, bend: Bend) -> tuple[str, str, float] | None:
    """The sentence, if y stays on one side of the knee, in values and in ranks."""
    x, typical = scatter.x, Typical(scatter.y)
    whole = abs(bend.left) + abs(bend.right) + abs(bend.jump)
    at = x.variable.rounded(x.quantiles([bend.knee + 1 / x.n])[0])
    below = x.values < at
    if not MOVING_ROWS <= below.mean() <= 1 - MOVING_ROWS:
        return None
    start, end = typical.of(rows_near(x, 0)), typical.of(rows_near(x, 1))
    before, after, knee = typical.of(below), typical.of(~below), x.variable.said(at)

    def stays(change: float, side: np.ndarray, share: float) -> bool:
        is_backwards = change * (bend.left + bend.right + bend.jump) < 0
        if abs(change) > (FLAT_IF_BACKWARDS if is_backwards else FLAT) * whole or share < FLAT_ROWS:
            return False
        if side.sum() < 2:
            return True
        slope = np.polyfit(bins.ranks[side], bins.means[side], 1, w=np.sqrt(bins.sizes[side]))[0]
        return bool(abs(slope) * np.ptp(bins.ranks[side]) <= FLAT_IN_RANKS * np.ptp(bins.means))

    def is_direct(first: float, last: float, low: float, high: float) -> bool:
        """Whether y goes from one to the other, between these ranks, without first turning away."""
        between = [typical.of(rows_near(x, rank)) for rank in np.linspace(low, high, 5)[1:-1]]
        return max(abs(height - last) for height in between) <= OVERSHOOT * abs(first - last)

    is_left = bins.ranks < below.mean()
    if stays(bend.left, is_left, below.mean()):
        is_step = abs(bend.jump) >= 0.6 * whole
        if abs(move := typical.move(before, after if is_step else end)) < LEAST_MOVE:
            return None
        if not is_step and not is_direct(end, before, below.mean(), 1):
            return None
        name, before_text = typical.name, typical.said(before)
        if is_step and typical.is_share:
            outcome = f"{scatter.y.name} is {scatter.y.variable.said(typical.high)}"
            text = (
                f"{outcome} in {before_text} of the rows with {x.name} below {knee}, and in "
                f"{typical.said(after)} of the rest."
            )
        elif is_step:
            text = (
                f"{name} is near {before_text} while {x.name} is below {knee}, and near "
                f"{typical.said(after)} from there on."
            )
        else:
            verb = "rises" if move > 0 else "falls"
            text = (
                f"{name} stays near {before_text} while {x.name} is below about {knee}, and then "
                f"{verb} to {typical.said(end)}."
            )
        return "threshold", text, at
    if (
        stays(bend.right, ~is_left, 1 - below.mean())
        and abs(move := typical.move(start, after)) >= LEAST_MOVE
        and is_direct(start, after, 0, below.mean())
    ):
        verb = "rises" if move > 0 else "falls"
        text = (
            f"{typical.name} {verb} from {typical.said(start)} as {x.name} grows to about {knee}, "
            f"and then stays near {typical.said(after)}."
        )
        return "plateau", text, at
    return None


def curving(scatter: Scatter, bins: Bins) -> tuple[str, str, None] | None:
    x, typical = scatter.x, Typical(scatter.y)
    if abs(scatter.rho) < CURVE_RHO or typical.is_mean or scatter.y.variable.levels:
        return None
    ranks = [0.05, 0.5, 0.95]
    places = [x.variable.rounded(value) for value in x.quantiles(ranks)]
    heights = [typical.of(rows_near(x, rank)) for rank in ranks]
    if (np.diff(places) <= 0).any() or (np.diff(heights) * scatter.rho <= 0).any():
        return None
    first, second = np.diff(heights) / np.diff(places)
    if max(first / second, second / first) < SLOPE_RATIO:
        return None
    pace = "ever more slowly" if abs(second) < abs(first) else "ever faster"
    points = [
        f"{typical.said(h)} at {x.variable.said(p)}" for h, p in zip(heights, places, strict=True)
    ]
    text = (
        f"{wording.moving(typical.name, x.name, scatter.rho > 0)}, {pace}: it is near "
        f"{wording.joined(points)}."
    )
    if law := power_law(scatter, bins):
        text += f" It is about straight in {law.format(x.name)}."
    return "curve", text, None


def power_law(scatter: Scatter, bins: Bins) -> str | None:
    """The power of x, if any, against which the typical y is nearly straight."""
    x = scatter.x
    if x.ends[0] <= 0 or x.variable.scale.kind != "number" or x.variable.scale.origin:
        return None
    values, heights = x.values.clip(*x.ends) / x.ends[1], bins.mean_of(scatter.y.scaled)

    def error(power: float) -> float:
        return (
            1 - correlation(bins.mean_of(values**power if power else np.log(values)), heights) ** 2
        )

    best = min(POWERS, key=error)
    return POWERS[best] if error(best) <= POWER_ERROR * error(1) else None
