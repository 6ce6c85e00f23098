"""Nearest neighbours among a pair's ranks, in the maximum norm."""

import numpy as np

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step


@step
def distance_to_neighbor(y_rank: Ranks, i: int, k: int, guess: int) -> int:
    """The distance from point i to its k-th neighbour (k < n), by doubling and bisection."""
    too_near, far_enough = 0, guess
    while count_neighbors(y_rank, i, far_enough) < k:
        too_near, far_enough = far_enough, 2 * far_enough
    while far_enough - too_near > 1:
        middle = (too_near + far_enough) // 2
        if count_neighbors(y_rank, i, middle) < k:
            too_near = middle
        else:
            far_enough = middle
    return far_enough


@step
def count_neighbors(y_rank: Ranks, i: int, distance: int) -> int:
    """Unsigned differences wrap, so one comparison tests both ends, and the loop vectorises."""
    strip = y_rank[max(i - distance, 0) : i + distance + 1]
    lowest, width = np.uint32(y_rank[i] - distance), np.uint32(2 * distance)
    count = np.uint32(0)
    for j in range(len(strip)):
        count = np.uint32(count + (np.uint32(strip[j] - lowest) <= width))
    return int(count) - 1
