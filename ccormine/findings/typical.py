"""The typical y along x: its median, or where it has few values its mean or its share."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.association import fitted_tables
from ccormine.findings import wording
from ccormine.findings.scatter import Scatter, Side, correlation

FEWEST_BINS, MOST_BINS, ROWS_IN_A_BIN = 5, 24, 12
NEARBY, FEWEST_NEARBY = 0.06, 15  # the share and the number of the rows that are "near" an x


class Bins(NamedTuple):
    """Bins of x, from left to right."""

    of_row: Ints
    sizes: Floats
    ranks: Floats  # x's mean rank
    means: Floats  # y's mean rank
    errors: Floats  # their squared standard errors

    def mean_of(self, values: Floats) -> Floats:
        return np.bincount(self.of_row, values) / self.sizes

    def merged(self, count: int) -> "Bins":
        """With so many neighbours made one."""
        which = np.arange(len(self.sizes)) // count
        sizes = np.bincount(which, self.sizes).astype(np.float64)
        ranks, means = (
            np.bincount(which, self.sizes * v) / sizes for v in (self.ranks, self.means)
        )
        errors = np.bincount(which, self.sizes**2 * self.errors) / sizes**2
        return Bins(self.of_row[:0], sizes, ranks, means, errors)


@functools.lru_cache(maxsize=2)
def bins_of(scatter: Scatter) -> Bins:
    x, v = scatter.x, scatter.y.ranks
    count = min(max(scatter.n // ROWS_IN_A_BIN, FEWEST_BINS), MOST_BINS)
    of_row = without_small_bins(x, x.level_bins(count))[x.codes]
    sizes = np.bincount(of_row).astype(np.float64)
    means = np.bincount(of_row, v) / sizes
    variances = np.bincount(of_row, (v - means[of_row]) ** 2) / (sizes - 1).clip(1)
    pooled = variances @ sizes / scatter.n
    # A small bin's own variance may be small by luck.
    errors = np.maximum(variances, pooled) / sizes * scatter.design_effect
    if scatter.blocks is not None:  # a bin may rest on a few units
        cells = scatter.blocks[scatter.rows] * len(sizes) + of_row
        sums = np.bincount(cells, v - means[of_row])
        by_block = np.bincount(np.arange(len(sums)) % len(sizes), sums**2, len(sizes)) / sizes**2
        errors = np.maximum(errors, by_block)
    return Bins(of_row, sizes, np.bincount(of_row, x.ranks) / sizes, means, errors.clip(1e-12))


def without_small_bins(x: Side, level_bins: Ints) -> Ints:
    """A rare value of x joins its neighbour towards the middle."""
    sizes, fewest = np.bincount(level_bins, x.counts), max(8, x.n / 200)
    joined, number, filled = np.zeros(len(sizes), np.int64), 0, 0.0
    for place, size in enumerate(sizes.tolist()):
        joined[place], filled = number, filled + size
        if filled >= fewest:
            number, filled = number + 1, 0.0
    return joined.clip(max=max(number - 1, 0))[level_bins]


@functools.lru_cache(maxsize=2)
def course_gain(scatter: Scatter) -> float:
    """What is gained by letting the typical y go anywhere."""
    counts = scatter.grid.counts
    return scatter.gain(fitted_tables(counts[None], row_effects=True)[0], len(counts) - 2)


def has_course(scatter: Scatter) -> bool:
    """Whether the typical y leaves a plain cloud's by more than chance: anyhow, or by a bend."""
    gain = course_gain(scatter)
    if scatter.is_beyond_chance(gain, len(scatter.grid.counts) - 2):
        return True
    u, v = scatter.x.ranks - 0.5, scatter.y.ranks - 0.5
    square, left = (values - u * (u @ values) / (u @ u) for values in (u * u, v))
    z_squared = correlation(square, left) ** 2 * scatter.effective_n
    # The bend alone would also pass a plain cloud that has been cut into a few values.
    return z_squared >= -2 * math.log(scatter.level) and scatter.is_beyond_chance(1.5 * gain)


def rows_near(x: Side, rank: float) -> Flags:
    """The rows whose x is nearest to this rank, with all their ties."""
    share = max(NEARBY, FEWEST_NEARBY / x.n)
    start = min(max(rank - share / 2, 0), 1 - share)
    low, high = x.quantiles([start, start + share])
    return (x.values >= low) & (x.values <= high)


class Typical:
    """How a y is summed up, and said."""

    def __init__(self, y: Side) -> None:
        self.y, variable = y, y.variable
        self.is_share = y.level_count == 2
        self.is_mean = bool(self.is_share or (y.is_tied and not variable.levels))
        self.high = variable.distinct[np.flatnonzero(y.counts)[-1]]

    @property
    def name(self) -> str:
        if self.is_share:
            return f"the share with {self.y.name} {self.y.variable.said(self.high)}"
        return f"the mean of {self.y.name}" if self.is_mean else self.y.name

    def of(self, which: Flags) -> float:
        values = self.y.values[which]
        if self.is_share:
            return float(np.mean(values == self.high))
        return float(values.mean() if self.is_mean else np.median(values))

    def said(self, value: float) -> str:
        return (
            wording.percent(value) if self.is_share else self.y.variable.about(value, self.is_mean)
        )

    def move(self, first: float, second: float) -> float:
        """From one typical y to another, in sd of y on its axis. 0 if they read the same."""
        if self.said(first) == self.said(second):
            return 0.0
        y = self.y
        if self.is_mean:
            return (second - first) / float(
                np.std(y.values == self.high if self.is_share else y.values)
            )
        ends = y.clipped(y.variable.drawn(np.array([first, second])), y.variable.drawn(y.ends))
        return float((ends[1] - ends[0]) / (y.drawn.std() or 1))
