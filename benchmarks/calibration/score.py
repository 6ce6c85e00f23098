"""--test score: false alarms among plain pairs, and what a terminal shows of a table of them.

Generated tables are shaped (column, row).
"""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy import signal, special

import ccormine
from benchmarks.calibration.series import visits
from benchmarks.markdown import print_table
from ccormine.arrays import Floats
from ccormine.messages.observer import Observer
from ccormine.options import Request
from ccormine.output.listing import listing_of
from ccormine.output.ranking import HIGHLIGHTS
from ccormine.output.terminal.screen import fitted
from ccormine.pipeline.scan import Display, load_job, run_scan

Draw = Callable[[Generator, int, int], Floats]
LEVELS = (0.05, 0.001)
# For each n: tables and their columns. Short tied columns share their tie-breaks within a seed.
SIZES = {30: (600, 30), 128: (120, 60), 1000: (60, 60)}
SIZES_WITH_OPTIONS = {128: (60, 40), 600: (30, 40)}


def gaussian(rho: float, memory: float = 0) -> Draw:
    """Every two columns have this correlation, and each row this one with the next."""

    def draw(rng: Generator, columns: int, n: int) -> Floats:
        parts = signal.lfilter([1], [1, -memory], rng.normal(size=(columns + 1, n + 200)))[:, 200:]
        return np.sqrt(1 - memory**2) * (np.sqrt(rho) * parts[0] + np.sqrt(1 - rho) * parts[1:])

    return draw


def clayton(theta: float) -> Draw:
    """By Marshall and Olkin's method, as normal scores."""

    def draw(rng: Generator, columns: int, n: int) -> Floats:
        frailty = rng.gamma(1 / theta, size=n)
        return special.ndtri((1 + rng.exponential(size=(columns, n)) / frailty) ** (-1 / theta))

    return draw


COPULAS = {
    "independent": gaussian(0),
    **{f"Gaussian {rho}": gaussian(rho) for rho in (0.1, 0.5, 0.95)},
    **{f"Clayton {theta}": clayton(theta) for theta in (0.2, 2)},
}
MARGINS = {
    "untied": lambda rng, z: z,
    "rounded": lambda rng, z: np.round(z * rng.uniform(0.5, 4, (len(z), 1))),
    "90% zeros": lambda rng, z: np.maximum(z - special.ndtri(0.9), 0),
    "half of the columns 90% zeros": lambda rng, z: np.where(
        np.arange(len(z))[:, None] % 2, z.round(1), np.maximum(z - special.ndtri(0.9), 0)
    ),
    "20% missing": lambda rng, z: np.where(rng.random(z.shape) < 0.2, np.nan, z),
}


def p_values(table: pl.DataFrame, seed: int, **options: object) -> pl.Series:
    keywords = {"test": "score", "measures": "ccor", "min_n": 10, "quiet": True, **options}
    with warnings.catch_warnings(action="ignore"):  # of columns that are nearly all zeros
        return ccormine.scan(table, seed=seed, **keywords)["p"]


def ratios(p: pl.Series) -> str:
    return " / ".join(f"{(p <= level).mean() / level:.2f}" for level in LEVELS)


def free_rows(copula: str, margin: str, n: int, tables: int, columns: int, **options: object):
    rng = np.random.default_rng([n, len(copula), len(margin)])
    drawn = (MARGINS[margin](rng, COPULAS[copula](rng, columns, n)) for _ in range(tables))
    return pl.concat(
        p_values(pl.DataFrame(values.T), seed, independent=True, **options)
        for seed, values in enumerate(drawn)
    )


def with_options(
    kind: str, rho: float, margin: str, n: int, tables: int, columns: int, **options: object
):
    rng, found = np.random.default_rng([n, len(kind), len(margin)]), []
    for seed in range(tables):
        if kind == "series":
            values, labels, own = gaussian(rho, 0.9)(rng, columns, n), {}, {"series": True}
        elif kind == "unit":
            unit = visits(rng, n // 4, 7)[0]
            between, within = (gaussian(rho)(rng, columns, m) for m in (n // 4, len(unit)))
            values = 0.8 * between[:, unit] + 0.6 * within
            labels, own = {"unit": unit}, {"unit": "unit"}
        else:
            z = rng.normal(size=n)
            values = 0.8 * gaussian(rho)(rng, columns, n) + 0.6 * z
            labels, own = {"z": z}, {"given": "z"}
        table = pl.DataFrame(MARGINS[margin](rng, values).T).with_columns(**labels)
        found.append(p_values(table, seed, **own, **options))
    return pl.concat(found)


def correlated_beside_noise(seed: int, noise: float | None = None) -> pl.DataFrame:
    """128 rows of 200 columns with ρ near 0.7, and 400 of noise.

    With `noise`, columns 200 to 209 each have a parabola ten columns later, of unit variance.
    """
    rng = np.random.default_rng(seed)
    values = np.vstack((gaussian(0.7)(rng, 200, 128), rng.normal(size=(400, 128))))
    if noise is not None:
        squares = values[200:210] ** 2
        values[210:220] = squares / squares.std(axis=1, keepdims=True) + noise * values[210:220]
    return pl.DataFrame(values.T, list(map(str, range(600))))


def shown_as_beyond_chance(table: pl.DataFrame) -> tuple[int, int]:
    """How many planted pairs and how many others a terminal shows, buried bends included."""
    request, quiet = Request.of(table, None, {"test": "score", "top": 20}), Observer()
    display = Display(highlights=HIGHLIGHTS["table"], has_buried=True)
    with run_scan(load_job(request, quiet), request, quiet, display) as result:
        listing = fitted(listing_of(result))
    pairs = [(int(pair.x), int(pair.y)) for pair in (*listing.leading, *listing.buried)]
    planted = sum(200 <= x < 210 and y == x + 10 for x, y in pairs)
    return planted, len(pairs) - planted


def screens() -> Iterator[list[object]]:
    for noise in (None, 0.5, 1.0):
        seeds = range(100, 150)
        counts = np.array(
            [shown_as_beyond_chance(correlated_beside_noise(s, noise)) for s in seeds]
        )
        yield [noise or "none planted", *counts.mean(axis=0), np.count_nonzero(counts[:, 1])]


def run() -> None:
    title = "False alarms as multiples of the level, at 0.05 / 0.001"
    for copula in COPULAS:
        rows = (
            [margin, *(ratios(free_rows(copula, margin, n, *SIZES[n])) for n in SIZES)]
            for margin in MARGINS
        )
        print_table(f"{title}: {copula}", ["", *(f"n = {n:,}" for n in SIZES)], rows)
    sizes = SIZES_WITH_OPTIONS
    rows = (
        [
            f"--{kind}, ρ = {rho}, {margin}",
            *(ratios(with_options(kind, rho, margin, n, *sizes[n])) for n in sizes),
        ]
        for kind in ("series", "unit", "given")
        for rho in (0, 0.5)
        for margin in ("untied", "90% zeros", "20% missing")
    )
    print_table(title, ["", *(f"n = {n:,}" for n in sizes)], rows)
    cases = [("spearman", "independent"), ("excess", "independent"), ("excess", "Gaussian 0.5")]
    rows = (
        [
            f"{rank_by}, {copula}, {margin}",
            *(ratios(free_rows(copula, margin, n, *SIZES[n], rank_by=rank_by)) for n in SIZES),
        ]
        for rank_by, copula in cases
        for margin in ("untied", "rounded", "90% zeros")
    )
    print_table(f"{title}: other rankings", ["", *(f"n = {n:,}" for n in SIZES)], rows)
    headers = ["noise", "planted pairs shown", "others shown", "runs with any other"]
    print_table("A terminal, for 50 tables of 600 columns", headers, screens())
