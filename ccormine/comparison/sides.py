"""The two sets of rows that are compared."""

import functools
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.contrasts import Blocks, p_of_means
from ccormine.findings.variables import Variable, text_variable
from ccormine.mining.markers import Marker
from ccormine.mining.pictures import as_shown
from ccormine.roles.assignment import Roles
from ccormine.tables.table import Table

FEWEST_STRETCHES, MOST_STRETCHES = 4, 40  # of each side of a series
MOST_FOR_FISHER = 200  # events. With more, the normal approximation is good.
SERIES_FREEDOM = 0.75  # of that of independent blocks, since neighbouring stretches are alike


@dataclass
class Sides:
    """Whatever has a value for each row has those of a first, and then those of b."""

    table: Table
    group: str | None  # side a, unless two tables are compared
    title: str  # what the sides are of: "table", or the column of groups
    names: tuple[str, str]
    phrases: tuple[str, str]  # such as "in May.csv", or "where sex is male"
    rows: Ints  # of the table
    n_a: int
    blocks: Blocks
    roles: Roles = field(default_factory=Roles)
    known: dict[int, Variable] = field(default_factory=dict)

    @property
    def halves(self) -> tuple[slice, slice]:
        return slice(self.n_a), slice(self.n_a, None)

    @functools.cached_property
    def marker(self) -> Marker:
        return Marker(self.title, self.names, (np.arange(len(self.rows)) >= self.n_a) * 1)

    def variable(self, place: int) -> Variable:
        if place not in self.known:
            column, values = self.table.columns[place], self.table.values[place, self.rows]
            text = column.kind == "text" and text_variable(column, self.rows, self.table.height)
            self.known[place] = text or Variable(*as_shown(column, values))
            self.known[place].is_code = place in self.roles.codes
        return self.known[place]

    def split(self, variable: Variable) -> list[Variable]:
        """The column on each side, to be told by the same statistic and the same level."""
        parts = [Variable(variable.scale, variable.values[half]) for half in self.halves]
        for part in parts:
            if part.is_label == variable.is_label:
                part.stat, part.event = variable.stat, variable.event
        return parts

    def p_of(self, values: Floats | Flags, rows: Ints) -> float:
        """Whether the mean of the values, which are of these rows, is the same on both sides."""
        n_a = int(rows.searchsorted(self.n_a))
        if not 0 < n_a < len(rows):
            return 1.0
        room = np.empty(self.blocks.size)
        p = p_of_means(np.asarray(values, np.float64), rows, n_a, self.blocks, room)
        if (
            values.dtype == np.bool_
            and min(events := int(values.sum()), len(rows) - events) <= MOST_FOR_FISHER
        ):
            return max(p, fisher_p(int(values[:n_a].sum()), events, n_a, len(rows)))
        return p

    def contrasted(self, a: str, b: str) -> str:
        return f"{a} {self.phrases[0]}, and {b} {self.phrases[1]}"


def fisher_p(in_a: int, events: int, n_a: int, n: int) -> float:
    """Fisher's exact test, two-sided, of so many events among the first `n_a` of `n` rows."""
    counts = np.arange(max(0, events - (n - n_a)), min(events, n_a) + 1)
    logs = -sum(
        special.gammaln(cell + 1)
        for cell in (counts, events - counts, n_a - counts, n - n_a - events + counts)
    )
    chances = np.exp(logs - np.max(logs))
    return float(chances[chances <= chances[in_a - counts[0]] * (1 + 1e-9)].sum() / chances.sum())


def blocks_of(units: Floats | None, is_series: bool, n_a: int, n_b: int) -> Blocks:
    """Units, which may have rows on both sides, or else stretches of a series (batch means)."""
    if units is not None:
        numbers = np.unique(units, return_inverse=True)[1]
    elif is_series:
        first = stretches(n_a)
        numbers = np.concatenate((first, first[-1] + 1 + stretches(n_b)))
    else:
        return Blocks(np.empty(0, np.int64), 0, 0.0)
    # Satterthwaite's degrees of freedom, if a block's variance goes with its number of rows.
    sizes = [np.bincount(part) for part in (numbers[:n_a], numbers[n_a:])]
    counts = np.array([size.sum() ** 2 / (size @ size) for size in sizes])
    variances = 1 / np.array([n_a, n_b])
    freedom = variances.sum() ** 2 / (variances**2 / np.maximum(counts - 1, 1)).sum()
    size = int(numbers.max()) + 1
    if units is None:
        return Blocks(numbers, size, float(SERIES_FREEDOM * freedom), len(numbers) / size)
    return Blocks(numbers, size, float(min(freedom, size - 1)))


def stretches(n: int) -> Ints:
    return np.arange(n) * min(max(round(n**0.5 / 3), FEWEST_STRETCHES), MOST_STRETCHES) // n
