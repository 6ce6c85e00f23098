"""What --lags costs, beside a plain scan and beside ennemi."""

from collections.abc import Iterator

import polars as pl

import ccormine
from benchmarks.harness import Row, faster, larger, longer, output_of, peer, race, scan, seconds_of
from benchmarks.tables import normal_table


def run() -> Iterator[Row]:
    plain = scan(normal_table(2000, 200), "--top", 20)
    without, far, near = race(plain, [*plain, "--lags", "50"], [*plain, "--lags", "5"], rounds=1)
    yield longer("2,000 × 200, `--lags 50`", far.seconds, "without", without.seconds)
    yield larger("the same, peak memory", far.peak_bytes, "`--lags 5`", near.peak_bytes)
    yield one_target()


def one_target(columns: int = 200, reach: int = 50) -> Row:
    table = pl.read_parquet(path := normal_table(2000, columns))
    ours = seconds_of(lambda: ccormine.scan(table, target="c0", measures="ccor", lags=reach), 3)
    theirs = float(output_of(peer("ennemi_lags.py", path, reach)))
    return faster(f"2,000 × {columns}, one target, `--lags {reach}`", ours, "ennemi", theirs)
