"""The broad test's statistic.

With φⱼ(u) = √2·cos(jπu), each zⱼₖ = Σ φⱼ(u)·φₖ(v)/√n is about standard normal under independence.
Their squares are summed over boxes of orders j ≤ a and k ≤ b. A small box sees a broad shape
through much noise, and a large one sees a fine shape. The statistic is the evidence of the best
box, less a penalty for its size.
"""

import functools

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import load, splat, store

ORDERS = 16  # along both axes, and as many again against order 1
OBLONG = ((2, 1), (5, 1), (8, 2), (16, 1), (32, 1))
BOXES = (*((a, a) for a in (1, 2, 4, 8, 16)), *OBLONG, *((b, a) for a, b in OBLONG))
SIZES, LONGER_SIDES = np.prod(BOXES, axis=1), np.max(BOXES, axis=1)
SIZE_PENALTY = 0.4  # nats, times the log of a box's size
HEAD_START = 0.9  # of the slope alone, which is the commonest relation
LONG = 100_000  # rows, beyond which waves are computed faster than they are looked up
TILE = 128  # pairs of points, which stay in the first cache
# z is laid out as 16 rows of 16, then orders 17 to 32 of y, and those of x.
FAST_Y, FAST_X, COEFFICIENTS = ORDERS * ORDERS, ORDERS * (ORDERS + 1), ORDERS * (ORDERS + 2)

workspace = Workspace()


def statistics(y_rank: Ranks) -> Floats:
    """The statistic of each pair. `y_rank` is shaped (pair, n)."""
    return best_box(box_sums(y_rank), y_rank.shape[1])


def best_box(sums: Floats, n: int) -> Floats:
    """The statistic, from Σ z² in each box."""
    ratios = (sums / SIZES).clip(1e-9)
    # Chernoff's bound on the log of χ²'s tail, with a sign.
    evidence = SIZES / 2 * (ratios - 1 - np.log(ratios)) * np.sign(ratios - 1)
    evidence = evidence - SIZE_PENALTY * np.log(SIZES) + HEAD_START * (SIZES == 1)
    return evidence[:, n / 2 >= LONGER_SIDES].max(axis=1)


def box_sums(y_rank: Ranks) -> Floats:
    """Σ z² in each of the boxes."""
    pairs, n = y_rank.shape
    out, z = np.empty((pairs, len(BOXES))), workspace("z", np.float64, COEFFICIENTS)
    folded = workspace("folded", np.float64, 2 * TILE * ORDERS)
    sum_boxes(y_rank, cosines(n), np.array(BOXES), folded, z, out)
    return out / (n - 1)


@functools.lru_cache(maxsize=2)
def cosines(n: int) -> Floats:
    """Flat, in the order (rank, order)."""
    out = np.empty(n * 2 * ORDERS)
    fill_cosines(n, out)
    return out


@kernel
def fill_cosines(n: int, out: Floats) -> None:
    for rank in range(n):
        first = np.cos(np.pi * (rank + 0.5) / n)
        previous, current = np.sqrt(2.0), np.sqrt(2.0) * first
        for order in range(2 * ORDERS):
            out[rank * 2 * ORDERS + order] = current
            previous, current = current, 2 * first * current - previous


@kernel
def sum_boxes(
    y_rank: Ranks, table: Floats, boxes: np.ndarray, folded: Floats, z: Floats, out: Floats
) -> None:
    for pair in range(len(out)):
        for i in range(COEFFICIENTS):
            z[i] = 0.0
        half = (y_rank.shape[1] + 1) // 2
        for start in range(0, half, TILE):
            count = min(TILE, half - start)
            fold(y_rank[pair], table, start, count, folded, z)
            accumulate(table[start * 2 * ORDERS :], count, folded, z)
        sum_all_boxes(z, boxes, out[pair])


@step
def sum_all_boxes(z: Floats, boxes: np.ndarray, out: Floats) -> None:
    """Fill `out` with Σ z² in each box. z is overwritten."""
    running = splat(0.0, load(z, 0, ORDERS))
    for j in range(ORDERS + 2):
        row = load(z, j * ORDERS, ORDERS)
        running = running + row * row if j < ORDERS else row * row
        store(z, j * ORDERS, running)
    for box in range(len(boxes)):
        out[box] = sum_box(z, boxes[box, 0], boxes[box, 1])


@step
def fold(y_rank: Ranks, table: Floats, start: int, count: int, folded: Floats, z: Floats) -> None:
    """φⱼ(1 − u) = ±φⱼ(u), so the sum or the difference of two mirrored points does for both."""
    n, row = len(y_rank), 2 * ORDERS
    fast_y, fast_x = load(z, FAST_Y, ORDERS), load(z, FAST_X, ORDERS)
    for i in range(count):
        low, high = start + i, n - 1 - start - i
        here, there = y_rank[low] * row, y_rank[high] * row
        a, b = load(table, here, ORDERS), load(table, there, ORDERS)
        weight = 0.5 if low == high else 1.0
        store(folded, 2 * i * ORDERS, a - b)
        store(folded, (2 * i + 1) * ORDERS, (a + b) * splat(weight, a))
        difference = load(table, here + ORDERS, ORDERS) - load(table, there + ORDERS, ORDERS)
        fast_y += difference * splat(table[np.uint64(low * row)], a)
        fast_x += load(table, low * row + ORDERS, ORDERS) * splat(
            weight * table[np.uint64(here)], a
        )
        fast_x += load(table, high * row + ORDERS, ORDERS) * splat(
            weight * table[np.uint64(there)], a
        )
    store(z, FAST_Y, fast_y)
    store(z, FAST_X, fast_x)


@step
def accumulate(table: Floats, count: int, folded: Floats, z: Floats) -> None:
    """Add a tile's products to z, two orders at a time, which share what is loaded."""
    for first in (0, 1, 4, 5, 8, 9, 12, 13):
        one, other = load(z, first * ORDERS, ORDERS), load(z, (first + 2) * ORDERS, ORDERS)
        for i in range(count):
            points = load(folded, (2 * i + first % 2) * ORDERS, ORDERS)
            at = np.uint64(2 * i * ORDERS + first)
            one += points * splat(table[at], points)
            other += points * splat(table[at + np.uint64(2)], points)
        store(z, first * ORDERS, one)
        store(z, (first + 2) * ORDERS, other)


@step
def sum_box(squares: Floats, across: int, up: int) -> float:
    """Σ z² over one box, from rows of `squares` that hold running sums."""
    out, row = 0.0, (min(across, ORDERS) - 1) * ORDERS
    for k in range(min(up, ORDERS)):
        out += squares[row + k]
    for i in range(max(across, up) - ORDERS):
        out += squares[(FAST_X if across > up else FAST_Y) + i]
    return out
