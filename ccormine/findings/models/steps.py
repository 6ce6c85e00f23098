"""A jump in y, placed at the very row by least squares."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.basis import fitted_values
from ccormine.findings.finding import Curve, Finding
from ccormine.findings.models.default import are_distinct
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Condition, Statistic
from ccormine.findings.stretches import stretch

LEAST_PILE = 0.08  # of the rows, at one value of a column that has many
FEWEST_VALUES = 13
MOST_MISMATCH = 1.6  # between the fitted jump and the statistics on either side of it
LEAST_SLOPE = 0.2  # over all of x, as a share of the jump, for y not to be called level


def step(sample: PairSample, first: int, last: int, is_on_a_slope: bool) -> Finding | None:
    """The jump between these two of the sample's rows, which are in order of x."""
    x, n, values = sample.x, sample.n, sample.x.values[sample.rows]
    basis = np.array([np.ones(n), sample.x_drawn][: 1 + is_on_a_slope])
    cut = best_cut(
        basis,
        sample.y_drawn,
        np.flatnonzero(values[first:last] < values[first + 1 : last + 1]) + first + 1,
    )
    if min(cut, n - cut) < sample.fewest_rows:
        return None
    terms = np.vstack((basis, np.arange(n) >= cut))
    heights = fitted_values(terms, sample.y_drawn)
    jump = heights[cut] - heights[cut - 1]
    slope = heights[-1] - heights[0] - jump
    corners = [0, cut - 1, cut, n - 1]
    curve = Curve(values[corners], sample.as_y_values(heights[corners]))

    def y_in(low: float, high: float) -> Statistic:
        return sample.all_rows.meeting(Condition(x, low, high)).typical(sample.y)

    below, above = round_ends(sample, values[cut - 1], values[cut])
    statistics, signs = [y_in(x.distinct[0], below), y_in(above, x.distinct[-1])], [jump]
    shape, variant, at = "threshold", "step", float(values[cut - 1] / 2 + values[cut] / 2)
    is_alone = values[0] == values[cut - 1], values[cut] == values[-1]
    if any(is_alone) and len(x.distinct) >= FEWEST_VALUES and min(cut, n - cut) >= LEAST_PILE * n:
        shape, variant, at = (
            ("pile", "low", values[0]) if is_alone[0] else ("pile", "high", values[-1])
        )
    elif abs(slope) >= LEAST_SLOPE * abs(jump):
        width = max(n // 12, sample.fewest_rows)
        # Between a few values, every step is a jump.
        if any(is_alone) or cut < 2 * width or n - cut < width or len(x.distinct) < FEWEST_VALUES:
            return None
        start = stretch(x, values[0], values[width - 1], values)
        around = stretch(x, values[cut - width], values[cut + width - 1], values)
        statistics = [
            y_in(start.low, start.high),
            y_in(around.low, below),
            y_in(above, around.high),
        ]
        signs, variant = [slope, jump], "jump"
    if not bear_out(statistics, signs):
        return None
    size, quoted = float(curve.y[2] - curve.y[1]), statistics[-1].value - statistics[-2].value
    if variant == "jump" and not 1 / MOST_MISMATCH < quoted / (size or np.inf) < MOST_MISMATCH:
        return None  # it is a steep stretch, and no jump
    return Finding(
        shape,
        x,
        sample.y,
        tuple(statistics),
        sample.strength,
        variant=variant,
        at=float(at),
        jump=size,
        curves=(curve,),
    )


def best_cut(basis: Floats, y: Floats, cuts: np.ndarray) -> int:
    """The first row of the step that takes most from the squared errors of y about the basis."""
    errors, orthonormal = y - fitted_values(basis, y), np.linalg.qr(basis.T)[0]
    shared = np.square(orthonormal.cumsum(axis=0)[cuts - 1]).sum(axis=1)
    gains = errors.cumsum()[cuts - 1] ** 2 / (cuts - shared + 1e-9)
    return int(cuts[gains.argmax()])


def round_ends(sample: PairSample, last: float, first: float) -> tuple[float, float]:
    """Where one side ends and the next starts, as briefly as keeps every row on its own side."""
    x = sample.x
    if x.scale.kind != "number" or x.is_whole:
        return last, first
    border = x.rounded(last / 2 + first / 2)
    if abs(border - first) < x.spread / 100 and border not in x.distinct:
        return border, border
    return wording.roundest(last, first), wording.roundest(first, last)


def are_apart(first: Condition, second: Condition) -> bool:
    """They may share an end at which no row lies."""
    return first.high < second.low or (
        first.high == second.low and first.high not in first.variable.distinct
    )


def bear_out(statistics: list[Statistic], signs: list[float]) -> bool:
    """Whether each move between the statistics has its sign, and can be read."""
    return all(
        are_distinct([before, after])
        and (after.value > before.value) == (sign > 0)
        and are_apart(before.where[-1], after.where[-1])
        for before, after, sign in zip(statistics, statistics[1:], signs, strict=False)
    )
