"""p given a confounder, and the third column that `explore` names."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.random import Generator

import ccormine
from benchmarks.markdown import print_table
from ccormine.arrays import Floats

# For each n: tables and their columns.
SIZES = {200: (20, 24), 500: (16, 24), 2000: (10, 24), 20_000: (3, 36)}
Case = Callable[[Generator, int, int], tuple[dict[str, object], Floats]]


def of_numbers(count: int, effect: Callable[..., Floats]) -> Case:
    """`effect` takes the generator, noise shaped (column, row) and the confounders."""

    def draw(rng: Generator, columns: int, n: int) -> tuple[dict[str, object], Floats]:
        z = rng.normal(size=(count, n))
        return dict(zip("zwvuts", z, strict=False)), effect(rng, rng.normal(size=(columns, n)), *z)

    return draw


def of_categories(size: int) -> Case:
    def draw(rng: Generator, columns: int, n: int) -> tuple[dict[str, object], Floats]:
        level = np.arange(n) // min(size, n // 2)
        mean, spread = rng.normal(size=(2, n))[:, level]
        values = 2 * mean + np.exp(spread / 2) * rng.normal(size=(columns, n))
        return {"z": [f"level {i}" for i in level]}, values

    return draw


def counts_and_flips(rng: Generator, e: Floats, z: Floats) -> Floats:
    counts, flips = rng.poisson(np.exp(z), e.shape), e + 1.5 * z > 0
    return np.where(np.arange(len(e))[:, None] % 2, counts, flips) * 1.0


CASES = {
    "a hump": of_numbers(1, lambda rng, e, z: z**2 + e / 2),
    "a wave": of_numbers(1, lambda rng, e, z: np.sin(3 * z) + e / 3),
    "a tight curve": of_numbers(1, lambda rng, e, z: np.tanh(z) + z / 3 + e / 50),
    "varying spread": of_numbers(1, lambda rng, e, z: e * np.exp(z)),
    "counts and coin flips": of_numbers(1, counts_and_flips),
    "a hump, 10% gaps": of_numbers(
        1, lambda rng, e, z: np.where(rng.random(e.shape) < 0.1, np.nan, z**2 + e / 2)
    ),
    **{f"categories of {size} rows": of_categories(size) for size in (2, 10, 500)},
    "two, added": of_numbers(2, lambda rng, e, z, w: z**2 + np.sin(2 * w) + e / 2),
    "two, multiplied": of_numbers(2, lambda rng, e, z, w: z * w + e / 2),
    "six, added": of_numbers(
        6,
        lambda rng, e, z, w, v, u, t, s: (
            z**2 + np.sin(2 * w) + v + np.abs(u) + np.tanh(2 * t) - s + e
        ),
    ),
    "six, added, on another scale": of_numbers(6, lambda rng, e, *z: np.exp(sum(z) / 2 + e / 2)),
    "six, added, for coin flips": of_numbers(6, lambda rng, e, *z: (sum(z) / 2 + e > 0) * 1.0),
    "a tight hump": of_numbers(1, lambda rng, e, z: z**2 + e / 50),
}


def false_alarms(
    case: str, n: int, tables: int, columns: int, seed: int, test: str = "ccor"
) -> float:
    rng, p = np.random.default_rng(seed), []
    for _ in range(tables):
        given, values = CASES[case](rng, columns, n)
        table = pl.DataFrame(values.T).hstack(pl.DataFrame(given))
        p.append(
            ccormine.scan(table, given=list(given), measures="ccor", test=test, quiet=True)["p"]
        )
    return (pl.concat(p) <= 0.05).mean()


def with_third_columns(seed: int, n: int = 400) -> pl.DataFrame:
    """A ring drawn by an angle, and a cross of two groups, among 50 other columns."""
    rng = np.random.default_rng(seed)
    angle, e = rng.uniform(0, 2 * np.pi, n), rng.normal(0, 0.1, (3, n))
    x, group = rng.uniform(-1, 1, n), rng.choice(["north", "south"], n)
    others = rng.normal(size=(n, 5)) @ rng.normal(size=(5, 50)) + 2 * rng.normal(size=(n, 50))
    shapes = {"ring": np.cos(angle) + e[0], "ring y": np.sin(angle) + e[1], "cross": x}
    shapes |= {"cross y": np.where(group == "north", x, -x) + e[2], "angle": angle, "group": group}
    return pl.DataFrame(others).hstack(pl.DataFrame(shapes))


def third_columns(table: pl.DataFrame) -> list[tuple[str | None, str | None]]:
    found = ccormine.explore(table, quiet=True)
    names = ([name, f"{name} y"] for name in ("ring", "cross"))
    pairs = (found.filter(pl.col("x").is_in(both), pl.col("y").is_in(both)) for both in names)
    return [pair.select("explained_by", "split_by").row(0) for pair in pairs]


def run(seed: int = 40) -> None:
    for test in ("ccor", "broad"):
        rows = (
            [case, *(f"{false_alarms(case, n, *SIZES[n], seed, test):.3f}" for n in SIZES)]
            for case in CASES
        )
        header = ["", *(f"n = {n:,}" for n in SIZES)]
        print_table(
            f"Pairs that share only what is given, with p ≤ 0.05, --test {test}", header, rows
        )
    tables = [with_third_columns(seed + i) for i in range(10)]
    named = sum(third_columns(t) == [("angle", None), (None, "group")] for t in tables)
    empty = sum(third_columns(t.drop("angle", "group")) == [(None, None)] * 2 for t in tables)
    print_table("Of ten tables", ["both named", "both empty once removed"], [[named, empty]])
