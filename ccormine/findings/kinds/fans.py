"""fan: the spread of y grows or shrinks along x."""

import numpy as np

from ccormine.findings.description import Description, Question, best_of, size_of
from ccormine.findings.scatter import Scatter, Side, correlation
from ccormine.pairs.given.splines import normal_scores

PARTS = 5
LEAST_RATIO = 2.5  # of the spreads in the outer fifths of x, on y's axis
LEAST_GAIN = 0.04
LONG_TAIL, TAILED_WEIGHT = 1.7, 2  # in interquartile ranges: a normal column's is 1.45


def describe(question: Question) -> Description | None:
    return best_of(*map(fanning, question.ways))


def fanning(scatter: Scatter) -> Description | None:
    x, y = scatter.x, scatter.y
    if y.is_tied or y.pile() is not None or x.level_count < PARTS:
        return None
    if (gain := spread_gain(scatter)) < LEAST_GAIN or not scatter.is_beyond_chance(gain, PARTS):
        return None
    low, high = (x.variable.rounded(value) for value in x.quantiles([1 / PARTS, 1 - 1 / PARTS]))
    parts = x.values <= low, (x.values > low) & (x.values < high), x.values >= high
    if low >= high or min(map(np.count_nonzero, parts)) < 10:
        return None
    quartiles = np.array([np.quantile(y.values[part], [0.25, 0.75]) for part in parts])
    widths = np.diff(quartiles).ravel()
    grows = widths[-1] > widths[0]
    for narrow, middle, wide in (
        w[:: 1 if grows else -1] for w in (widths, np.diff(y.variable.drawn(quartiles)).ravel())
    ):
        if wide < LEAST_RATIO * narrow or middle > 1.1 * wide or narrow <= 0:
            return None
    first, _, last = (" to ".join(map(y.variable.about, own)) for own in quartiles)
    text = (
        f"{y.name} {'spreads out' if grows else 'narrows'} as {x.name} rises: its middle half "
        f"spans {first} where {x.name} is at most {x.variable.said(low)}, and {last} from "
        f"{x.variable.said(high)} on."
    )
    # On its side a fan is a valley, which gains as much. Long tails both ways are the fan's mark.
    weight = TAILED_WEIGHT if has_two_tails(y) else 1
    return Description("fan", x.variable, y.variable, text, weight * gain, size_of(gain))


def has_two_tails(side: Side) -> bool:
    lowest, low, middle, high, highest = side.quantiles([0.025, 0.25, 0.5, 0.75, 0.975])
    return bool(min(middle - lowest, highest - middle) >= LONG_TAIL * (high - low))


def spread_gain(scatter: Scatter) -> float:
    """What a variance for each part of x gains, for y's normal scores about a straight line."""
    across, up = (normal_scores(side.level_ranks)[side.codes] for side in (scatter.x, scatter.y))
    error = up - correlation(across, up) * up.std() / across.std() * (across - across.mean())
    parts = scatter.x.bins(PARTS)
    sizes = np.bincount(parts)
    variances = (np.bincount(parts, (error - error.mean()) ** 2) / sizes).clip(
        0.02 * error.var() + 1e-12
    )
    found = np.log(error.var() + 1e-12) - np.log(variances) @ sizes / scatter.n
    return min(float(found - PARTS / scatter.effective_n) / 2, scatter.whole_gain)
