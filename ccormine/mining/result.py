"""A finished scan."""

from dataclasses import dataclass, field

import polars as pl

from ccormine.mining.ranking import Ranking
from ccormine.options import ScoreOptions


@dataclass
class Subject:
    """What was scanned, in plain values."""

    tables: list[str]
    rows: int
    names: list[str]  # of the scanned columns
    skipped: list[tuple[str, str]] = field(default_factory=list)  # name and reason


@dataclass
class Result:
    subject: Subject
    options: ScoreOptions
    ranking: Ranking

    def frame(self) -> pl.LazyFrame:
        names = pl.lit(pl.Series(self.subject.names, dtype=pl.String))
        return self.ranking.frame().select(
            names.gather(pl.col("x")).alias("x"),
            names.gather(pl.col("y")).alias("y"),
            pl.col("n").cast(pl.Int64),
            pl.col("score", *self.options.shown_measures).fill_nan(None),
        )
