"""`compare` where nothing differs, and its power. Run by itself, it takes `even` or `odd`."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from unittest import mock

import numpy as np
import polars as pl
from scipy import signal, stats

import ccormine
from benchmarks.markdown import print_table
from benchmarks.studies import corpus
from benchmarks.tables import REAL

TABLES, SHUFFLES, GENES, SERIES, TRIALS = 100, 150, 150, 100, 1000
Case = tuple[object, object]


def tests_of(a: object, b: object, **options: object) -> pl.DataFrame:
    """Every test, with no time spent on sentences."""
    with mock.patch("ccormine.comparison.search.MOST_MODELLED", 0), warnings.catch_warnings():
        warnings.simplefilter("ignore", ccormine.CcormineWarning)
        return ccormine.compare(a, b, fdr=1, **options or {"independent": True})


def halves(half: str) -> Iterator[Case]:
    for name, table in corpus.tables(corpus.Choice(half), TABLES):
        is_first = corpus.rng_of(name).permutation(len(table)) < len(table) // 2
        yield table[is_first], table[~is_first]


def shuffled_lineage(rng: np.random.Generator) -> Iterator[Case]:
    genes = pl.read_csv(REAL / "all_joined.csv.gz").select("^.*_at$").to_numpy()
    for _ in range(SHUFFLES):
        values = rng.permutation(genes)[:, rng.choice(genes.shape[1], GENES, replace=False)]
        yield values[:95], values[95:]


def stretches(rng: np.random.Generator, memory: float, n: int) -> Iterator[Case]:
    for _ in range(SERIES):
        shocks = rng.normal(size=(2 * n + 200, 8))
        shocks[:, :4] += rng.normal(size=(len(shocks), 1))
        values = signal.lfilter([1], [1, -memory], shocks, axis=0)[200:]
        yield values[:n], values[n:]


def units(rng: np.random.Generator) -> Iterator[Case]:
    for _ in range(SERIES):
        unit = np.arange(60).repeat(8)
        values = rng.normal(size=(60, 8))[unit] + rng.normal(size=(len(unit), 8)) / 2
        table = pl.DataFrame(values).with_columns(unit=unit)
        yield table[:240], table[240:]


def false_alarms(cases: Iterable[Case], **options: object) -> list[str]:
    """The shares are of pairs, and each run counts the same."""
    shares, has_row = [], []
    for case in cases:
        found = tests_of(*case, **options).drop_nulls("p")
        has_row.append((found["q"] <= 0.05).any())
        p, covers = pl.col("p"), (pl.col("low") <= 0) & (pl.col("high") >= 0)
        checks = {"loose": p <= 0.05, "strict": p <= 0.001, "covers": covers}
        shares.append(found.filter(kind="relation").select(**checks).mean())
    means = pl.concat(shares).mean().row(0)
    return [str(len(has_row)), *(f"{share:.2%}" for share in (*means, np.mean(has_row)))]


def failed_checks(half: str) -> Iterator[str]:
    """The tables whose random halves fail `--check`, with the default options."""
    for (name, _), sides in zip(
        corpus.tables(corpus.Choice(half), TABLES), halves(half), strict=True
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ccormine.CcormineWarning)
            if ccormine.compare(*sides, quiet=True)["large"].any():
                yield name


def power(rng: np.random.Generator, shape: str, weight: float, n: int = 150) -> list[str]:
    """y follows x in one group, and not in the other."""
    ours, fishers = [], []
    for _ in range(TRIALS):
        a, b = rng.normal(size=(2, n, 2))
        b[:, 1] += weight * (b[:, 0] if shape == "line" else b[:, 0] ** 2)
        ours.append(tests_of(a, b).filter(kind="relation")["p"][0])
        z = np.diff([np.arctanh(np.corrcoef(side.T)[0, 1]) for side in (a, b)])[0]
        fishers.append(2 * stats.norm.sf(abs(z) / np.sqrt(2 / (n - 3))))
    return [f"{np.mean(np.array(p) <= 0.001):.0%}" for p in (ours, fishers)]


def run(half: str = "odd") -> None:
    rng = np.random.default_rng(half == "odd")
    nulls = {
        f"random halves of {half} tables": (halves(half), {}),
        "ALL, shuffled into 95 and 33": (shuffled_lineage(rng), {}),
        "series, AR 0.5, 200 rows each": (stretches(rng, 0.5, 200), {"series": True}),
        "series, AR 0.9, 500 rows each": (stretches(rng, 0.9, 500), {"series": True}),
        "30 units of 8 rows each": (units(rng), {"unit": "unit"}),
    }
    print_table(
        "Where nothing differs",
        ["", "runs", "p ≤ 0.05", "p ≤ 0.001", "interval covers", "any row"],
        ([name, *false_alarms(cases, **options)] for name, (cases, options) in nulls.items()),
    )
    failed = list(failed_checks(half))
    print(f"Random halves of {len(failed)} of {TABLES} tables fail --check.", *failed, end="\n\n")
    shapes = [("line", 0.45), ("line", 0.6), ("parabola", 0.5), ("parabola", 0.7)]
    print_table(
        "Power at p ≤ 0.001, with 150 rows in each group, and noise of sd 1",
        ["in one group", "compare", "Fisher's z"],
        ([f"{weight} × {shape}", *power(rng, shape, weight)] for shape, weight in shapes),
    )


if __name__ == "__main__":
    run(*sys.argv[1:])
