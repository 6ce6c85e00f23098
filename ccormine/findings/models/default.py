"""The default for a pair: a summary by level, or a monotone trend."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.basis import level_codes
from ccormine.findings.finding import Curve, Finding
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Statistic, formatted
from ccormine.findings.stretches import outer_stretches
from ccormine.findings.variables import Indicator

MOST_LEVELS_QUOTED = 4  # of more, only the highest and the lowest are
LEAST_Z_OF_A_TREND = 2
# A trend is credited with at most so many times the R² of a straight line.
MOST_OVER_A_LINE = 1.5


def by_level(sample: PairSample) -> Finding | None:
    """y's median, mean or share in each level of x. Of a category, the level that varies most."""
    x, y = sample.x, sample.y
    codes, counts = level_codes(x, sample.rows)
    # A level is quoted if it has enough rows, or else if it is one of the two commonest.
    enough = min(sample.fewest_rows, max(np.sort(counts)[-2], 3))
    if (usable := np.flatnonzero(counts >= enough)).size < 2:
        return None
    told, values = y, sample.y_drawn if y.stat != "median" else sample.y_scores
    if y.is_label and not y.is_binary:
        told = Indicator(y, most_varying_level(sample, usable))
        values = told.values[sample.rows]
    if len(usable) > MOST_LEVELS_QUOTED:
        # Shrunk toward the whole, so that a small level is not extreme by luck.
        shrunk = np.bincount(codes, values - values.mean()) / (counts + sample.fewest_rows)
        usable = usable[[shrunk[usable].argmax(), shrunk[usable].argmin()]]
    levels = x.values[sample.rows[counts.cumsum() - 1]][usable]
    for stat in stats_for(sample):
        statistics = [sample.all_rows.at(x, level).typical(told, stat) for level in levels]
        if x.is_nominal:
            statistics.sort(key=lambda statistic: -statistic.value)
        if are_distinct(statistics):
            variant = "extremes" if np.count_nonzero(counts >= enough) > len(levels) else ""
            return Finding(
                "levels", x, y, tuple(statistics), sample.strength, sample.strength, variant=variant
            )
    return None


def most_varying_level(sample: PairSample, usable: np.ndarray) -> float:
    """The level of y whose share differs most between these levels of x."""
    (xs, _), (ys, y_counts) = (level_codes(side, sample.rows) for side in (sample.x, sample.y))
    cells = np.bincount(xs * len(y_counts) + ys, minlength=(xs.max() + 1) * len(y_counts))
    table = cells.reshape(-1, len(y_counts))[usable]
    sizes = table.sum(axis=1, keepdims=True)
    between = (sizes * (table / sizes - table.sum(axis=0) / sizes.sum()) ** 2).sum(axis=0)
    return float(sample.y.values[sample.rows[(ys == between.argmax()).argmax()]])


def stats_for(sample: PairSample) -> list[str]:
    """Medians can be equal where means are not."""
    return [sample.y.stat, "mean"] if sample.y.stat == "median" else [sample.y.stat]


def are_distinct(statistics: list[Statistic]) -> bool:
    return all(own.n for own in statistics) and len(set(formatted(statistics))) > 1


def trend(sample: PairSample, curve: Curve | None = None) -> Finding | None:
    """y in the bottom and the top quarter of x, if those agree with the correlation."""
    rho = float(np.corrcoef(sample.x_scores, direction_of(sample))[0, 1])
    if abs(rho) * sample.n**0.5 < LEAST_Z_OF_A_TREND:
        return None
    ends = outer_stretches(sample.x, sample.x.values[sample.rows])
    for stat in stats_for(sample):
        low, high = statistics = [
            sample.all_rows.meeting(end).typical(sample.y, stat) for end in ends
        ]
        if are_distinct(statistics) and (high.value > low.value) == (rho > 0):
            return Finding(
                "rising" if rho > 0 else "falling",
                sample.x,
                sample.y,
                (low, high),
                sample.strength,
                min(sample.strength, MOST_OVER_A_LINE * rho**2),
                curves=(curve,) if curve else (),
            )
    return None


def direction_of(sample: PairSample) -> Floats:
    """y in the direction in which it is reported: for a yes or no, of the level counted."""
    return sample.y_drawn if sample.y.is_binary else sample.y_scores
