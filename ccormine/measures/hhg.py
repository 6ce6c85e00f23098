"""Heller, Heller and Gorfine's statistic (2013) on average ranks, in O(n² log n).

For each ordered pair (i, j), the other points fall in a 2 × 2 table: whether they are as near to
i as j is, in x and in y. The statistic is the sum of the tables' χ². Here it is divided by
n(n − 1)(n − 2), which makes it their mean φ², from 0 to 1.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import kernel, step
from ccormine.kernels.counting import add_rank, clear, count_below
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest


class Memory(NamedTuple):
    """About one centre i."""

    at_distance: Ints  # becomes the number of other points at most this far away in y
    y_near: Ints  # that number for each point
    tree: Ints  # of `y_near`, for the points that are near in x


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    sum_tables(batch, Memory(*np.empty((3, 2 * longest(batch)), np.int64)), out)
    return out


@kernel
def sum_tables(batch: Batch, memory: Memory, out: Floats) -> None:
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        n, total = len(x_mid), 0.0
        for centre in range(n):
            count_near(y_mid, centre, memory)
            total += tables_around(x_mid, centre, memory.y_near, memory.tree[: n + 1])
        out[pair] = total / (n * (n - 1))


@step
def distance(mid: Ranks, i: int, j: int) -> int:
    return abs((mid[i] + 0) - (mid[j] + 0))


@step
def count_near(y_mid: Ranks, centre: int, memory: Memory) -> None:
    counts = memory.at_distance[: 2 * len(y_mid)]
    clear(counts)
    counts[0] = -1
    for j in range(len(y_mid)):
        counts[distance(y_mid, centre, j)] += 1
    for reach in range(1, len(counts)):
        counts[reach] += counts[reach - 1]
    for j in range(len(y_mid)):
        memory.y_near[j] = counts[distance(y_mid, centre, j)]


@step
def tables_around(x_mid: Ranks, centre: int, y_near: Ints, tree: Ints) -> float:
    """Widen the run of points from `low` to `high`, by one distance in x at a time."""
    n, low, high, total = len(x_mid), centre, centre + 1, 0.0
    clear(tree)
    while high - low < n:
        old_low, old_high = low, high
        left = distance(x_mid, centre, low - 1) if low > 0 else 2 * n
        reach = min(left, distance(x_mid, centre, high) if high < n else 2 * n)
        while low > 0 and distance(x_mid, centre, low - 1) == reach:
            low -= 1
            add_rank(tree, y_near[low], 1)
        while high < n and distance(x_mid, centre, high) == reach:
            add_rank(tree, y_near[high], 1)
            high += 1
        for first, stop in ((low, old_low), (old_high, high)):
            for j in range(first, stop):
                both = count_below(tree, y_near[j] + 1) - 1
                total += phi_squared(both, high - low - 2, y_near[j] - 1, n - 2)
    return total


@step
def phi_squared(both: int, in_x: int, in_y: int, points: int) -> float:
    margins = float(in_x * (points - in_x)) * float(in_y * (points - in_y))
    return float(both * points - in_x * in_y) ** 2 / margins if margins else 0.0
