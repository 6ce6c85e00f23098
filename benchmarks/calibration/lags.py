"""--lags: false alarms among unrelated series, and planted delays that are found."""

import warnings

import numpy as np
import polars as pl
from numpy.random import Generator

import ccormine
from benchmarks.markdown import print_table
from benchmarks.tables import REAL
from ccormine.arrays import Floats

ROWS, COLUMNS = 1000, 40
# Of a standard normal cause and noise.
EFFECTS = {
    "a line": lambda x, e: x + e,
    "a parabola": lambda x, e: (x * x - 1) / 2**0.5 + e,
    "a change of spread": lambda x, e: np.exp(1.11 * x) * e,  # log |y| has an R² of 0.5
}


def autoregressive(rng: Generator, memory: float | Floats, shape: tuple[int, int]) -> Floats:
    """With a variance of 1, shaped (row, column)."""
    values = rng.normal(size=shape)
    for row in range(1, len(values)):
        values[row] = memory * values[row - 1] + np.sqrt(1 - memory**2) * values[row]
    return values


def unrelated(rng: Generator, rows: int = ROWS, columns: int = COLUMNS) -> dict[str, Floats]:
    shape, t = (rows, columns), np.arange(rows)[:, None]
    slow, noise = autoregressive(rng, 0.9, shape), autoregressive(rng, 0.5, shape)
    sizes, phases = rng.uniform(1, 3, columns), rng.uniform(0, 2 * np.pi, columns)
    return {
        "AR(1), 0.9": slow,
        "the same with 10% gaps": np.where(rng.random(shape) < 0.1, np.nan, slow),
        "seasons of 365 rows": noise + sizes * np.sin(2 * np.pi * t / 365 + phases),
        "cycles of 24 rows": noise + sizes * np.sin(2 * np.pi * t / 24 + phases),
        "a slope and noise": noise + 3 * sizes * t / rows,
        "random walks": rng.normal(size=shape).cumsum(axis=0),
        "walks with drift": rng.normal(0.1 * sizes, size=shape).cumsum(axis=0),
    }


def scanned(*tables: object, lags: int = 24) -> pl.DataFrame:
    return ccormine.scan(*tables, lags=lags, measures="ccor", quiet=True)


def share_found(effect: str, seed: int, planted: int = 10) -> float:
    """At the right lag with q ≤ 0.05, among 100 columns."""
    rng = np.random.default_rng(seed)
    values = autoregressive(rng, rng.uniform(0.5, 0.98, 100), (ROWS + 20, 100))
    lags = rng.integers(1, 21, planted).tolist()
    for i, lag in enumerate(lags):
        noise = rng.normal(size=len(values))
        values[:, 2 * i + 1] = EFFECTS[effect](np.roll(values[:, 2 * i], lag), noise)
    found = scanned(values[20:], lags=20).filter(pl.col("q") <= 0.05).select("x", "y", "lag").rows()
    wanted = [(f"column_{2 * i + 1}", f"column_{2 * i + 2}", lag) for i, lag in enumerate(lags)]
    return len(set(wanted) & set(found)) / planted


def run(seed: int = 800) -> None:
    warnings.simplefilter("ignore", ccormine.CcormineWarning)
    draws = [unrelated(np.random.default_rng(seed + i)) for i in range(3)]
    p = {kind: pl.concat(scanned(draw[kind])["p"] for draw in draws) for kind in draws[0]}
    if REAL.is_dir():
        p["pressure_null"] = scanned(REAL.parent / "pressure_null.csv")["p"]
        runs = (
            pl.read_csv(REAL / f"tep_run{i}.csv.gz").head(500).select(pl.all().name.prefix(str(i)))
            for i in (1, 2)
        )
        p["tep_run1 against tep_run2"] = scanned(*runs)["p"]
    rows = (
        [kind, *(f"{(own <= level).mean():.4f}" for level in (0.05, 0.001))]
        for kind, own in p.items()
    )
    print_table("Unrelated pairs, --lags 24", ["", "p ≤ 0.05", "p ≤ 0.001"], rows)
    rows = (
        [name, f"{np.mean([share_found(name, seed + i) for i in range(4)]):.0%}"]
        for name in EFFECTS
    )
    print_table("Found at the right lag, of 40", ["", "share"], rows)
