"""How the cost of a pair grows with the rows."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import ccormine
from benchmarks.harness import Row, longer, seconds_of

SHAPES = ((50, 2000, 300), (200, 1500, 150), (2000, 400, 20), (20_000, 100, 12), (200_000, 30, 6))


def per_pair(rows: int, columns: int, measures: str) -> float:
    table = np.random.default_rng(0).normal(size=(rows, columns))
    call = partial(ccormine.scan, table, measures=measures, top=20 * (measures == "ccor"))
    return seconds_of(partial(call, threads=1), 3) / (columns * (columns - 1) / 2)


def run() -> Iterator[Row]:
    for rows, many, few in SHAPES:
        five = per_pair(rows, few, "ccor,spearman,pearson,mic,dcor")
        work = f"A pair of {rows:,} rows on one core, five measures"
        yield longer(work, five, "Ccor, ρ and p", per_pair(rows, many, "ccor"))
