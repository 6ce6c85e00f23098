"""Planted formulas among many columns, and columns that only correlate."""

import numpy as np
from numpy.random import Generator

from benchmarks.markdown import print_table
from ccormine.arrays import Floats
from ccormine.findings.rules.book import find_rules
from ccormine.findings.variables import Variable
from ccormine.mining.pictures import Scale

# The number of terms, whether they must be positive, and the result.
FORMULAS = {
    "other units": (1, False, lambda x: 1.8 * x + 32),
    "a log": (1, True, np.log),
    "a square": (1, False, np.square),
    "a sum of two": (2, False, lambda x, y: x + y),
    "a difference": (2, False, lambda x, y: x - y),
    "a weighted sum": (3, False, lambda x, y, z: 2 * x + 0.5 * y - z),
    "a sum of six": (6, False, lambda *terms: sum(terms[:4]) - sum(terms[4:])),
    "a product": (2, False, lambda x, y: x * y),
    "a ratio": (2, True, lambda x, y: 100 * x / y),
    "powers of three": (3, True, lambda x, y, z: 27 * x * y / z**2),
}
BROKEN, GAPS = 0.02, 0.05


def column(rng: Generator, shared: Floats, is_positive: bool) -> Floats:
    """Rounded, on a scale of its own, and skewed, negative or often 0."""
    z = shared * rng.uniform(0, 1.5) + rng.normal(size=len(shared))
    scale, kind = 10 ** rng.uniform(1, 2), rng.integers(2 if is_positive else 4)
    values = (np.exp(z / 2), (z + 7).clip(1), z, (z + 1).clip(0))[kind]
    return (scale * values).round(rng.integers(1, 4))


def planted(
    rng: Generator, rows: int, columns: int, names: list[str]
) -> tuple[Floats, dict[str, set[int]]]:
    """The table, shaped (column, row), and the columns of each formula."""
    shared, values, places = rng.normal(size=rows), [], {}
    for name in names:
        count, is_positive, formula = FORMULAS[name]
        terms = [column(rng, shared, is_positive) for _ in range(count)]
        result = formula(*terms)
        broken = rng.permutation(rows) < BROKEN * rows
        result = np.where(broken, rng.permutation(result) * rng.choice([1, 10], rows), result)
        places[name] = set(range(len(values), len(values) + count + 1))
        values += [*terms, result.round(2 if result.std() > 5 else 4)]
    values += [column(rng, shared, False) for _ in range(columns - len(values))]
    return np.where(rng.random((len(values), rows)) < GAPS, np.nan, values), places


def formulas_in(values: Floats) -> list[set[int]]:
    variables = [Variable(Scale(f"c{i}", "number", 0, ()), own) for i, own in enumerate(values)]
    rules = find_rules(variables, [], []).rules
    return [{int(v.name[1:]) for v in rule.variables} for rule in rules if rule.aside != "layout"]


def recovered(seed: int, rows: int, columns: int) -> tuple[dict[str, bool], int]:
    """Whether each formula was found with the right terms, and how many other rules were."""
    rng = np.random.default_rng(seed)
    names = list(FORMULAS) if columns >= 40 else list(rng.choice(list(FORMULAS), 4, replace=False))
    values, places = planted(rng, rows, columns, names)
    found = formulas_in(values)
    others = [own for own in found if not any(own <= planted for planted in places.values())]
    return {name: own in found for name, own in places.items()}, len(others)


def correlated(seed: int, rho: float, decimals: int, columns: int = 40) -> Floats:
    rng = np.random.default_rng(seed)
    z = np.sqrt(rho) * rng.normal(size=500) + np.sqrt(1 - rho) * rng.normal(size=(columns, 500))
    return np.where(np.arange(columns)[:, None] % 2, 50 + 10 * z, 30 * np.exp(z / 2)).round(
        decimals
    )


def run(seed: int = 300) -> None:
    rows = []
    for columns, tables in ((20, 50), (100, 20), (1000, 10)):
        found, others = zip(
            *(recovered(seed + i, 500, columns) for i in range(tables)), strict=True
        )
        flat = [is_found for own in found for is_found in own.values()]
        rows.append([f"{columns:,}", len(flat), f"{np.mean(flat):.1%}", sum(others)])
    print_table("Planted formulas, 500 rows", ["columns", "planted", "found", "other rules"], rows)
    rows = [
        [
            rho,
            *(
                sum(len(formulas_in(correlated(seed + i, rho, d))) for i in range(5))
                for d in (0, 1, 3)
            ),
        ]
        for rho in (0.9, 0.99, 0.999)
    ]
    print_table(
        "Rules in five tables of 40 columns that only correlate",
        ["ρ", "0 decimals", "1", "3"],
        rows,
    )
