"""A key for each row that depends on the table's ranks, and not on the order of either axis."""

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Floats
from ccormine.kernels.hashing import GOLDEN, mix
from ccormine.pairs.sorted_columns import sort_columns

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
