"""The broad test's sums for a long pair, with or without light ties.

A table of every wave at every rank would not fit the caches, so waves are computed for a tile of
rows at a time. With α = π/2n, the mean of wave j over s tied ranks is its value at their middle,
times sin(jαs) / (s·sin jα). Both factors follow Chebyshev's recurrence.
"""

import math
from typing import Any

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.evidence.broad.statistic import (
    BOXES,
    COEFFICIENTS,
    FAST_X,
    FAST_Y,
    ORDERS,
    sum_all_boxes,
)
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import load, splat, store, total
from ccormine.pairs.batch import Batch

TILE, LANES = 64, 8  # rows
WIDE = 4 * LANES  # rows whose recurrences run side by side
SPARE, END = 2 * ORDERS * TILE, (2 * ORDERS + 2) * TILE  # the room after a tile's waves
TAYLOR = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(11, -1, -1)])

workspace = Workspace()


def long_box_sums(batch: Batch, pairs: Ints, is_tied: bool) -> Floats:
    """Σ z² in each of the boxes."""
    out, boxes = np.empty((len(pairs), len(BOXES))), np.array(BOXES)
    for sums, pair in zip(out, pairs, strict=True):
        rows = slice(batch.starts[pair], batch.starts[pair + 1])
        n = int(rows.stop - rows.start)
        sum_long_boxes(
            (batch.x_mid[rows], batch.y_mid[rows]),
            workspace("sizes", np.uint32, 2, (n + 1) * is_tied),
            1 / np.sin(np.arange(1, 2 * ORDERS + 1) * np.pi / (2 * n)),
            workspace("waves", np.float64, 2, END),
            workspace("z", np.float64, COEFFICIENTS * LANES),
            boxes,
            sums,
        )
        sums /= n - 1
    return out


@kernel
def sum_long_boxes(
    mids: tuple[Ranks, Ranks],
    sizes: Ranks,
    cosecants: Floats,
    waves: Floats,
    z: Floats,
    boxes: Ints,
    out: Floats,
) -> None:
    """`sizes` is empty if there are no ties."""
    n = len(mids[0])
    for side in range(2 if sizes.size else 0):
        count_ties(mids[side], sizes[side])
    for i in range(len(z)):
        z[i] = 0.0
    for start in range(0, n, TILE):
        for side in range(2):
            fill_waves(mids[side][start : start + TILE], n, waves[side])
            if sizes.size:
                average_ties(mids[side][start : start + TILE], sizes[side], cosecants, waves[side])
        add_products(waves[0], waves[1], z)
    for i in range(COEFFICIENTS):
        z[i] = total(load(z, i * LANES, LANES))
    sum_all_boxes(z, boxes, out)


@step
def count_ties(mid: Ranks, sizes: Ranks) -> None:
    """The rows at each average rank, rounded down."""
    for rank in range(len(sizes)):
        sizes[rank] = 0
    for row in range(len(mid)):
        sizes[mid[row] >> 1] += 1


@step
def sine(angles: Any) -> Any:
    """Of a vector within ±π/2, by Taylor's series."""
    square, out = angles * angles, splat(0.0, angles)
    for term in TAYLOR:
        out = out * square + splat(term, angles)
    return out * angles


@step
def fill_waves(mid: Ranks, n: int, out: Floats) -> None:
    """Flat, in the order (order, row), with 0 beyond the last row."""
    for row in range(TILE):
        out[SPARE + row], out[SPARE + TILE + row] = 0.0, np.sqrt(2.0) * (row < len(mid))
    for row in range(len(mid)):
        out[SPARE + row] = (n + 1.0 - mid[row]) * (np.pi / (2 * n))
    for at in range(0, TILE, WIDE):
        first, previous = sine(load(out, SPARE + at, WIDE)), load(out, SPARE + TILE + at, WIDE)
        current, twice = first * previous, first + first
        for order in range(2 * ORDERS):
            store(out, order * TILE + at, current)
            previous, current = current, twice * current - previous


@step
def average_ties(mid: Ranks, sizes: Ranks, cosecants: Floats, out: Floats) -> None:
    for row in range(TILE):
        out[SPARE + row] = sizes[mid[row] >> 1] if row < len(mid) else 1
    for at in range(0, TILE, WIDE):
        size = load(out, SPARE + at, WIDE)
        angle = size * splat(np.pi / (2 * len(sizes) - 2), size)
        cosine = sine(splat(np.pi / 2, size) - angle)
        previous, current, twice = splat(0.0, size), sine(angle) / size, cosine + cosine
        for order in range(2 * ORDERS):
            factor = current * splat(cosecants[order], size)
            store(out, order * TILE + at, load(out, order * TILE + at, WIDE) * factor)
            previous, current = current, twice * current - previous


@step
def add_products(x: Floats, y: Floats, z: Floats) -> None:
    """Each coefficient in `z` has a vector's lanes, to be added up at the end."""
    for k in range(0, ORDERS, 4):
        for j in range(ORDERS):
            add_four(x, j, y, k, z, j * ORDERS + k)
        add_four(x, 0, y, ORDERS + k, z, FAST_Y + k)
        add_four(y, 0, x, ORDERS + k, z, FAST_X + k)


@step
def add_four(x: Floats, j: int, y: Floats, k: int, z: Floats, to: int) -> None:
    """The products of one wave with four, which share what is loaded."""
    a, b = load(z, to * LANES, LANES), load(z, (to + 1) * LANES, LANES)
    c, d = load(z, (to + 2) * LANES, LANES), load(z, (to + 3) * LANES, LANES)
    for at in range(0, TILE, LANES):
        wave = load(x, j * TILE + at, LANES)
        a += wave * load(y, k * TILE + at, LANES)
        b += wave * load(y, (k + 1) * TILE + at, LANES)
        c += wave * load(y, (k + 2) * TILE + at, LANES)
        d += wave * load(y, (k + 3) * TILE + at, LANES)
    store(z, to * LANES, a)
    store(z, (to + 1) * LANES, b)
    store(z, (to + 2) * LANES, c)
    store(z, (to + 3) * LANES, d)
