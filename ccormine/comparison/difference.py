"""What `compare` finds, as data."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from ccormine.comparison.sides import Sides
from ccormine.findings.plot_spec import PlotSpec

NUMBERS = ("spearman_a", "spearman_b", "difference", "low", "high", "p", "q")
SCHEMA = {
    **dict.fromkeys(("kind", "group", "x", "y"), pl.String),
    **dict.fromkeys(("n_a", "n_b"), pl.Int64),
    **dict.fromkeys(NUMBERS, pl.Float64),
    "text": pl.String,
    **dict.fromkeys(("size", "limit"), pl.Float64),
    "large": pl.Boolean,
}


@dataclass(eq=False, slots=True)
class Difference:
    kind: str
    sides: Sides
    x: str | None  # None if it is of whole rows
    y: str | None
    size: float
    p: float | None = None  # None if it takes no test, as that a table lacks a column
    q: float | None = None
    text: str = ""
    n_a: int | None = None
    n_b: int | None = None
    spearman_a: float | None = None
    spearman_b: float | None = None
    difference: float | None = None
    low: float | None = None
    high: float | None = None
    spec: PlotSpec | None = None
    limit: float = 0.0  # the size from which it is large

    @property
    def group(self) -> str | None:
        return self.sides.group

    @property
    def large(self) -> bool:
        return bool(self.size >= self.limit)


class Comparison(NamedTuple):
    name: str
    sides: list[Sides]
    columns: list[str]  # that were compared
    skipped: list[tuple[str, str]]  # the others, each with the reason
    pairs: int  # that were tested
    level: float  # of q
    differences: list[Difference]
    has_more: bool  # beyond --top
    large: list[Difference]  # listed or not, the largest first
    warnings: list[str]

    def frame(self) -> pl.DataFrame:
        columns = {
            name: [getattr(difference, name) for difference in self.differences] for name in SCHEMA
        }
        return pl.DataFrame(columns, SCHEMA).fill_nan(None)


def leading(differences: list[Difference], top: int) -> list[Difference]:
    """Large ones first. The kinds take turns at the `top` places, so none crowds out another."""
    ranked = sorted(differences, key=lambda difference: (not difference.large, -difference.size))
    counts, turns = Counter[str](), []
    for difference in ranked:
        counts[difference.kind] += 1
        turns.append(counts[difference.kind])
    return [ranked[i] for i in np.sort(np.argsort(turns, kind="stable")[: top or None])]
