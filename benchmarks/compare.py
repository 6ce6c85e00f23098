"""`compare` of text beside numbers, and of all genes by lineage beside numpy."""

import sys
from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.harness import CORES, HERE, Row, larger, longer, race, skipped
from benchmarks.tables import expression_table, scratch

WORK = "`compare` of ALL, 128 × 12,625, by lineage, `--top 1000`"
B_CELLS = 95  # the first patients. The others' are T cells.


def half_text() -> Row:
    rng, program = np.random.default_rng(0), [sys.executable, "-m", "ccormine", "compare"]
    paths = {
        (kind, side): scratch(f"{kind}-{side}.parquet")
        for kind in ("text", "numbers")
        for side in "ab"
    }
    for side in "ab":
        numbers = pl.DataFrame(rng.normal(size=(2000, 200)))
        levels = {name: rng.choice(list("abcdefgh"), 2000) for name in numbers.columns[100:]}
        numbers.write_parquet(paths["numbers", side])
        numbers.with_columns(**levels).write_parquet(paths["text", side])
    text, plain = race(
        *([*program, paths[kind, "a"], paths[kind, "b"]] for kind in ("text", "numbers")), rounds=3
    )
    return longer(
        "`compare` of 2,000 × 200, half of it text", text.seconds, "numbers alone", plain.seconds
    )


def run() -> Iterator[Row]:
    yield half_text()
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
