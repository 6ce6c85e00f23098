"""Gather partial results into one ranking."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ccormine.mining.partial import Partial, Rows, Tally, row_type
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters

RANK_ORDER = {"score": True, "group": False, "x": False, "y": False}  # descending or not


class Ranking:
    def __init__(self, measures: Sequence[str], filters: Filters) -> None:
        self.filters = filters
        self.tally = Tally()
        self._pieces = [np.empty(0, row_type(measures))]
        self._held = self._held_after_cut = 0

    def add(self, partial: Partial) -> None:
        self.tally.add(partial.tally)
        self._pieces.append(partial.rows)
        self._held += len(partial.rows)
        if self.filters.top and self._held > 2 * self._held_after_cut + 10_000:
            self._held_after_cut = len(self.rows())

    def rows(self) -> Rows:
        """The rows held in memory, in no order."""
        self._pieces = [shortlist(np.concatenate(self._pieces), self.filters)]
        self._held = len(self._pieces[0])
        return self._pieces[0]

    def replace_rows(self, rows: Rows) -> None:
        self._pieces = [rows]

    def frame(self) -> pl.LazyFrame:
        return to_frame(self.rows()).lazy().sort(*RANK_ORDER, descending=list(RANK_ORDER.values()))


def to_frame(rows: Rows) -> pl.DataFrame:
    return pl.DataFrame({name: np.ascontiguousarray(rows[name]) for name in rows.dtype.names or ()})
