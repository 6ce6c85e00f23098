"""Ccor from nearest neighbours: the mean over the points of (1 − 1/ĉ)₊."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.kernels.compiler import kernel
from ccormine.kernels.counting import others_within
from ccormine.kernels.neighbors import distance_to_neighbor
from ccormine.measures.registry import Settings, ccor_neighbors
from ccormine.pairs.batch import Batch, blank_scores, sizes


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    average_all(batch, np.array([ccor_neighbors(n) for n in sizes(batch).tolist()]), out)
    return out


@kernel
def average_all(batch: Batch, neighbors: Ints, out: Floats) -> None:
    for pair in range(len(out)):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n, k = len(y_rank), neighbors[pair]
        distance, total = k, 0.0
        for i in range(n):
            distance = distance_to_neighbor(y_rank, i, k, distance)
            product = others_within(i, distance, n) * others_within(y_rank[i], distance, n)
            total += max(1 - product / (k * (n - 1)), 0.0)
        out[pair] = total / n
