"""Mutual information in nats, by the first estimator of Kraskov, Stögbauer and Grassberger.

I = ψ(k) + ψ(n) − ⟨ψ(nx + 1) + ψ(ny + 1)⟩. Euler's constant cancels, so the harmonic number
H(m) stands in for ψ(m + 1).
"""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.kernels.counting import others_within
from ccormine.kernels.neighbors import distance_to_neighbor
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest

# Rounding leaves about this much where the estimate is 0, and micor's root would magnify it.
ROUNDING = 1e-12


def scores(batch: Batch, settings: Settings) -> Floats:
    """Shaped (2, pair): in nats, and on Linfoot's scale, where a Gaussian pair scores its |ρ|."""
    out = blank_scores(batch)
    harmonic = np.append(0, np.cumsum(1 / np.arange(1, longest(batch))))
    estimate_all(batch, settings.neighbors, harmonic, out)
    return np.array([out, np.sqrt(-np.expm1(-2 * out))])


@kernel
def estimate_all(batch: Batch, k: int, harmonic: Floats, out: Floats) -> None:
    for pair in range(len(out)):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n = len(y_rank)
        if k >= n:
            out[pair] = math.nan
            continue
        distance, total = k, 0.0
        for i in range(n):
            distance = distance_to_neighbor(y_rank, i, k, distance)
            total += harmonic[k - 1] - harmonic[others_within(i, distance - 1, n)]
            total += harmonic[n - 1] - harmonic[others_within(y_rank[i], distance - 1, n)]
        out[pair] = total / n if total / n > ROUNDING else 0.0
