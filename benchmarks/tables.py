"""The tables that benchmarks read. Generated ones are kept in .data."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import HERE

DATA = HERE / ".data"
WHO = Path(os.environ.get("CCORMINE_TEST_DATA", HERE.parent.parent / "shared")) / "data/who.csv"
REAL = WHO.parent / "real"


def scratch(name: str) -> Path:
    DATA.mkdir(exist_ok=True)
    return DATA / name


def normal_table(
    rows: int, columns: int, suffix: str = "parquet", decimals: int = 15, gaps: float = 0
) -> Path:
    """Independent standard normal columns, with a share `gaps` of the cells missing."""
    path = scratch(f"{rows}x{columns}-{decimals}-{gaps}.{suffix}")
    if not path.exists():
        rng = np.random.default_rng(0)
        values = rng.normal(size=(columns, rows)).round(decimals)
        values[rng.random(values.shape) < gaps] = np.nan
        frame = pl.DataFrame({f"c{i}": column for i, column in enumerate(values)}, nan_to_null=True)
        getattr(frame, f"write_{suffix}")(unfinished := scratch("unfinished"))
        unfinished.rename(path)
    return path


def expression_table(name: str) -> Path | None:
    """ALL or HSMM, from Debian's r-bioc-all and r-bioc-hsmmsinglecell. None without them."""
    path = scratch(f"{name}.csv")
    if not path.exists() and shutil.which("Rscript"):
        command = ["Rscript", HERE / "peers/expression.R", name, scratch("unfinished")]
        if not subprocess.run(command, capture_output=True).returncode:
            scratch("unfinished").rename(path)
    return path if path.exists() else None
