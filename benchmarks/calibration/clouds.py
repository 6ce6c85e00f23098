"""Plain clouds have no excess, and tables of them no finding."""

import numpy as np
import polars as pl
from numpy.random import Generator

import ccormine
from benchmarks.markdown import print_table
from benchmarks.studies.planted import plain_columns, with_gaps
from ccormine.arrays import Floats

RHOS = (0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.99)
KINDS = {
    "as drawn": lambda rng, z: z,
    "gaps": with_gaps,
    "rounding": lambda rng, z: np.round(z * rng.uniform(0.4, 5, (len(z), 1))),
    "skew": lambda rng, z: np.exp(z * rng.uniform(0.5, 2, (len(z), 1))),
    "mostly zeros": lambda rng, z: rng.poisson(
        np.exp(1.5 * z + rng.uniform(-3, -0.5, (len(z), 1)))
    ),
}


def mean_excess(rng: Generator, n: int, rho: float, draws: int, **options: float) -> float:
    x, e = rng.normal(size=(2, draws * n))
    y = rho * x + np.sqrt(1 - rho**2) * e
    table = pl.DataFrame({"draw": np.arange(draws).repeat(n), "x": x, "y": y})
    return ccormine.scan(table, by="draw", measures="excess", min_n=10, **options)["excess"].mean()


def plain_table(kind: str, n: int, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    return KINDS[kind](rng, plain_columns(rng, n)).T


def tables_with_a_finding(kind: str, n: int) -> int:
    return sum(
        ccormine.explore(plain_table(kind, n, s), quiet=True)["finding"].count() > 0
        for s in range(50, 60)
    )


def run() -> None:
    rng, rows = np.random.default_rng(4), []
    for n, draws in (
        (23, 600),
        (57, 300),
        (200, 100),
        (1500, 30),
        (2001, 30),
        (20_000, 8),
        (200_000, 2),
    ):
        means = [
            [mean_excess(rng, n, rho, draws, bandwidth=b) for rho in RHOS] for b in (0.25, 0.4)
        ]
        rows.append([f"{n:,}", *(f"{worst:.4f}" for worst in np.abs(means).max(axis=1))])
    print_table("The largest mean excess of Gaussian clouds", ["n", "b = 0.25", "b = 0.4"], rows)
    rows = [
        [f"{n:,}", *(tables_with_a_finding(kind, n) for kind in KINDS)] for n in (200, 1000, 5000)
    ]
    print_table("Of ten plain tables, those with a finding", ["n", *KINDS], rows)
