"""Székely's distance correlation, in O(n log n).

With a = |xᵢ − xⱼ| and b = |yᵢ − yⱼ|, n⁴·dCov² = n²·Σab − 2n·Σ a₍ᵢ·₎b₍ᵢ·₎ + Σa·Σb. Only Σab is hard:
it is Σ(xᵢ − xⱼ)(yᵢ − yⱼ) with the sign turned for discordant points, which a Fenwick tree finds.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import lane, load, splat, store, with_lane
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest

# A node of the tree sums 1, x, y and xy over its points.
MOMENTS = 4
# Rounding leaves about this much of dcor² where the truth is 0, and the root would magnify it.
ROUNDING = 1e-13
IN_BANDS_FROM, BAND = 1 << 15, 512  # rows, and ranks of y

workspace = Workspace()


class Memory(NamedTuple):
    x: Floats
    y: Floats
    tree: Floats
    y_count: Floats  # by y's rank
    y_distances: Floats  # by y's rank


def memory_for(batch: Batch) -> Memory:
    n = longest(batch) + 1
    shapes = zip(Memory._fields, (n, n, MOMENTS * n, n, n), strict=True)
    return Memory(*(workspace(name, np.float64, size) for name, size in shapes))


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    correlate_ranks(batch, memory_for(batch), out)
    return out


@kernel
def correlate_ranks(batch: Batch, memory: Memory, out: Floats) -> None:
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        for i in range(len(x_mid)):
            memory.x[i] = x_mid[i] - (len(x_mid) + 1.0)
            memory.y[i] = y_mid[i] - (len(x_mid) + 1.0)
        out[pair] = distance_correlation(y_mid, memory)


@step
def distance_correlation(y_mid: Ranks, memory: Memory) -> float:
    """The distance correlation of one pair.

    Of memory.x, which is sorted, and memory.y, whose order `y_mid` gives. Both are centred.
    """
    n, x, y = len(y_mid), memory.x, memory.y
    sum_y_distances(y_mid, memory)
    a_total = b_total = aa_rows = ab_rows = bb_rows = xx = yy = xy = x_below = 0.0
    for i in range(n):
        a = (2 * i - n) * x[i] - 2 * x_below
        b = memory.y_distances[y_mid[i] >> 1]
        x_below += x[i]
        a_total, b_total = a_total + a, b_total + b
        aa_rows, ab_rows, bb_rows = aa_rows + a * a, ab_rows + a * b, bb_rows + b * b
        xx, xy, yy = xx + x[i] * x[i], xy + x[i] * y[i], yy + y[i] * y[i]
    ab = 4 * concordant_products(y_mid, memory) - 2 * n * xy
    covariance = n * (n * ab - 2 * ab_rows) + a_total * b_total
    x_variance = n * (2.0 * n * n * xx - 2 * aa_rows) + a_total * a_total
    y_variance = n * (2.0 * n * n * yy - 2 * bb_rows) + b_total * b_total
    squared = covariance / math.sqrt(x_variance * y_variance)
    return math.sqrt(min(squared, 1.0)) if squared > ROUNDING else 0.0


@step
def sum_y_distances(y_mid: Ranks, memory: Memory) -> None:
    """For each rank of y, the sum of its distances to all points."""
    n, count, distances = len(y_mid), memory.y_count, memory.y_distances
    for rank in range(n + 1):
        count[rank] = distances[rank] = 0.0
    for i in range(n):
        count[y_mid[i] >> 1] += 1.0
        distances[y_mid[i] >> 1] = memory.y[i]
    points_below = y_below = 0.0
    for rank in range(n + 1):
        y = distances[rank]
        distances[rank] = (2 * points_below - n) * y - 2 * y_below
        points_below += count[rank]
        y_below += count[rank] * y


@step
def concordant_products(y_mid: Ranks, memory: Memory) -> float:
    """Σ (xᵢ − xⱼ)(yᵢ − yⱼ) over j < i with yⱼ ≤ yᵢ."""
    if len(y_mid) >= IN_BANDS_FROM:
        return products_in_bands(y_mid, memory)
    tree, total = memory.tree[: MOMENTS * (len(y_mid) + 1)], 0.0
    empty(tree)
    for i in range(len(y_mid)):
        rank = (y_mid[i] >> 1) + 0
        total += visit(tree, rank, rank, memory.x[i], memory.y[i])
    return total


@step
def products_in_bands(y_mid: Ranks, memory: Memory) -> float:
    """Between bands of y, and then within each, so that every tree stays in the cache."""
    n = len(y_mid)
    bands, size = n // BAND + 1, MOMENTS * (max(n // BAND + 1, BAND) + 1)
    ends, points, listed = memory.y_count, memory.tree[size:], 0.0
    for band in range(bands):
        in_band = 0.0
        for count in ends[band * BAND : min((band + 1) * BAND, n + 1)]:
            in_band += count
        ends[band], listed = listed, listed + in_band

    tree, total = memory.tree[: MOMENTS * (bands + 1)], 0.0
    empty(tree)
    for i in range(n):
        x, y, rank = memory.x[i], memory.y[i], (y_mid[i] >> 1) + 0
        band = rank // BAND
        total += visit(tree, band, band + 1, x, y)
        at = 3 * int(ends[band])
        points[at], points[at + 1], points[at + 2] = x, y, rank % BAND + 1
        ends[band] += 1
    for band in range(bands):
        tree, within = memory.tree[: MOMENTS * (BAND + 1)], 0.0
        empty(tree)
        for at in range(3 * int(ends[band - 1]) if band else 0, 3 * int(ends[band]), 3):
            rank = int(points[at + 2])
            within += visit(tree, rank, rank, points[at], points[at + 1])
        total += within
    return total


@step
def empty(tree: Floats) -> None:
    for i in range(len(tree)):
        tree[i] = 0.0


@step
def visit(tree: Floats, up_to: int, node: int, x: float, y: float) -> float:
    """Σ (x − xⱼ)(y − yⱼ) over the tree's points up to a node. Then this one joins, at `node`."""
    below = zero = splat(0, load(tree, 0, MOMENTS))
    while up_to > 0:
        below = below + load(tree, MOMENTS * up_to, MOMENTS)
        up_to &= up_to - 1
    point = with_lane(with_lane(with_lane(splat(1, zero), 1, x), 2, y), 3, x * y)
    while MOMENTS * node < len(tree):
        store(tree, MOMENTS * node, load(tree, MOMENTS * node, MOMENTS) + point)
        node += node & -node
    return x * y * lane(below, 0) - y * lane(below, 1) - x * lane(below, 2) + lane(below, 3)
