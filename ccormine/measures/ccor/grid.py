"""Ccor's integral in linear time, for long tables: exact counts on a grid, and trapezoids.

Cells have side 2w/CELLS, so a window is exactly CELLS × CELLS of them. Points come in the order
of x, so one row of nodes is all the memory needed.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import kernel
from ccormine.kernels.vectors import load, splat, store
from ccormine.measures.ccor.window import Window

CELLS = 32


class Grid(NamedTuple):
    """The nodes at which the density is counted. They are the same along both axes."""

    cells_per_rank: float
    weights: Floats  # of each node; they sum to 1
    # Node i counts the ranks from below[i] to below[i + CELLS], the first rank being 0.
    below: Ints


def grid_for(n: int, window: Window) -> Grid:
    cells_per_rank = CELLS / (2 * window.half_width)
    side = (n + 1) * cells_per_rank
    whole = math.floor(side)
    part = side - whole
    weights = np.ones(whole + 2)
    weights[0] = 0.5
    # The last cell sticks out of the square: interpolate between its nodes.
    weights[whole:] = 0.5 + part - part * part / 2, part * part / 2
    borders = np.arange(len(weights) + CELLS) - CELLS // 2
    # Find each border by the kernel's own arithmetic, so that rounding treats x and y alike.
    below = np.floor(borders / cells_per_rank).astype(np.int64) - 1
    for _ in range(2):
        below += (below + 1) * cells_per_rank < borders
    return Grid(cells_per_rank, weights / side, below.clip(0, n))


def integrate(y_rank: Ranks, window: Window) -> Floats:
    """Ĉ for each row of `y_rank`, shaped (pair, n)."""
    grid = grid_for(y_rank.shape[1], window)
    out = np.empty(len(y_rank))
    counts = np.empty(len(grid.below), np.uint32)
    integrate_all(y_rank, grid, window.expected, counts, out)
    return out


@kernel
def integrate_all(y_rank: Ranks, grid: Grid, expected: float, counts: Ranks, out: Floats) -> None:
    weights, below, nodes = grid.weights, grid.below, len(grid.weights)
    one = splat(1, load(counts, 0, CELLS))
    k = np.uint32(expected)
    inside = counts[CELLS // 2 - 1 :]  # the ends of `counts` take what falls outside the square
    for pair in range(len(out)):
        ranks = y_rank[pair]
        for i in range(len(counts)):
            counts[i] = 0
        entered = left = 0
        total = 0.0
        for node in range(nodes):
            for i in range(entered, below[node + CELLS]):
                cell = int((ranks[i] + 1) * grid.cells_per_rank)
                store(counts, cell, load(counts, cell, CELLS) + one)
            for i in range(left, below[node]):
                cell = int((ranks[i] + 1) * grid.cells_per_rank)
                store(counts, cell, load(counts, cell, CELLS) - one)
            entered, left = below[node + CELLS], below[node]

            sparse_nodes = sparse_count = np.uint32(0)
            for i in range(1, nodes - 2):
                sparse = inside[i] <= k
                sparse_nodes = np.uint32(sparse_nodes + sparse)
                sparse_count = np.uint32(sparse_count + inside[i] * sparse)
            row = (sparse_nodes * expected - sparse_count) * 2 * weights[0]
            for i in (0 * nodes, nodes - 2, nodes - 1):  # a literal 0 would be of another type
                row += weights[i] * max(expected - inside[i], 0.0)
            total += weights[node] * row
        out[pair] = total / expected
