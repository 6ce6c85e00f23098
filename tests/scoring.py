"""Shorthands for scanning small tables."""

import re

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import ccormine

NUMBER = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?|\de-\d+)")


def assert_alike(found, expected):
    found, expected = NUMBER.split(found), NUMBER.split(expected)
    assert found[::2] == expected[::2]
    numbers = [list(map(float, parts[1::2])) for parts in (found, expected)]
    assert numbers[0] == pytest.approx(numbers[1], abs=1e-9, rel=0)


def scan(data, *other, **options):
    return ccormine.scan(data, *other, **{"min_n": 10, "quiet": True, **options})


def scores(x, y, **options):
    return scan(pl.DataFrame({"x": x, "y": y}), **options).row(0, named=True)


def assert_same_pairs(first, second, ignore=("q",)):
    """Whatever the order of the pairs, and whichever column is x."""

    def canonical(pairs):
        pairs = pairs.with_columns(x=pl.min_horizontal("x", "y"), y=pl.max_horizontal("x", "y"))
        return pairs.drop(ignore, strict=False).sort("x", "y")

    assert_frame_equal(canonical(first), canonical(second), abs_tol=1e-9, rel_tol=0)


def messy_table(rng, rows=80, columns=6):
    """Related columns, with every degree of ties and of gaps."""
    common = rng.normal(size=rows)
    table = {}
    for i in range(columns):
        values = rng.normal(size=rows) + rng.choice([0, 1, 4]) * common ** rng.integers(1, 3)
        values = [values, values.round(1), values.round(), values > 0, values.clip(0)][i % 5]
        table[f"c{i}"] = np.where(rng.random(rows) < rng.choice([0, 0, 0.1, 0.3]), np.nan, values)
    return pl.DataFrame(table)
