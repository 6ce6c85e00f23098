"""Ccor1 and Ccor2: the dependence between blocks of columns, from nearest neighbours.

Around each point, the cube that holds k others is compared with its shadows in the blocks. Under
independence the product of the shadows' shares is the cube's own.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ccormine.arrays import Floats
from ccormine.measures.registry import ccor_neighbors

# Once a cube spans more than this of every axis, it blurs most shapes.
WIDEST_CUBE = 1 / 3


def ccor_between(blocks: Sequence[Floats], threads: int = 1) -> float:
    """The Ccor between blocks of columns.

    Each block is shaped (column, row), and each column holds the ranks from 0 to n − 1.
    """
    points = np.concatenate(blocks).T
    n, k = len(points), ccor_neighbors(len(points))
    tree = KDTree(points)
    order = tree.indices  # neighbours in a row make the queries kinder to the cache
    reach = tree.query(points[order], [k + 1], p=np.inf, workers=threads)[0][:, 0]
    independent = np.ones(n)
    for block in blocks:
        independent *= count_within(block[:, order], reach, threads) / (n - 1)
    return float(np.maximum(1 - independent / (k / (n - 1)), 0).mean())


def count_within(block: Floats, reach: Floats, threads: int) -> Floats:
    """Count, for each point, the others that are no further than its `reach`."""
    if len(block) == 1:
        return np.minimum(block[0], reach) + np.minimum(len(reach) - 1 - block[0], reach)
    tree = KDTree(block.T, leafsize=32)
    return tree.query_ball_point(block.T, reach, np.inf, workers=threads, return_length=True) - 1


def noise_floor(n: int) -> float:
    """About what independent blocks score: E(1 − G/k)₊ for G ~ Gamma(k)."""
    return 1 / math.sqrt(2 * math.pi * ccor_neighbors(n))


def rows_needed(columns: int) -> float:
    """The rows it takes for the cubes of independent columns to be within `WIDEST_CUBE`."""
    cubes = WIDEST_CUBE ** -min(columns, 100)
    return max(4 * cubes, (cubes / 4) ** 2)
