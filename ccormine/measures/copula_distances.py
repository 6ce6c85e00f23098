"""The L¹, L² and L^∞ distances between the empirical copula and independence.

They are Schweizer and Wolff's σ and κ, and Hoeffding's Φ². Each is divided by its value for
y = x, which tends to the constants 1/12, 1/90 and 1/4 of their definitions.
"""

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import kernel, step
from ccormine.measures.registry import COPULA_NODES, Settings
from ccormine.pairs.batch import Batch


def scores(batch: Batch, settings: Settings) -> Floats:
    """Shaped (3, pair): σ, Φ² and κ."""
    out = np.empty((3, len(batch.x)))
    measure_all(batch, np.empty(COPULA_NODES), np.empty(COPULA_NODES), out)
    return out.clip(0, 1)


@kernel
def measure_all(batch: Batch, below: Floats, counts: Floats, out: Floats) -> None:
    for pair in range(out.shape[1]):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        nodes = min(len(y_rank), COPULA_NODES)
        out[0, pair], out[1, pair], out[2, pair] = measure(y_rank, below[:nodes], counts[:nodes])


@step
def measure(y_rank: Ranks, below: Floats, counts: Floats) -> tuple[float, float, float]:
    """Node j has below[j] ranks under it. Gaps are n² times C − Π."""
    n, nodes = len(y_rank), len(below)
    for j in range(nodes):
        below[j], counts[j] = ((j + 1) * n + nodes - 1) // nodes, 0.0
    entered = 0
    total = squares = peak = line_total = line_squares = line_peak = 0.0
    for i in range(nodes):
        for point in range(entered, int(below[i])):
            counts[y_rank[point] * nodes // n] += 1
        entered, inside = int(below[i]), 0.0
        for j in range(nodes):
            inside += counts[j]
            gap = abs(n * inside - below[i] * below[j])
            total, squares, peak = total + gap, squares + gap * gap, max(peak, gap)
            gap = n * min(below[i], below[j]) - below[i] * below[j]
            line_total, line_squares = line_total + gap, line_squares + gap * gap
            line_peak = max(line_peak, gap)
    return total / line_total, squares / line_squares, peak / line_peak
