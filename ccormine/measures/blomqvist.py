"""Blomqvist's β = 4C(½, ½) − 1.

Ties are broken as for Ccor, since a large group of them at the median lies on neither side.
"""

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    compare_quadrants(batch, out)
    return out


@kernel
def compare_quadrants(batch: Batch, out: Floats) -> None:
    """Blomqvist's β of each pair. Where n is odd, the points on a median are left out."""
    for pair in range(len(out)):
        y_rank = batch.y_rank[batch.starts[pair] : batch.starts[pair + 1]]
        n, agreeing, opposed = len(y_rank), 0, 0
        for i in range(n):
            product = (2 * i - (n - 1)) * (2 * y_rank[i] - (n - 1))
            agreeing += product > 0
            opposed += product < 0
        out[pair] = (agreeing - opposed) / (agreeing + opposed)
