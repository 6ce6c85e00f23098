"""φcor = √(φ² / (1 + φ²)), where φ² = ∬c² − 1 is Pearson's mean square contingency.

∬c² is the mean of c at the points. There c is estimated by the other points in Ccor's window,
over the number that independence would put in it, which corrects for the square's edges.
"""

import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.kernels.compiler import kernel
from ccormine.kernels.counting import add_rank, clear, count_below, others_within
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest

# Rounding leaves about this much of φ² where the truth is 0, and the root would magnify it.
ROUNDING = 1e-12


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    mean_densities(batch, settings.bandwidth, np.empty(longest(batch) + 1, np.int64), out)
    return out


@kernel
def mean_densities(batch: Batch, bandwidth: float, memory: Ints, out: Floats) -> None:
    for pair in range(len(out)):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n = len(y_rank)
        reach = max(int(bandwidth * n**-0.25 * (n + 1)), 1)
        strip = memory[: n + 1]
        clear(strip)
        for i in range(min(reach, n)):
            add_rank(strip, y_rank[i], 1)
        total = 0.0
        for i in range(n):
            if i + reach < n:
                add_rank(strip, y_rank[i + reach], 1)
            if i > reach:
                add_rank(strip, y_rank[i - reach - 1], -1)
            rank = y_rank[i] + 0
            near = count_below(strip, min(rank + reach + 1, n)) - 1
            near -= count_below(strip, max(rank - reach, 0))
            total += near * (n - 1) / (others_within(i, reach, n) * others_within(rank, reach, n))
        squared = 1 - n / total
        out[pair] = math.sqrt(squared) if squared > ROUNDING else 0.0
