"""Gini's γ = 2∬(|u + v − 1| − |u − v|) dC.

Ties are broken as for Ccor: on average ranks, two independent columns of mostly zeros score 0.14.
"""

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    compare_diagonals(batch, out)
    return out


@kernel
def compare_diagonals(batch: Batch, out: Floats) -> None:
    for pair in range(len(out)):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n, total = len(y_rank), 0
        for i in range(n):
            total += abs(i + y_rank[i] - (n - 1)) - abs(i - y_rank[i])
        out[pair] = total / (n * n // 2)
