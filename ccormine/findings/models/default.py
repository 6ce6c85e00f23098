"""The default for a pair: a summary by level, or a monotone trend."""

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings.finding import Curve, Finding, LevelsCompared
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Statistic, formatted
from ccormine.findings.stretches import outer_stretches
from ccormine.findings.variables import Indicator

MOST_LEVELS_QUOTED = 4  # of more, only the highest and the lowest are
MOST_LEVELS_COMPUTED = 40
# In a long table, a level needs one row in so many, so as not to be extreme by luck.
ROWS_FOR_EACH_NEEDED, FEWEST_IN_A_LEVEL = 250, 3
LEAST_Z_OF_A_TREND = 2
# A trend is credited with at most so many times the R² of a straight line.
MOST_OVER_A_LINE = 1.5


def by_level(sample: PairSample) -> Finding | None:
    """y's median, mean or share in each level of x. Of a category, the level that varies most."""
    x, y, rows = sample.x, sample.y, sample.all_rows
    counts = np.bincount(x.codes[rows.mask], minlength=len(x.distinct))
    # A level is compared if it has enough rows, or if most levels have no more.
    typical = min(np.median(counts[counts > 0]), np.sort(counts)[-2])
    enough = int(
        min(
            max(sample.fewest_rows // 2, sample.n // ROWS_FOR_EACH_NEEDED),
            max(typical, FEWEST_IN_A_LEVEL),
        )
    )
    if share_of_variation(sample, counts >= enough) < 0.5:  # the rare levels are the story
        enough = min(enough, FEWEST_IN_A_LEVEL)
    if (usable := np.flatnonzero(counts >= enough)).size < 2:
        return None
    told = Indicator(y, most_varying_level(sample, usable)) if y.is_label and not y.is_binary else y
    compared = LevelsCompared(len(usable), enough if len(usable) < np.count_nonzero(counts) else 0)
    if len(usable) > MOST_LEVELS_COMPUTED:  # the extremes are among those of the extreme ranks
        ranks = np.bincount(x.codes[rows.mask], told.codes[rows.mask], len(counts)) / counts.clip(1)
        usable = np.roll(usable[ranks[usable].argsort()], MOST_LEVELS_COMPUTED // 2)[
            :MOST_LEVELS_COMPUTED
        ]
    for stat in stats_for(sample):
        statistics = [rows.at(x, level).typical(told, stat) for level in x.distinct[usable]]
        if x.is_nominal or len(usable) > MOST_LEVELS_QUOTED:
            statistics.sort(key=lambda statistic: (-statistic.value, -statistic.n))
        if len(usable) > MOST_LEVELS_QUOTED:
            statistics = [statistics[0], min(statistics, key=lambda statistic: statistic.value)]
        if are_distinct(statistics):
            strength = sample.strength
            return Finding("levels", x, y, tuple(statistics), strength, strength, levels=compared)
    return None


def share_of_variation(sample: PairSample, is_chosen: Flags) -> float:
    """Of the sum of squares between the levels of x, beyond chance, that the chosen ones hold."""
    codes, responses = sample.x.codes[sample.rows], sample.regression[0]
    counts = np.bincount(codes, minlength=len(is_chosen))
    sums = np.array([np.bincount(codes, row - row.mean(), len(counts)) for row in responses])
    squares = (sums**2).sum(axis=0) / counts.clip(1) - (counts > 0) * responses.var(axis=1).sum()
    return float(squares[is_chosen].sum() / squares.sum()) if squares.sum() > 0 else 1.0


def most_varying_level(sample: PairSample, usable: np.ndarray) -> float:
    """The level of y whose share differs most between these levels of x."""
    x, y, mask = sample.x, sample.y, sample.all_rows.mask
    shape = len(x.distinct), len(y.distinct)
    cells = np.bincount(x.codes[mask] * shape[1] + y.codes[mask], minlength=shape[0] * shape[1])
    table = cells.reshape(shape)[usable]
    sizes = table.sum(axis=1, keepdims=True)
    between = (sizes * (table / sizes - table.sum(axis=0) / sizes.sum()) ** 2).sum(axis=0)
    return float(y.distinct[between.argmax()])


def stats_for(sample: PairSample) -> list[str]:
    """Medians can be equal where means are not."""
    return [sample.y.stat, "mean"] if sample.y.stat == "median" else [sample.y.stat]


def are_distinct(statistics: list[Statistic]) -> bool:
    return all(statistic.n for statistic in statistics) and len(set(formatted(statistics))) > 1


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
