"""Floats that keep the order of integers too long for them."""

import numpy as np
import polars as pl

from ccormine.arrays import Floats

EXACT_INTEGERS = 2**53


def as_floats(integers: pl.Series, unit: int = 1) -> tuple[Floats, float]:
    """The integers divided by `unit`, counted from an origin that is returned with them."""
    present = integers.drop_nulls()
    if present.is_empty() or present.cast(pl.Float64).abs().max() < EXACT_INTEGERS / 4:  # type: ignore[operator]
        return integers.cast(pl.Float64).to_numpy() / unit, 0.0
    distinct = present.unique().sort().cast(pl.Int128)
    origin = distinct[len(distinct) // 2]
    levels = (distinct - pl.Series([origin], dtype=pl.Int128)).cast(pl.Float64).to_numpy() / unit
    middle = len(distinct) // 2
    levels[middle:] = strictly_rising(levels[middle:])
    levels[middle::-1] = -strictly_rising(np.abs(levels[middle::-1])) + 0.0
    values = np.full(len(integers), np.nan)
    values[integers.is_not_null().to_numpy()] = levels[present.rank("dense").to_numpy() - 1]
    return values, origin if unit == 1 else origin / unit  # an int keeps all its digits


def strictly_rising(levels: Floats) -> Floats:
    """Move each float that rounding merged with the one before up to the next float."""
    steps = np.arange(len(levels))
    return (np.maximum.accumulate(levels.view(np.int64) - steps) + steps).view(np.float64)
