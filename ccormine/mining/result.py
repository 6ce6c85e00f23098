"""A finished scan."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ccormine.mining.pictures import PairKey, Picture, key_of
from ccormine.mining.preparation import Subject
from ccormine.mining.ranking import Ranking, looked_up
from ccormine.mining.scored import Rows
from ccormine.options import ScoreOptions


@dataclass
class Result:
    subject: Subject
    options: ScoreOptions
    ranking: Ranking
    pictures: dict[PairKey, Picture] = field(default_factory=dict)
    command: list[str] = field(default_factory=list)  # that reproduces it
    identity: dict[str, Any] = field(default_factory=dict)  # for a part
    doubts: dict[str, str] = field(default_factory=dict)  # see `doubts_about`
    stand_ins: dict[PairKey, int] = field(default_factory=dict)  # see the screen's `stand_ins`

    def missed(self, rows: Rows) -> int:
        """An estimate of the pairs that the screen passed over and that would be among these."""
        return sum(self.stand_ins.get(key_of(row), 0) for row in rows) if self.stand_ins else 0

    def frame(self, rows: Rows | None = None) -> pl.LazyFrame:
        subject = self.subject
        return self.ranking.frame(rows).select(
            *([named("group", subject.groups)] if subject.groups else []),
            named("x", subject.names),
            named("y", subject.names),
            pl.col("n").cast(pl.Int64),
            pl.col("score", *self.options.shown_measures, "p", "q").fill_nan(None),
        )


def named(column: str, names: list[str]) -> pl.Expr:
    return looked_up(column, pl.Series(names, dtype=pl.String))
