"""The columns that might tell something about a finding."""

import functools
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.evidence.plain_clouds import plain_clouds
from ccormine.findings.likeness import ALIKE, Likeness
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.tables.cells.categories import has_few_levels, level_numbers
from ccormine.tables.table import Column

NEAR_COPY = 0.9  # |ρ|
PLAIN_EXCESS = 0.15
LEAST_COVER = 0.7  # of a pair's rows


class Witness(NamedTuple):
    column: Column
    values: Floats  # on a group's rows

    @property
    def is_category(self) -> bool:
        return self.column.kind in ("text", "category")


class Witnesses:
    """The scanned columns of one group, and after them the text that has few levels."""

    def __init__(self, likeness: Likeness, group: int) -> None:
        self.likeness, self.group, job = likeness, group, likeness.job
        texts = [column for column in job.texts if has_few_levels(column)]
        self.columns = job.columns + texts
        self.scanned = job.data.groups[group]
        self.values = [*self.scanned.values, *(level_numbers(c)[job.rows[group]] for c in texts)]

    def __getitem__(self, place: int) -> Witness:
        return Witness(self.columns[place], self.values[place])

    @functools.cached_property
    def mids(self) -> np.ndarray:
        texts = self.values[len(self.scanned.values) :]
        mids = self.scanned.mid
        return np.concatenate((mids, sort_columns(np.array(texts)).mid)) if texts else mids

    def rows_of(self, x: int, y: int) -> Flags:
        return (self.scanned.mid[x] > 0) & (self.scanned.mid[y] > 0)

    def cover(self, rows: Flags) -> Flags:
        return np.count_nonzero(self.mids[:, rows], axis=1) >= LEAST_COVER * rows.sum()

    def alike_to(self, column: int) -> Flags:
        """An angle goes with its sine at ρ = 0.78, but in a shape, and so is no copy of it."""
        likeness, out = self.likeness, np.zeros(len(self.columns), np.bool_)
        rho = np.abs(likeness.scores(self.group, column, "spearman"))
        close = np.flatnonzero(rho >= ALIKE)
        n = likeness.common_rows(self.group, column)[close]
        plain = plain_clouds(n, rho[close], likeness.options.bandwidth).mean
        excess = likeness.scores(self.group, column, "ccor")[close] - plain
        out[close], out[column] = (rho[close] >= NEAR_COPY) | (excess < PLAIN_EXCESS), True
        return out
