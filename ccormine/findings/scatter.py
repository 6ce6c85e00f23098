"""A pair on its common rows, and how far any account of it beats a plain cloud.

Accounts are compared on a grid of the pair's ranks. An account's gain is the mean log of the chance
that it gives each row's cell, less that of a Gaussian copula: nats per row.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.association import fitted_tables
from ccormine.evidence.broad.waves import HEAVY_TIES
from ccormine.findings.variables import Variable

FEWEST_BINS, MOST_BINS = 5, 16  # along a side of the grid
STRAYS = 0.02  # the share of rows that any account may miss, so that a few cannot decide
LEAST_GAIN = 0.008  # less cannot be seen in a plot


class Side:
    """One column on a pair's rows."""

    def __init__(self, variable: Variable, rows: Ints) -> None:
        self.variable, self.name, self.n = variable, variable.name, len(rows)
        self.values, self.codes = variable.values[rows], variable.codes[rows]
        self.counts = np.bincount(self.codes, minlength=len(variable.distinct))
        self.below = self.counts.cumsum()  # rows up to and with each level
        self.level_ranks = (self.below - self.counts / 2) / self.n
        self.level_count = int(np.count_nonzero(self.counts))
        self.is_tied = self.counts @ self.counts / self.n**2 >= HEAVY_TIES

    @functools.cached_property
    def ranks(self) -> Floats:
        """Average ranks, from 0 to 1."""
        return self.level_ranks[self.codes]

    @functools.cached_property
    def drawn(self) -> Floats:
        """The values as on its axis, from 0 to 1, with the outermost drawn in."""
        return self.clipped(self.variable.drawn(self.values), self.variable.drawn(self.ends))

    @functools.cached_property
    def scaled(self) -> Floats:
        """The values from 0 to 1, with the outermost drawn in."""
        return self.clipped(self.values, self.ends)

    @functools.cached_property
    def ends(self) -> Floats:
        ends = self.quantiles([0.01, 0.99])
        return ends if ends[0] < ends[1] else self.quantiles([0, 1])

    @staticmethod
    def clipped(values: Floats, ends: Floats) -> Floats:
        return ((values / 2 - ends[0] / 2) / (ends[1] / 2 - ends[0] / 2 or 1)).clip(0, 1)

    def quantiles(self, shares: Floats | list[float]) -> Floats:
        places = [min(max(share * self.n, 0.5), self.n - 0.5) for share in shares]
        return self.variable.distinct[self.below.searchsorted(places)]

    def level_bins(self, count: int) -> Ints:
        """Each level's bin, of about so many of equal size. Ties stay together."""
        used = self.counts > 0
        if self.level_count <= count:
            return np.maximum(used.cumsum() - 1, 0)
        places = np.minimum((self.level_ranks * count).astype(np.int64), count - 1)
        is_filled = np.bincount(places[used], minlength=count) > 0
        return np.maximum(is_filled.cumsum() - 1, 0)[places]

    def bins(self, count: int) -> Ints:
        return self.level_bins(count)[self.codes]

    def pile(self) -> float | None:
        """A value that holds many rows, in a column that otherwise has many."""
        if self.level_count < 15:
            return None
        second, first = np.partition(self.counts, -2)[-2:]
        if first < max(0.05 * self.n, 4 * second, 10):
            return None
        return float(self.variable.distinct[self.counts.argmax()])


class Grid(NamedTuple):
    cells: Ints  # of each row, flat
    counts: Floats  # shaped (x's bin, y's bin)
    strays: Floats  # the counts that every account expects besides its own
    cloud: float  # the log likelihood of a Gaussian copula

    def log_likelihood(self, expected: Floats) -> float:
        scale = (1 - STRAYS) * len(self.cells) / expected.sum()
        return float(np.vdot(self.counts, np.log(scale * expected + self.strays)))


class Scatter:
    """`level` is the chance at which one pair may pass for more than a plain cloud.

    `blocks` numbers the sets of rows that hang together, for all the group's rows.
    """

    def __init__(
        self, x: Side, y: Side, rows: Ints, level: float, blocks: Ints | None = None
    ) -> None:
        self.x, self.y, self.rows, self.level, self.blocks = x, y, rows, level, blocks
        self.n = len(rows)
        self._turned: Scatter | None = None

    def turned(self) -> "Scatter":
        """The same pair with y across."""
        if self._turned is None:
            self._turned = other = Scatter(self.y, self.x, self.rows, self.level, self.blocks)
            cells, counts, strays, cloud = self.grid
            across, up = np.divmod(cells, counts.shape[1])
            other.grid = Grid(up * len(counts) + across, counts.T, strays.T, cloud)
            other.rho, other.design_effect = self.rho, self.design_effect
        return self._turned

    @functools.cached_property
    def rho(self) -> float:
        return correlation(self.x.ranks, self.y.ranks)

    def rho_among(self, which: Flags) -> float:
        """Spearman's ρ of some of the rows, ranked afresh."""
        return correlation(*(average_ranks(side.codes[which]) for side in (self.x, self.y)))

    @functools.cached_property
    def design_effect(self) -> float:
        """How many rows it takes to tell as much of a shape as one independent row."""
        if self.blocks is None:
            return 1.0
        blocks, effects = self.blocks[self.rows], []
        u, v = self.x.ranks - 0.5, self.y.ranks - 0.5
        for a, b in ((u, v), (v, u)):
            products = (a * a - np.mean(a * a)) * (b - a * (a @ b) / (a @ a))
            products -= products.mean()
            sums = np.bincount(blocks, products)
            effects.append(sums @ sums / (products @ products or 1))
        return max(float(np.mean(effects)), 1.0)

    @property
    def effective_n(self) -> float:
        return self.n / self.design_effect

    @functools.cached_property
    def grid(self) -> Grid:
        count = min(max(round(math.sqrt(self.n / 3)), FEWEST_BINS), MOST_BINS)
        across, up = self.x.bins(count), self.y.bins(count)
        shape = across.max() + 1, up.max() + 1
        cells = across * shape[1] + up
        counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(np.float64)
        strays = np.outer(counts.sum(axis=1), counts.sum(axis=0)) * (STRAYS / self.n) + 1e-300
        grid = Grid(cells, counts, strays, 0.0)
        return grid._replace(cloud=grid.log_likelihood(fitted_tables(counts[None])[0]))

    def gain(self, expected: Floats, terms: float) -> float:
        """Of an account that expects these counts, less what its fitted terms gain by chance."""
        found = self.grid.log_likelihood(expected) - self.grid.cloud
        return found / self.n - terms / 2 / self.effective_n

    def gain_of_parts(self, tables: Floats) -> float:
        """Of parts that are each a plain cloud. `tables` has each part's counts."""
        return self.gain(fitted_tables(tables).sum(axis=0), 2 * len(tables))

    def tables_of(self, parts: Ints, count: int = 0) -> Floats:
        """Each part's counts on the grid. `count` is the number of parts, if it is known."""
        cells, counts = self.grid[:2]
        size = (count or parts.max() + 1) * counts.size
        return (
            np.bincount(parts * counts.size + cells, minlength=size)
            .reshape(-1, *counts.shape)
            .astype(np.float64)
        )

    @property
    def freedom(self) -> int:
        rows, columns = self.grid.counts.shape
        return (rows - 1) * (columns - 1)

    @functools.cached_property
    def whole_gain(self) -> float:
        """The most that any account could gain."""
        return self.gain(self.grid.counts, self.freedom)

    def is_beyond_chance(self, gain: float, terms: float = 2) -> bool:
        """Whether a gain can be seen, and a plain cloud would not give it with so many terms."""
        surprise = -math.log(self.level)
        # Laurent and Massart's bound on the tail of χ², about its mean.
        needed = surprise + math.sqrt(terms * surprise) - math.sqrt(2 * surprise)
        return gain >= LEAST_GAIN and gain * self.effective_n >= needed


def scatter_of(x: Variable, y: Variable, rows: Ints, level: float, blocks: Ints | None) -> Scatter:
    return Scatter(Side(x, rows), Side(y, rows), rows, level, blocks)


def average_ranks(codes: Ints) -> Floats:
    counts = np.bincount(codes)
    return (counts.cumsum() - counts / 2)[codes]


def correlation(a: Floats, b: Floats) -> float:
    a, b = a - a.sum() / len(a), b - b.sum() / len(b)
    return float(a @ b / math.sqrt((a @ a) * (b @ b) or 1))
