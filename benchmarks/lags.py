"""--lags, beside ennemi."""

from collections.abc import Iterator

import polars as pl

import ccormine
from benchmarks.harness import Row, faster, output_of, peer, seconds_of
from benchmarks.tables import normal_table


def run() -> Iterator[Row]:
    yield one_target()


def one_target(columns: int = 200, reach: int = 50) -> Row:
    table = pl.read_parquet(path := normal_table(2000, columns))
    ours = seconds_of(lambda: ccormine.scan(table, target="c0", measures="ccor", lags=reach), 3)
    theirs = float(output_of(peer("ennemi_lags.py", path, reach)))
    return faster(f"2,000 × {columns}, one target, `--lags {reach}`", ours, "ennemi", theirs)
