"""--depth: false alarms among independent genes whose rows differ in depth."""

import warnings

import numpy as np
import polars as pl
from numpy.random import Generator

import ccormine
from benchmarks.markdown import print_table
from benchmarks.tables import REAL
from ccormine.arrays import Floats

GENES = 150


def independent_genes(rng: Generator, depths: Floats, genes: int = GENES) -> dict[str, Floats]:
    """Negative binomial counts in each usual form, shaped (cell, gene)."""
    shares = rng.lognormal(-7.7, 1.2, genes)
    counts = rng.poisson(np.outer(depths, shares) * rng.gamma(3, 1 / 3, (len(depths), genes)))
    return {
        "raw": counts * 1.0,
        "logged": np.log2(1 + counts),
        "scaled": counts / depths[:, None] * 1e4,
        "scaled and logged": np.log1p(counts / depths[:, None] * 1e4).round(3),
    }


def false_alarms(tables: list[Floats], **options: object) -> str:
    p = pl.concat(ccormine.scan(t, measures="ccor", quiet=True, **options)["p"] for t in tables)
    return f"{(p <= 0.05).mean():.3f}"


def run(seed: int = 900) -> None:
    warnings.simplefilter("ignore", ccormine.CcormineWarning)
    if not REAL.is_dir():
        return
    depths = pl.read_csv(REAL / "pbmc_counts.csv.gz")["n_counts"].to_numpy()
    draws = [independent_genes(np.random.default_rng(seed + i), depths) for i in range(3)]
    rows = (
        [
            form,
            *(
                false_alarms([draw[form] for draw in draws], depth=depth, test=test)
                for depth in (False, True)
                for test in ("ccor", "broad")
            ),
        ]
        for form in draws[0]
    )
    header = ["", "Ccor", "broad", "Ccor, --depth", "broad, --depth"]
    print_table("Independent genes at the depths of 700 blood cells, p ≤ 0.05", header, rows)
