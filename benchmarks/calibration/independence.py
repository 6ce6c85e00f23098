"""How well p, q, `joint` and `select` keep their word, on independent rows."""

from collections.abc import Iterator

import numpy as np
import polars as pl

import ccormine
from benchmarks.markdown import print_table
from ccormine.arrays import Floats

KINDS = ("continuous", "coin flips", "90% zeros", "10% gaps")
# For each n: seeds and columns. Pairs with the same table of counts share a draw, hence the seeds.
SIZES = {23: (4000, 10), 50: (2000, 14), 200: (1000, 20), 1000: (300, 36), 20_000: (30, 80)}

rng = np.random.default_rng(0)


def independent(kind: str, n: int, columns: int) -> Floats:
    values, rare = rng.random((n, columns)), rng.random((n, columns)) < 0.1
    tables = (values, values.round(), values * rare, np.where(rare, np.nan, values))
    return tables[KINDS.index(kind)]


def false_alarms(n: int) -> Iterator[str]:
    seeds, columns = SIZES[n]
    for kind in KINDS:
        options = {"measures": "ccor", "min_n": 10, "quiet": True}
        scans = (
            ccormine.scan(independent(kind, n, columns), seed=seed, **options)
            for seed in range(seeds)
        )
        p = pl.concat(scans)["p"]
        yield f"{(p <= 0.05).mean():.3f} / {(p <= 0.001).mean():.4f}"


def false_discoveries() -> tuple[float, float]:
    """Of 60 columns with 320 to 2,000 values, ten pairs hold a parabola in 60% of the rows."""
    table = rng.random((60, 2000))
    x = np.where(rng.random((10, 2000)) < 0.6, table[:10], table[10:20])
    table[10:20] = (x - 0.5) ** 2
    table[rng.random(table.shape) > rng.uniform(0.16, 1, (60, 1))] = np.nan
    frame = pl.DataFrame(table.T, list(map(str, range(60))))
    found = ccormine.scan(frame, measures="ccor", fdr=0.05, quiet=True)
    true = sum(int(x) < 10 and int(y) == int(x) + 10 for x, y in found.select("x", "y").rows())
    return (found.height - true) / max(found.height, 1), true / 10


def joint_scores(share: float) -> list[str]:
    x, s, t = rng.random((3, 20_000))
    follows = rng.random(20_000) < share
    table = pl.DataFrame({"x": x, "s": s, "sum": np.where(follows, (x + s) % 1, t)}).with_columns(
        parabola=(np.where(follows, x, s) - 0.5) ** 2,
        wave=np.sin(2 * np.pi * np.where(follows, x, t)),
    )
    scores = (
        ccormine.joint(table, ["x", "parabola", "wave"], permutations=0),
        ccormine.joint(table, ["x", "s"], versus="sum", permutations=0),
    )
    return [f"{share:.2f}", *(f"{score['ccor'].item():.2f}" for score in scores)]


def selections() -> list[tuple[str, int]]:
    right: dict[str, int] = {}
    for _ in range(10):
        x = rng.random((20, 2000))
        x[2] = x[0] + rng.normal(0, 0.05, 2000)
        terms = np.sin(2 * np.pi * x[0]) + 8 * (x[1] - 0.5) ** 2 + rng.normal(0, 0.1, 2000)
        cases = {
            "sin 2πx₁ + 8(x₂ − ½)² + noise": (terms, {"0", "1"}),
            "(x₁ + x₂) mod 1": ((x[0] + x[1]) % 1, {"0", "1"}),
            "independent": (rng.random(2000), set()),
        }
        for name, (y, expected) in cases.items():
            table = pl.DataFrame(x.T, list(map(str, range(20)))).with_columns(y=y)
            chosen = set(ccormine.select(table, "y")["column"])
            right[name] = right.get(name, 0) + (chosen == expected)
    return list(right.items())


def run() -> None:
    rows = ([f"{n:,}", *false_alarms(n)] for n in SIZES)
    print_table("Independent pairs with p ≤ 0.05 / p ≤ 0.001", ["n", *KINDS], rows)
    means = np.mean([false_discoveries() for _ in range(400)], axis=0).round(3)
    print_table("--fdr 0.05, 400 tables", ["false findings", "planted pairs found"], [means])
    print_table("joint", ["p", "Ccor1", "Ccor2"], map(joint_scores, (0, 1 / 3, 2 / 3, 1)))
    print_table("select", ["y", "exactly right, of 10"], selections())
