"""The broad test's false alarms, far into the tail."""

import polars as pl

import ccormine
from benchmarks.calibration.independence import KINDS, independent
from benchmarks.markdown import print_table

# For each n: seeds and columns, which give a million pairs a cell, and at 20,000 a quarter.
SIZES = {23: (3000, 26), 50: (1000, 45), 200: (100, 142), 1000: (10, 450), 20_000: (1, 700)}
LEVELS = (0.05, 1e-3, 1e-4)


def p_values(kind: str, n: int, seeds: int, columns: int) -> pl.Series:
    options = {"measures": "ccor", "min_n": 10, "quiet": True, "test": "broad", "independent": True}
    tables = (independent(kind, n, columns) for _ in range(seeds))
    return pl.concat(ccormine.scan(t, seed=s, **options)["p"] for s, t in enumerate(tables))


def cell(kind: str, n: int) -> str:
    p = p_values(kind, n, *SIZES[n])
    return " / ".join(f"{(p <= level).mean() / level:.2f}" for level in LEVELS)


def run() -> None:
    rows = ([f"{n:,}", *(cell(kind, n) for kind in KINDS)] for n in SIZES)
    print_table("False alarms over their level, at 0.05 / 0.001 / 0.0001", ["n", *KINDS], rows)
