"""Hellinger's, Tsallis's and Rényi's dependence: three functions of ∬c^α.

That is the mean of c^(α − 1) at the points, estimated from the square around each that reaches
its k-th neighbour (Leonenko, Pronzato and Savani, 2008). Its sides are counted in ranks that exist,
which corrects for the edges.
"""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.kernels.counting import others_within
from ccormine.kernels.neighbors import distance_to_neighbor
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch

NEIGHBORS = 3


def scores(batch: Batch, settings: Settings) -> Floats:
    """Shaped (3, pair). An estimate below 0 is given as 0."""
    alpha, means = settings.alpha, np.empty((2, len(batch.x)))
    average_all(batch, 1 - alpha, means)
    root, power = (
        (mean * math.gamma(NEIGHBORS) / math.gamma(NEIGHBORS + 1 - order)).clip(max=1)
        for mean, order in zip(means, (0.5, alpha), strict=True)
    )
    return np.array([1 - root, (1 - power) / (1 - alpha), np.log(1 / power) / (1 - alpha)])


@kernel
def average_all(batch: Batch, exponent: float, out: Floats) -> None:
    for pair in range(out.shape[1]):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n, distance, roots, powers = len(y_rank), NEIGHBORS, 0.0, 0.0
        for i in range(n):
            distance = distance_to_neighbor(y_rank, i, NEIGHBORS, distance)
            # The count that independence would put in the square, half way into its last rank.
            expected = 0.0
            for reach in (distance - 1, distance):
                expected += others_within(i, reach, n) * others_within(y_rank[i], reach, n)
            expected /= 2 * (n - 1)
            roots += math.sqrt(expected)
            powers += expected**exponent
        out[0, pair], out[1, pair] = roots / n, powers / n
