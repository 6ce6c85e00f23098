"""The broad test on 0/1 columns and five-point scales, beside χ² and Fisher's test."""

from collections.abc import Callable

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy import stats

import ccormine
from benchmarks.markdown import print_table
from ccormine.arrays import Floats

SIZES = (50, 200, 2000, 20_000)
# The cumulative shares at which a normal column is cut.
MARGINS = {
    "0.5% ones": [0.995],
    "5% ones": [0.95],
    "20% ones": [0.8],
    "50% ones": [0.5],
    "five even points": [0.2, 0.4, 0.6, 0.8],
    "five skewed points": [0.03, 0.1, 0.3, 0.7],
}
Relation = Callable[[Generator, Floats, float], Floats]
# From normal x and a strength to what is added to y's own normal noise.
RELATIONS: dict[str, Relation] = {
    "a slope": lambda rng, x, strength: strength * x,
    "a U": lambda rng, x, strength: strength * (x**2 - 1),
    "no order": lambda rng, x, strength: (
        strength * rng.normal(size=9)[(2 * x + 4).clip(0, 8).astype(int)]
    ),
}


def cut(normal: Floats, margin: str) -> Floats:
    return stats.norm.ppf(MARGINS[margin]).searchsorted(normal) * 1.0


def broad(table: pl.DataFrame, **options: object) -> pl.DataFrame:
    return ccormine.scan(
        table, test="broad", measures="ccor", independent=True, quiet=True, **options
    )


def null_p(margin: str, n: int, tables: int, seed: int) -> pl.Series:
    rng, columns = np.random.default_rng(seed), 120
    drawn = (pl.DataFrame(cut(rng.normal(size=(n, columns)), margin)) for _ in range(tables))
    return pl.concat(map(broad, drawn))["p"]


def peers_p(x: Floats, y: Floats) -> tuple[float, float]:
    table = stats.contingency.crosstab(x, y).count
    fisher = stats.fisher_exact(table).pvalue if table.shape == (2, 2) else 1
    return stats.chi2_contingency(table, correction=False).pvalue, fisher


def powers(margin: str, relation: str, n: int, draws: int, seed: int) -> tuple[float, float]:
    """The broad test's at 0.05, and the better peer's, at a strength where power is middling."""
    rng, strength = np.random.default_rng(seed), 1 / np.sqrt(n)

    def pairs(count: int) -> list[tuple[Floats, Floats]]:
        drawn = []
        while len(drawn) < count:
            x = rng.normal(size=n)
            y = RELATIONS[relation](rng, x, strength) + rng.normal(size=n)
            x, y = cut(x, margin), cut(y / y.std(), margin)
            drawn += [(x, y)] * bool(np.ptp(x) and np.ptp(y))
        return drawn

    def peers_power(drawn: list[tuple[Floats, Floats]]) -> float:
        return (np.array([peers_p(*pair) for pair in drawn]) <= 0.05).mean(axis=0).max()

    while peers_power(pairs(60)) < 0.45 and strength < 5:
        strength *= 1.3
    x, y = np.hstack(drawn := pairs(draws))
    found = broad(pl.DataFrame({"draw": np.arange(draws).repeat(n), "x": x, "y": y}), by="draw")
    return (found["p"] <= 0.05).mean(), peers_power(drawn)


def run(seed: int = 60) -> None:
    def shares(p: pl.Series) -> str:
        return f"{(p <= 0.05).mean():.3f} / {(p <= 0.001).mean():.4f}"

    header = ["", *(f"n = {n:,}" for n in SIZES)]
    rows = (
        [m, *(shares(null_p(m, n, 4 if n > 2000 else 20, seed)) for n in SIZES)] for m in MARGINS
    )
    print_table("Independent pairs with p ≤ 0.05 / p ≤ 0.001", header, rows)
    cases = [(m, r) for m in MARGINS for r in RELATIONS if "five" in m or r == "a slope"]
    rows = (
        [
            f"{m}, {r}",
            *(
                "{:.2f} / {:.2f}".format(*powers(m, r, n, 300 if n > 2000 else 800, seed))
                for n in SIZES
            ),
        ]
        for m, r in cases
    )
    print_table("Power: the broad test / the better of χ² and Fisher's", header, rows)
