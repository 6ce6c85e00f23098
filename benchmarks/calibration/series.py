"""p and q for series and repeated measurements. Generated tables are shaped (column, row)."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy import signal

import ccormine
from benchmarks.markdown import print_table
from ccormine.arrays import Floats, Ints

# For each n: tables and their columns.
SIZES = {60: (60, 30), 200: (30, 40), 1000: (20, 30), 10_000: (12, 20)}


def autoregressive(memory: float) -> Callable[[Generator, int, int], Floats]:
    def draw(rng: Generator, columns: int, n: int) -> Floats:
        return signal.lfilter([1], [1, -memory], rng.normal(size=(columns, n + 500)))[:, 500:]

    return draw


SERIES = {
    "independent rows": autoregressive(0),
    **{f"AR(1), {memory}": autoregressive(memory) for memory in (0.5, 0.9, 0.99)},
    "clustered volatility": lambda rng, *shape: (
        rng.normal(size=shape) * np.exp(0.25 * autoregressive(0.97)(rng, *shape))
    ),
    "sticky 0/1 states": lambda rng, *shape: (rng.random(shape) < 0.04).cumsum(axis=1) % 2.0,
    "AR(1), 0.9, 10% gaps": lambda rng, *shape: np.where(
        rng.random(shape) < 0.1, np.nan, autoregressive(0.9)(rng, *shape)
    ),
    "random walks": autoregressive(1),
    "walks with drift": lambda rng, *shape: rng.normal(
        rng.normal(0, 0.3, (shape[0], 1)), 1, shape
    ).cumsum(axis=1),
    "a slope and noise": lambda rng, columns, n: rng.normal(
        rng.normal(0, 6, (columns, 1)) * np.arange(n) / n
    ),
    "one season and noise": lambda rng, columns, n: rng.normal(
        rng.uniform(0.5, 3, (columns, 1))
        * np.sin(np.pi * np.arange(n) / 6 + rng.normal(size=(columns, 1)))
    ),
}


def scan(table: pl.DataFrame, **options: object) -> pl.DataFrame:
    return ccormine.scan(table, measures="ccor", quiet=True, **options)


def series_p(
    kind: str, n: int, tables: int, columns: int, seed: int, test: str = "ccor"
) -> pl.Series:
    rng = np.random.default_rng(seed)
    drawn = (pl.DataFrame(SERIES[kind](rng, columns, n).T) for _ in range(tables))
    return pl.concat(scan(table, series=True, test=test) for table in drawn)["p"]


def visits(rng: Generator, units: int, most: int) -> tuple[Ints, Ints]:
    """Each row's unit and time, for units of 1 to `most` rows."""
    sizes = rng.integers(1, most + 1, units)
    return np.arange(units).repeat(sizes), np.concatenate(list(map(np.arange, sizes)))


def repeated_measurements(rng: Generator, units: int, most: int, columns: int) -> pl.DataFrame:
    """By turns: constant in a unit, a level with noise, a drift, a walk, and a 0/1 trait."""
    unit, time = visits(rng, units, most)
    table = {"unit": unit, "time": time}
    for i in range(columns):
        (level, slope), noise = rng.normal(size=(2, units))[:, unit], rng.normal(size=len(unit))
        walk = noise.cumsum() - noise.cumsum()[np.arange(len(unit)) - time]
        kinds = level, level + noise / 2, level + slope * time / 3 + noise / 9, walk + level
        table[f"c{i}"] = (*kinds, level > 0)[i % 5]
    return pl.DataFrame(table)[rng.permutation(len(unit))]


def units_p(
    units: int, most: int, timed: bool, tables: int, seed: int, test: str = "ccor"
) -> pl.Series:
    rng, role = np.random.default_rng(seed), {"time" if timed else "exclude": "time"}
    drawn = (repeated_measurements(rng, units, most, 25) for _ in range(tables))
    return pl.concat(scan(table, unit="unit", min_n=30, test=test, **role) for table in drawn)["p"]


def parabolas(seed: int, test: str = "ccor") -> tuple[int, float]:
    """Of ten with R² = 0.5 among 100 AR(0.9) columns: how many are found, and the share false."""
    values = autoregressive(0.9)(np.random.default_rng(seed), 100, 2000)
    values /= values.std(axis=1, keepdims=True)
    values[10:20] += values[:10] ** 2 / (values[:10] ** 2).std(axis=1, keepdims=True)
    found = scan(
        pl.DataFrame(values.T, list(map(str, range(100)))), series=True, fdr=0.05, test=test
    )
    true = sum(int(x) < 10 and int(y) == int(x) + 10 for x, y in found.select("x", "y").rows())
    return true, 1 - true / found.height if found.height else 0


def shares(p: pl.Series) -> str:
    return f"{(p <= 0.05).mean():.3f} / {(p <= 0.001).mean():.4f}"


def trending_panel_p(units: int, times: int, tables: int, seed: int, test: str) -> pl.Series:
    """Each column has a trend that its units share, their own levels, and memory."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(tables):
        values = autoregressive(0.7)(rng, 20 * units, times).reshape(20, units, times)
        values += (
            rng.normal(size=(20, units, 1))
            + rng.normal(0, 3, (20, 1, 1)) * np.arange(times) / times
        )
        unit, time = np.indices((units, times)).reshape(2, -1)
        table = pl.DataFrame(values.reshape(20, -1).T).with_columns(unit=unit, time=time)
        found.append(scan(table, unit="unit", time="time", test=test))
    return pl.concat(found)["p"]


def run(seed: int = 20) -> None:
    for test in ("ccor", "broad"):
        title = f"Unrelated pairs with p ≤ 0.05 / p ≤ 0.001, --test {test}"
        rows = (
            [kind, *(shares(series_p(kind, n, *SIZES[n], seed, test)) for n in SIZES)]
            for kind in SERIES
        )
        print_table(f"{title} --series", ["", *(f"n = {n:,}" for n in SIZES)], rows)
        rows = [
            [
                f"{units} of 1 to {most} rows",
                *(shares(units_p(units, most, t, 20, seed, test)) for t in (0, 1)),
            ]
            for units, most in ((30, 4), (30, 20), (100, 8), (500, 3), (500, 20))
        ]
        rows += [
            [
                f"{units} of {times} rows, trending",
                "",
                shares(trending_panel_p(units, times, 10, seed, test)),
            ]
            for units, times in ((10, 100), (100, 12))
        ]
        print_table(title, ["units", "`--unit`", "with `--time`"], rows)
        found, false = np.array([parabolas(seed + i, test) for i in range(10)]).T
        row = [found.min(), found.mean(), f"{false.mean():.3f}"]
        print_table("Ten parabolas, ten tables", ["fewest found", "mean", "share false"], [row])
