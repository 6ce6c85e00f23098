"""--screen, beside a plain matrix of ρ and beside the full scan."""

import sys
from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.harness import (
    CORES,
    HERE,
    Row,
    cost_of,
    explore,
    faster,
    larger,
    longer,
    peer,
    race,
    released,
    scan,
    skipped,
)
from benchmarks.tables import expression_table, normal_table, scratch, single_cells

TOP = ("--top", 1000)
COLUMNS = 6325  # 20 million pairs


def genes(frame: pl.DataFrame) -> Iterator[Row]:
    frame.write_parquet(table := scratch("ALL.parquet"))
    np.save(array := scratch("ALL.npy"), frame.to_numpy())
    ours, before, found, matrix, same_file, corals = race(
        command := scan(table, *TOP, "--screen"),
        released(command),
        explore(table, "--top", 10),
        [sys.executable, HERE / "peers/numpy_spearman.py", array],
        [sys.executable, HERE / "peers/numpy_spearman.py", table],
        peer("corals_top.py", array, CORES, apart="corals"),
        rounds=3,
    )
    work = "ALL, `--top 1000 --screen`"
    yield longer(work, ours.seconds, "the release", before.seconds)
    yield longer(work, ours.seconds, "numpy, Spearman alone, from .npy", matrix.seconds)
    yield longer(work, ours.seconds, "the same, from our Parquet file", same_file.seconds)
    yield faster(work, ours.seconds, "CorALS, Spearman alone", corals.seconds)
    yield longer("ALL, `explore`", found.seconds, "that scan", ours.seconds)


def run() -> Iterator[Row]:
    if table := expression_table("ALL"):
        yield from genes(pl.read_csv(table))
    else:
        yield skipped("ALL", "needs R and r-bioc-all")
    folder = single_cells()
    cells = cost_of(explore(folder, "--samples", folder / "types.csv", "--top", 10))
    work, plain = "3,000 cells × 10,000 genes, `explore`", cost_of(scan(folder, *TOP, "--screen"))
    yield longer(work, cells.seconds, "`scan --screen`, with its depth left in", plain.seconds)
    yield larger(f"{work}, peak memory", cells.peak_bytes, "that scan", plain.peak_bytes)
    plain = scan(normal_table(200, COLUMNS), *TOP)
    ours, full = race([*plain, "--screen"], plain, rounds=1, warm_up=False)
    work = f"200 × {COLUMNS:,}, `--top 1000 --screen`"
    yield faster(f"{work}, CPU time", ours.cpu_seconds, "without", full.cpu_seconds)
    yield larger(f"{work}, peak memory", ours.peak_bytes, "without", full.peak_bytes)
