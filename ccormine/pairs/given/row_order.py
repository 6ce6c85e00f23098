"""A key for each row that depends on the table's ranks, and not on the order of either axis."""

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Floats, Ints
from ccormine.kernels.hashing import GOLDEN, mix
from ccormine.pairs.sorted_columns import blocks_of, sort_columns
from ccormine.tables.depth import LEAST_SHARE

Keys = NDArray[np.uint64]


def row_keys(values: Floats) -> Keys:
    """A first round, which takes all columns alike, tells the columns apart for the second."""
    mixed = mix.py_func  # type: ignore[attr-defined]
    mids, keys = sort_columns(values).mid, np.zeros(values.shape[1], np.uint64)
    for _ in range(2):
        previous, keys = keys, np.zeros_like(keys)
        for mid in mids:
            marks = mid * GOLDEN
            keys += mixed(marks + mixed(marks + previous).sum(keepdims=True))
    return keys


def keys_of_counts(values: Floats, places: Ints) -> Keys:
    """A quicker key, from the columns in which a row is above their mean.

    It passes over the rare columns that a reader may leave out, so every format gives the same.
    """
    mixed = mix.py_func  # type: ignore[attr-defined]
    keys = np.zeros(values.shape[1], np.uint64)
    for block in blocks_of((len(places), values.shape[1])):
        counts = np.nan_to_num(values[places[block]])
        counts = counts[np.count_nonzero(counts, axis=1) >= LEAST_SHARE * len(keys)]
        is_high = counts > counts.mean(axis=1, keepdims=True) * (1 + 1e-6)
        keys += mixed(is_high.sum(axis=1, dtype=np.uint64) + GOLDEN) @ is_high
    return keys
