"""Where do ten clear shapes rank among 7,140 pairs, by Ccor − |ρ| and by excess?"""

import numpy as np
import polars as pl
from numpy.random import Generator

import ccormine
from benchmarks.markdown import print_table
from ccormine.arrays import Floats

# Of x on (−1, 1), and a uniform number r that picks a branch.
SHAPES = {
    "U": lambda x, r: x**2,
    "N": lambda x, r: x**3 - x / 2,
    "ring": lambda x, r: np.sign(r - 0.5) * np.sqrt(1 - x**2),
    "lopsided cross": lambda x, r: np.where(r < 0.8, x, -x),
    "V": lambda x, r: np.abs(x + 0.3),
    "J": lambda x, r: (x + 0.4) ** 2,
    "hook": lambda x, r: (x + 0.55) ** 2,
    "rising wave": lambda x, r: x + np.sin(9 * x) / 2,
    "rising fork": lambda x, r: (x + 1) * np.where(r < 0.5, 0.3, 1),
    "saw": lambda x, r: 2 * x % 1 + x / 2,
}
SEEDS = range(100, 110)


def plain_columns(rng: Generator, n: int, columns: int = 100) -> Floats:
    """Gaussian, with five common factors. Shaped (column, row)."""
    values = rng.normal(size=(columns, 5)) @ rng.normal(size=(5, n))
    values += rng.uniform(0.3, 3, (columns, 1)) * rng.normal(size=(columns, n))
    return values / values.std(axis=1, keepdims=True)


def with_gaps(rng: Generator, values: Floats, most: float = 0.5) -> Floats:
    return np.where(
        rng.random(values.shape) < rng.uniform(0, most, (len(values), 1)), np.nan, values
    )


def planted_columns(rng: Generator, n: int, shapes: dict = SHAPES) -> dict[str, Floats]:
    columns = {}
    for name, shape in shapes.items():
        x = rng.uniform(-1, 1, n)
        y = shape(x, rng.random(n))
        columns |= {name: x, f"{name} y": y + rng.normal(0, 0.12 * y.std(), n)}
    return columns


def planted_table(seed: int, n: int) -> pl.DataFrame:
    rng = np.random.default_rng(seed)
    return pl.DataFrame(with_gaps(rng, plain_columns(rng, n)).T).with_columns(
        **planted_columns(rng, n)
    )


def ranks(table: pl.DataFrame, rank_by: str) -> list[int]:
    pairs = (
        ccormine.scan(table, rank_by=rank_by, measures="ccor", quiet=True).select("x", "y").rows()
    )
    return [pairs.index((name, f"{name} y")) + 1 for name in SHAPES]


def run() -> None:
    cases = [(n, score) for n in (200, 1000) for score in ("ccor-rho", "excess")]
    found = np.array([[ranks(planted_table(s, n), score) for s in SEEDS] for n, score in cases])
    medians = np.median(found, axis=1).T
    rows = [
        [name, *(f"{rank:,.0f}" for rank in row)] for name, row in zip(SHAPES, medians, strict=True)
    ]
    rows += [
        [f"seeds with all in the top {top}", *(found.max(axis=2) <= top).sum(axis=1)]
        for top in (15, 10)
    ]
    header = ["", *(f"`{score}`, n = {n:,}" for n, score in cases)]
    print_table("Planted shapes: the median rank over ten seeds", header, rows)
