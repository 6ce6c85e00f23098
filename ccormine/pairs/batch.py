"""What every measure takes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks


class Batch(NamedTuple):
    """Pairs of columns, each aligned on its common rows and ranked afresh on them.

    Pair i owns the positions starts[i] to starts[i + 1] of the four long arrays, and lists its
    rows there by x and then by y. No pair has a constant side.
    """

    starts: Ints
    x_mid: Ranks  # twice x's average rank, which makes it a whole number from 2 to 2n
    y_mid: Ranks
    rows: Ranks  # the row of the table
    y_rank: Ranks  # with ties broken: the y rank (from 0) of the point with this x rank
    x: Ints  # for each pair, its columns in `values`
    y: Ints
    values: Floats  # the table, shaped (column, row)


def sizes(batch: Batch) -> Ints:
    return batch.starts[1:] - batch.starts[:-1]


def longest(batch: Batch) -> int:
    return int(sizes(batch).max())


def blank_scores(batch: Batch) -> Floats:
    return np.empty(len(batch.x))


def equal_size_runs(batch: Batch) -> Iterator[tuple[slice, Ranks]]:
    """Runs of pairs with the same n, each with its `y_rank` shaped (pair, n)."""
    n = sizes(batch)
    borders = [0, *((n[1:] != n[:-1]).nonzero()[0] + 1).tolist(), len(n)]
    for run in range(len(borders) - 1):
        first, stop = borders[run], borders[run + 1]
        y_rank = batch.y_rank[batch.starts[first] : batch.starts[stop]]
        yield slice(first, stop), y_rank.reshape(stop - first, -1)
