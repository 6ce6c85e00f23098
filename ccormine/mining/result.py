"""A finished scan."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ccormine.measures.registry import LAG
from ccormine.mining.pictures import PairKey, Picture, key_of
from ccormine.mining.preparation import Subject
from ccormine.mining.ranking import Ranking, looked_up
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import UNRANKED
from ccormine.options import ScoreOptions


@dataclass
class Result:
    subject: Subject
    options: ScoreOptions
    ranking: Ranking
    pictures: dict[PairKey, Picture] = field(default_factory=dict)
    command: list[str] = field(default_factory=list)  # that reproduces it
    identity: dict[str, Any] = field(default_factory=dict)  # for a part
    row_warnings: dict[str, str] = field(default_factory=dict)  # see `Job`
    blind_spots: list[str] = field(default_factory=list)  # see `Job`
    sample_weights: dict[PairKey, int] = field(default_factory=dict)  # under --screen
    hides_noise: bool = False  # though the user gave no --fdr

    def share_missed(self, rows: Rows) -> float:
        """An estimate of how much of the unscreened result these rows lack. They are by rank."""
        if not self.sample_weights or not len(rows):
            return 0.0
        counts = np.array([1 + self.sample_weights.get(key_of(row), 0) for row in rows])
        wanted = min(counts.sum(), self.ranking.filters.top or np.inf)
        return 1 - np.count_nonzero(np.cumsum(counts) - counts < wanted) / wanted

    def frame(self, rows: Rows | None = None) -> pl.LazyFrame:
        subject = self.subject
        measures = [name for name in self.options.shown_measures if name != LAG]
        return self.ranking.frame(rows).select(
            *([named("group", subject.groups)] if subject.groups else []),
            named("x", subject.names),
            named("y", subject.names),
            pl.col("n", *[LAG] * bool(self.options.lags)).cast(pl.Int64),
            pl.when(pl.col("score") > UNRANKED).then("score"),
            pl.col(*measures, "p", "q").fill_nan(None),
        )


def named(column: str, names: list[str]) -> pl.Expr:
    return looked_up(column, pl.Series(names, dtype=pl.String))
