"""Break ties at random, with randomness that comes from the pair's own values.

Average ranks would pile points on lines, and ranks by position would read the order of the rows
as dependence. Seeding the shuffles with a hash of the pair's table of counts makes the result
independent of the order of rows, of which column is x, and of every other column.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step
from ccormine.kernels.hashing import GOLDEN, HALF, hash_points, mix


class Shuffle(NamedTuple):
    """One list of the points, by (x, y) or by (y, x)."""

    first: Ranks  # for each position, where its group of ties starts
    rank: Ranks  # the position after shuffling


@step
def break_ties(
    x_mid: Ranks, y_mid: Ranks, seed: np.uint64, by_x: Shuffle, by_y: Shuffle, out: Ranks
) -> None:
    """Shuffle both lists. `out` comes with each point's position in `by_y`, and gets `y_rank`."""
    n = len(out)
    x_state, y_state = hash_points(x_mid, y_mid, seed)
    if x_state == y_state:  # one shuffle for both would turn a symmetric table into a line
        y_state = mix(y_state + GOLDEN)
    shuffle_groups(by_x, n, x_state)
    shuffle_groups(by_y, n, y_state)
    y_rank = by_x.first
    for i in range(n):
        y_rank[i] = by_y.rank[out[i]]
    for i in range(n):
        out[by_x.rank[i]] = y_rank[i]


@step
def shuffle_groups(points: Shuffle, n: int, state: np.uint64) -> None:
    """Fisher and Yates's shuffle within each group, with the draws made first so they vectorise."""
    draws, rank = points.first, points.rank
    for i in range(n):
        choices = np.uint32(i + 1 - draws[i])
        draws[i] += ((mix(state + np.uint64(i) * GOLDEN) >> HALF) * np.uint64(choices)) >> HALF
    for i in range(n):
        rank[i] = rank[draws[i]]
        rank[draws[i]] = i
