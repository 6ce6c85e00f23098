"""Gather partial results into one ranking."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ccormine.mining.fdr import BINS, NOISE_LEVEL, bins_of, q_by_bin
from ccormine.mining.partial import OVERVIEW_BINS, Partial, Rows, Tally, row_type
from ccormine.mining.shortlist import in_rank_order, shortlist
from ccormine.options import Filters

RANK_ORDER = {"score": True, "group": False, "x": False, "y": False}  # descending or not


class Ranking:
    def __init__(self, measures: Sequence[str], filters: Filters) -> None:
        self.filters = filters
        self.tally = Tally()
        self.p_counts = np.zeros(BINS, np.int64)
        self.overview = np.zeros((OVERVIEW_BINS, OVERVIEW_BINS), np.int64)
        self._pieces = [np.empty(0, row_type(measures))]
        self._held = self._held_after_cut = 0

    def add(self, partial: Partial) -> None:
        self.tally.add(partial.tally)
        self.p_counts[partial.p_bins] += partial.p_counts
        self.overview += partial.overview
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

    def final_rows(self) -> Rows:
        """Once all pairs are in: those held in memory that are in the result, in order."""
        rows = self.rows()
        if self.filters.fdr is not None:
            rows = rows[q_by_bin(self.p_counts)[bins_of(rows["p"])] <= self.filters.fdr]
        return in_rank_order(rows)[: self.filters.top or None]

    def findings(self) -> int:
        """How many of the pairs scored stand out from noise."""
        return int(self.p_counts[q_by_bin(self.p_counts) <= NOISE_LEVEL].sum())

    def frame(self) -> pl.LazyFrame:
        q = pl.lit(pl.Series(q_by_bin(self.p_counts))).gather(pl.col("bin"))
        return to_frame(self.final_rows()).lazy().with_columns(q=q)


def to_frame(rows: Rows) -> pl.DataFrame:
    columns = {name: np.ascontiguousarray(rows[name]) for name in rows.dtype.names or ()}
    return pl.DataFrame({**columns, "bin": bins_of(rows["p"]).astype(np.uint32)})
