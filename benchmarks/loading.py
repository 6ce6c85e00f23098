"""Reading a clean CSV, with the imports left out of both times."""

import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Command, Row, cost_of, larger, longer, output_of
from benchmarks.tables import normal_table

SCRIPT = """
import sys, time
import polars as pl
from ccormine.options import Reading
from ccormine.tables.reading import read_table
start = time.perf_counter()
table = {}
print(time.perf_counter() - start)
"""
OURS, POLARS = "read_table(sys.argv[1], Reading())", "pl.read_csv(sys.argv[1])"


def loading(call: str, path: Path) -> Command:
    return [sys.executable, "-c", SCRIPT.format(call), path]


def run() -> Iterator[Row]:
    program = cost_of(loading(OURS, normal_table(100, 2, "csv", 6))).peak_bytes
    times = {}
    for rows, columns in ((100_000, 20), (1_000_000, 20), (500, 20_000)):
        path, work = normal_table(rows, columns, "csv", 6), f"Load a CSV of {rows:,} × {columns:,}"
        runs = [[float(output_of(loading(c, path))) for c in (OURS, POLARS)] for _ in range(5)]
        times[rows], polars = map(statistics.median, zip(*runs, strict=True))
        if rows != 100_000:
            yield longer(work, times[rows], "`polars.read_csv`", polars)
            peak = cost_of(loading(OURS, path)).peak_bytes - program
            yield larger(f"{work}, added memory", peak, "the file", path.stat().st_size)
    yield longer("Load 1,000,000 rows", times[1_000_000], "100,000 rows", times[100_000])
