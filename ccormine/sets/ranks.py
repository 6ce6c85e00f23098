"""Ranks for several columns at once, which do not depend on the order of rows or columns."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.pairs.sorted_columns import sort_columns


def untied(values: Floats, seed: int) -> Floats:
    """Ranks with ties broken at random, shaped (column, row). NaN stays, and rows are reordered.

    Rows and columns are first put in an order that their values decide, so that each cell meets
    the same random number however the table was laid out.
    """
    mid = sort_columns(values).mid.astype(np.uint64)
    columns = canonical_order(mid)
    mid = mid[:, np.lexsort(mid[columns])]
    out, rng = np.empty(values.shape), np.random.default_rng(seed)
    for column in columns:
        shuffled = rng.permutation(values.shape[1])
        out[column, shuffled[mid[column, shuffled].argsort(kind="stable")]] = range(len(shuffled))
    return np.where(mid > 0, out, np.nan)


def canonical_order(mid: np.ndarray) -> Ints:
    """An order of the columns that goes by their contents: a checksum, which may wrap."""
    return (mid**2 * (mid**3).sum(axis=0) ** 2).sum(axis=1).argsort(kind="stable")


def ranked_afresh(ranks: Floats) -> Floats:
    """The ranks from 0 to n − 1 again, after rows were left out."""
    return ranks.argsort(axis=1).argsort(axis=1).astype(np.float64)
