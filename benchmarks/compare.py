"""The relations among all genes that differ by lineage."""

import sys
from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.harness import CORES, HERE, Row, larger, longer, race, skipped
from benchmarks.tables import expression_table, scratch

WORK = "`compare` of ALL, 128 × 12,625, by lineage, `--top 1000`"
B_CELLS = 95  # the first patients. The others' are T cells.


def run() -> Iterator[Row]:
    if (source := expression_table("ALL")) is None:
        yield skipped(WORK, "needs r-bioc-all")
        return
    genes = pl.read_csv(source)
    np.save(array := scratch("ALL.npy"), genes.to_numpy())
    lineage = pl.Series("lineage", ["B"] * B_CELLS + ["T"] * (genes.height - B_CELLS))
    genes.with_columns(lineage).write_parquet(table := scratch("ALL-lineage.parquet"))
    options = ["--by", "lineage", "--top", 1000, "--threads", CORES]
    ours, theirs = race(
        [sys.executable, "-m", "ccormine", "compare", table, *options],
        [sys.executable, HERE / "peers/numpy_fisher.py", array, B_CELLS],
        rounds=1,
    )
    yield longer(WORK, ours.seconds, "numpy, Fisher's z of Spearman's ρ", theirs.seconds)
    yield larger("the same, memory", ours.peak_bytes, "numpy", theirs.peak_bytes)
