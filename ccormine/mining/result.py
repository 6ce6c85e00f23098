"""A finished scan."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ccormine.measures.registry import LAG
from ccormine.mining.highlights import Highlights
from ccormine.mining.pictures import PairKey, Picture, key_of
from ccormine.mining.preparation import Subject
from ccormine.mining.ranking import Ranking, looked_up, to_frame
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import UNRANKED
from ccormine.options import Filters, ScoreOptions


@dataclass
class Result:
    subject: Subject
    options: ScoreOptions
    filters: Filters  # as they were asked for
    ranking: Ranking
    pictures: dict[PairKey, Picture] = field(default_factory=dict)
    command: list[str] = field(default_factory=list)  # that reproduces it
    identity: dict[str, Any] = field(default_factory=dict)  # for a part
    row_warnings: dict[str, str] = field(default_factory=dict)  # see `Job`
    blind_spots: list[str] = field(default_factory=list)  # see `Job`
    sample_weights: dict[PairKey, int] = field(default_factory=dict)  # under --screen
    highlights: Highlights | None = None  # if they are shown in place of the ranking
    # For a pipe: the result in order, scored in full only as it is read. The first piece is empty.
    finishing: Iterator[Rows] | None = None

    def share_missed(self, rows: Rows) -> float:
        """An estimate of how much of the unscreened result these rows lack. They are by rank."""
        if not self.sample_weights or not len(rows):
            return 0.0
        counts = np.array([1 + self.sample_weights.get(key_of(row), 0) for row in rows])
        wanted = min(counts.sum(), self.filters.top or np.inf)
        return 1 - np.count_nonzero(np.cumsum(counts) - counts < wanted) / wanted

    def first_rows(self) -> Rows:
        """The rows in memory that pass the filters that were asked for, by rank."""
        return self.ranking.passing(self.ranking.rows(), self.filters)

    def pairs_that_pass(self) -> int:
        """How many pairs could be among the leading highlights, or 0 if that is not known."""
        if self.filters.min_score is not None:
            return 0
        if self.filters.fdr is not None:
            return min(self.ranking.standing_out(self.filters.fdr), self.ranking.tally.scored)
        return self.ranking.tally.scored if self.row_warnings else self.ranking.standing_out()

    @property
    def column_names(self) -> list[str]:
        measures = [name for name in self.options.shown_measures if name != LAG]
        pair = [*["group"] * bool(self.subject.groups), "x", "y"]
        return [*pair, "n", *[LAG] * bool(self.options.lags), "score", *measures, "p", "q"]

    def frame(self, rows: Rows | None = None) -> pl.LazyFrame:
        """The result, or the part of it that is among these rows."""
        return self.with_names(self.ranking.frame(rows))

    def named(self, rows: Rows) -> pl.DataFrame:
        """Just these rows, in their order, with the measures that they have."""
        frame = to_frame(rows).with_columns(q=pl.Series(self.ranking.q_of(rows)))
        return self.with_names(frame.lazy()).collect()

    def with_names(self, frame: pl.LazyFrame) -> pl.LazyFrame:
        special = {
            "group": named("group", self.subject.groups),
            "x": named("x", self.subject.names),
            "y": named("y", self.subject.names),
            "n": pl.col("n").cast(pl.Int64),
            LAG: pl.col(LAG).cast(pl.Int64),
            "score": pl.when(pl.col("score") > UNRANKED).then("score"),
        }
        present = frame.collect_schema()
        return frame.select(
            special.get(name, pl.col(name).fill_nan(None))
            for name in self.column_names
            if name in present
        )


def named(column: str, names: list[str]) -> pl.Expr:
    return looked_up(column, pl.Series(names, dtype=pl.String))
