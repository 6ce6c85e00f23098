"""Chatterjee's ξ (2021), in the direction in which it is larger."""

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import kernel, step
from ccormine.kernels.counting import sort_mids
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest


def score(batch: Batch, settings: Settings) -> Floats:
    out, n = blank_scores(batch), longest(batch)
    both_directions(batch, np.empty((3, n), np.uint32), np.empty(2 * n + 1, np.int64), out)
    return out


@kernel
def both_directions(batch: Batch, memory: Ranks, counts: Ints, out: Floats) -> None:
    for pair in range(len(out)):
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        y_rank = batch.y_rank[start:stop]
        x_rank, sorted_y, not_above = memory[0][: stop - start], memory[1], memory[2]
        sort_mids(batch.y_mid[start:stop], counts, sorted_y)
        for i in range(len(y_rank)):
            x_rank[y_rank[i]] = i
        forward = one_direction(y_rank, sorted_y, not_above)
        out[pair] = max(forward, one_direction(x_rank, batch.x_mid[start:stop], not_above))


@step
def one_direction(ranks: Ranks, sorted_mid: Ranks, not_above: Ranks) -> float:
    """`ranks` are the response's, in the order of the predictor. Its own ties are put back."""
    n, first, spread, jumps = len(ranks), 0, 0.0, 0
    for rank in range(n):
        if sorted_mid[rank] != sorted_mid[first]:
            first = rank
        not_above[rank] = sorted_mid[rank] - first - 1
        spread += first * (n - first)
    for i in range(1, n):
        jumps += abs((not_above[ranks[i]] + 0) - (not_above[ranks[i - 1]] + 0))
    return 1 - n * (jumps / (2 * spread))
