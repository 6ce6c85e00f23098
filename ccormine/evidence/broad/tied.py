"""The broad test of pairs with ties. No tie is broken, so no seed can change p.

With light ties, each tied row gets a wave's mean over its ranks. That is the mean over all
tie-breaks, so the null distribution of untied pairs still holds, with a little to spare. With heavy
ties it would hold with far too much to spare, and the pair is tested as a table of counts.
"""

import functools

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.evidence.broad.contingency import Levels, Scratch, list_levels, scratch, table_p
from ccormine.evidence.broad.null import p_at
from ccormine.evidence.broad.statistic import (
    BOXES,
    COEFFICIENTS,
    FAST_X,
    FAST_Y,
    LONG,
    ORDERS,
    best_box,
    cosines,
    sum_all_boxes,
)
from ccormine.evidence.broad.waves import HEAVY_TIES
from ccormine.kernels.compiler import Workspace, aligned_bytes, kernel, step
from ccormine.kernels.vectors import lane, load, splat, store
from ccormine.pairs.batch import Batch, longest, sizes

WIDTH = 2 * ORDERS  # waves for each rank
TILE = 32  # levels of x
MOST_LEVELS = 10_000  # whose waves stay in the caches

workspace = Workspace()


def tied_p_values(batch: Batch, pairs: Ints) -> Floats:
    """The p of these pairs of the batch."""
    p, memory = np.empty(len(pairs)), scratch(longest(batch))
    levels, n_of = np.empty(len(pairs), np.int64), sizes(batch)[pairs]
    test_heavily_tied(batch, pairs, memory, p, levels)
    # A long table of waves pays only if few of its rows are read, and other pairs have that n.
    is_long = (n_of > LONG) & ((levels > MOST_LEVELS) | (n_of < batch.values.shape[1]))
    for i in np.flatnonzero(np.isnan(p) & is_long).tolist():
        from ccormine.evidence.broad.long import long_box_sums

        n = int(n_of[i])
        p[i] = p_at(best_box(long_box_sums(batch, pairs[[i]], is_tied=True), n), n)[0]
    light, z = np.flatnonzero(np.isnan(p)), workspace("z", np.float64, COEFFICIENTS + TILE * WIDTH)
    for n in np.unique(n_of[light]).tolist():
        some = light[n_of[light] == n]
        sums, totals = np.empty((len(some), len(BOXES))), running_waves(n)
        sum_tied_boxes(batch, pairs[some], totals, np.array(BOXES), memory, z, sums)
        p[some] = p_at(best_box(sums / (n - 1), n), n)
    return p


@functools.lru_cache(maxsize=2)
def running_waves(n: int) -> Floats:
    """Each wave's sum over the ranks below each rank. Flat, in the order (rank, order)."""
    out = aligned_bytes((n + 1) * WIDTH * 8).view(np.float64).reshape(n + 1, WIDTH)
    out[0] = 0
    cosines(n).reshape(n, WIDTH).cumsum(axis=0, out=out[1:])
    return out.ravel()


@kernel
def test_heavily_tied(
    batch: Batch, pairs: Ints, memory: Scratch, out: Floats, levels: Ints
) -> None:
    """Fill `out` with p, or with NaN where the ties are light, and `levels` with their count."""
    for i in range(len(pairs)):
        start, stop = batch.starts[pairs[i]], batch.starts[pairs[i] + 1]
        x_mid, y_mid = batch.x_mid[start:stop], batch.y_mid[start:stop]
        x_count, x_ties = list_levels(x_mid, memory.x)
        y_count, y_ties = list_levels(y_mid, memory.y)
        levels[i] = max(x_count, y_count)
        is_heavy = max(x_ties, y_ties) >= HEAVY_TIES
        out[i] = table_p(x_mid, y_mid, x_count, y_count, memory) if is_heavy else np.nan


@kernel
def sum_tied_boxes(
    batch: Batch, pairs: Ints, totals: Floats, boxes: Ints, memory: Scratch, z: Floats, out: Floats
) -> None:
    """`z` has room after the coefficients for a tile of x's levels."""
    tile = z[COEFFICIENTS:]
    for i in range(len(pairs)):
        start, stop = batch.starts[pairs[i]], batch.starts[pairs[i] + 1]
        x_mid, y_mid = batch.x_mid[start:stop], batch.y_mid[start:stop]
        list_levels(y_mid, memory.y)
        for j in range(COEFFICIENTS):
            z[j] = 0.0
        first = filled = 0 * start  # a literal would be a type to numba, and compile steps twice
        while first < len(x_mid):
            last = x_mid[first] - 1 - first  # the ranks of a level end as far above its middle
            take_level_of_x(y_mid, first, last, totals, memory.y, z, filled * WIDTH)
            first, filled = last, filled + 1
            if filled == TILE or first == len(x_mid):
                add_tile(tile, filled, z)
                filled = 0
        sum_all_boxes(z, boxes, out[i])


@step
def take_level_of_x(
    y_mid: Ranks, first: int, last: int, totals: Floats, y: Levels, z: Floats, at: int
) -> None:
    """The rows from `first` to before `last` share one x. Its slow waves, and the sums of y's,
    go to the tile at this place. The products of fast waves are added at once.
    """
    slow = fast = splat(0.0, load(z, 0, ORDERS))
    for row in range(first, last):
        mid = y_mid[np.uint64(row)]
        size = y.sizes[y.of_rank[mid >> 1]] + 0
        low = ((mid - 1 - size) >> 1) * WIDTH
        high, share = low + size * WIDTH, splat(1 / size, slow)
        slow += (load(totals, high, ORDERS) - load(totals, low, ORDERS)) * share
        fast += (load(totals, high + ORDERS, ORDERS) - load(totals, low + ORDERS, ORDERS)) * share
    low, high, weight = first * WIDTH, last * WIDTH, 1 / (last - first)
    x_slow = (load(totals, high, ORDERS) - load(totals, low, ORDERS)) * splat(weight, slow)
    store(z, COEFFICIENTS + at, x_slow)
    store(z, COEFFICIENTS + at + ORDERS, slow)
    store(z, FAST_Y, load(z, FAST_Y, ORDERS) + splat(lane(x_slow, 0), slow) * fast)
    x_fast = load(totals, high + ORDERS, ORDERS) - load(totals, low + ORDERS, ORDERS)
    store(z, FAST_X, load(z, FAST_X, ORDERS) + x_fast * splat(weight * lane(slow, 0), slow))


@step
def add_tile(tile: Floats, count: int, z: Floats) -> None:
    """Add the products of slow waves, two orders of x at a time, whose sums fit the registers."""
    for order in range(0, ORDERS, 2):
        one, other = load(z, order * ORDERS, ORDERS), load(z, (order + 1) * ORDERS, ORDERS)
        for at in range(0, count * WIDTH, WIDTH):
            y_waves, offset = load(tile, at + ORDERS, ORDERS), np.uint64(at + order)
            one += y_waves * splat(tile[offset], y_waves)
            other += y_waves * splat(tile[offset + np.uint64(1)], y_waves)
        store(z, order * ORDERS, one)
        store(z, (order + 1) * ORDERS, other)
