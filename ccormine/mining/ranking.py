"""Gather partial results into one ranking."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.evidence.fdr import BINS, NOISE_LEVEL, bins_of, q_by_bin
from ccormine.mining.scored import OVERVIEW_BINS, Partial, Rows, Tally, row_type
from ccormine.mining.shortlist import in_rank_order, shortlist
from ccormine.mining.spill import Spill, batches_of
from ccormine.options import Filters

MOST_ROWS_IN_MEMORY = 1 << 21  # where they can spill
ROWS_AT_A_TIME = 1 << 14
MOST_BURIED = 300
RANK_ORDER = {"score": True, "group": False, "x": False, "y": False}  # descending or not


class Ranking:
    def __init__(
        self, measures: Sequence[str], filters: Filters, spill: Spill | None = None
    ) -> None:
        self.filters = filters
        self.tally = Tally()
        self.p_counts = np.zeros(BINS, np.int64)
        self.overview = np.zeros((OVERVIEW_BINS, OVERVIEW_BINS), np.int64)
        self.held = 0  # rows in memory
        self.kept = 0  # rows that the chunks' filters let through
        self.buried_pairs = np.empty(0, row_type(measures))  # see `Partial`
        self.strongest_pairs = self.buried_pairs
        self._spill = spill
        self._pieces = [np.empty(0, row_type(measures))]
        self._held_after_cut = 0

    def add(self, partial: Partial) -> None:
        self.tally.add(partial.tally)
        self.p_counts[partial.p_bins] += partial.p_counts
        self.overview += partial.overview
        self.add_rows(partial.rows)
        self.buried_pairs = best_of_both(self.buried_pairs, partial.buried_pairs)
        self.strongest_pairs = best_of_both(self.strongest_pairs, partial.strongest_pairs)

    def add_rows(self, rows: Rows) -> None:
        self._pieces.append(rows)
        self.held += len(rows)
        self.kept += len(rows)
        if self.filters.top:
            if self.held > 2 * self._held_after_cut + 10_000:
                self._held_after_cut = len(self.rows())
        elif self._spill and self.held > MOST_ROWS_IN_MEMORY:
            rows = self.rows()
            self._spill.write(to_frame(rows))
            self.replace_rows(rows[:0].copy())

    def rows(self) -> Rows:
        """The rows in memory, in no order."""
        joined = self._pieces[0] if len(self._pieces) == 1 else concatenate(self._pieces)
        self.replace_rows(shortlist(joined, self.filters))
        return self._pieces[0]

    def replace_rows(self, rows: Rows) -> None:
        self._pieces, self.held = [rows], len(rows)

    def all_rows(self) -> Iterator[Rows]:
        """The rows in memory and those on disk, a piece at a time."""
        yield (rows := self.rows())
        for frame in self._spill.frames() if self._spill else ():
            yield frame.drop("bin").to_numpy(structured=True).astype(rows.dtype)

    def candidates(self, count: int) -> Rows:
        """The rows that may be among the first `count`, whatever pairs are still to come."""
        filters = replace(self.filters, top=min(count, self.filters.top or count))
        return shortlist(
            concatenate([shortlist(rows, filters) for rows in self.all_rows()]), filters
        )

    def leaders(self, count: int) -> Rows:
        """Once all pairs are in: the first `count` rows of the result."""
        return self.passing(self.candidates(count))[:count]

    def passing(self, rows: Rows, filters: Filters | None = None) -> Rows:
        filters = filters or self.filters
        if filters.fdr is not None:
            rows = rows[self.q_of(rows) <= filters.fdr]
        return in_rank_order(rows)[: filters.top or None]

    def in_order(self) -> Iterator[Rows]:
        """Once all pairs are in: the result, a piece at a time."""
        if not (self._spill and self._spill.files):
            rows = self.passing(self.rows())
            yield from np.split(rows, range(ROWS_AT_A_TIME, len(rows), ROWS_AT_A_TIME))
            return
        for frame in batches_of(self.frame().drop("bin", "q"), ROWS_AT_A_TIME):
            yield frame.to_numpy(structured=True).astype(self._pieces[0].dtype)

    def q_of(self, rows: Rows) -> Floats:
        return q_by_bin(self.p_counts)[bins_of(rows["p"])]

    def with_rows(self, measures: Sequence[str], pieces: Iterable[Rows]) -> "Ranking":
        """The same counts of all pairs, with other rows."""
        other = Ranking(measures, self.filters, self._spill and Spill(self._spill.parent))
        other.tally, other.p_counts, other.overview = self.tally, self.p_counts, self.overview
        other.buried_pairs, other.strongest_pairs = self.buried_pairs, self.strongest_pairs
        for rows in pieces:
            other.add_rows(rows)
        return other

    def count_passing(self) -> int:
        """Once all pairs are in: the rows of the result."""
        fdr = self.filters.fdr
        counts = (
            len(r) if fdr is None else int((self.q_of(r) <= fdr).sum()) for r in self.all_rows()
        )
        return min(sum(counts), self.filters.top or self.kept)

    def standing_out(self, fdr: float = NOISE_LEVEL) -> int:
        """How many of the pairs scored stand out from noise."""
        return int(self.p_counts[q_by_bin(self.p_counts) <= fdr].sum())

    def frame(self, rows: Rows | None = None) -> pl.LazyFrame:
        """Once all pairs are in: the result, or these rows of it. Names are still numbers."""
        frame = to_frame(self.rows() if rows is None else rows).lazy()
        if rows is None and self._spill and self._spill.files:
            frame = pl.concat([self._spill.scan(), frame])
        if self.filters.fdr is not None:
            passing_bins = int(np.count_nonzero(q_by_bin(self.p_counts) <= self.filters.fdr))
            frame = frame.filter(pl.col("bin") < passing_bins)
        frame = frame.sort(*RANK_ORDER, descending=list(RANK_ORDER.values()))
        frame = frame.head(self.filters.top) if self.filters.top else frame
        return frame.with_columns(q=looked_up("bin", pl.Series(q_by_bin(self.p_counts))))


def best_of_both(kept: Rows, more: Rows | None) -> Rows:
    if more is None or not len(more):
        return kept
    return shortlist(concatenate([kept, more]), Filters(MOST_BURIED))


def looked_up(column: str, table: pl.Series) -> pl.Expr:
    """table[column], in a form that the streaming engine need not gather all rows for."""
    return pl.col(column).map_batches(table.gather, table.dtype, is_elementwise=True)


def concatenate(pieces: Sequence[Rows]) -> Rows:
    """Join the rows as bytes, which is many times faster than field by field."""
    as_bytes = [np.ascontiguousarray(rows).view(np.uint8) for rows in pieces]
    return np.concatenate(as_bytes).view(pieces[0].dtype)


def to_frame(rows: Rows) -> pl.DataFrame:
    columns = {name: np.ascontiguousarray(rows[name]) for name in rows.dtype.names or ()}
    return pl.DataFrame({**columns, "bin": bins_of(columns["p"]).astype(np.uint32)})
