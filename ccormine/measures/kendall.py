"""Kendall's τ-b, in O(n log n)."""

import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.kernels.compiler import kernel
from ccormine.kernels.counting import add_rank, clear, count_below
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    count_inversions(batch, np.empty(longest(batch) + 2, np.int64), out)
    return out


@kernel
def count_inversions(batch: Batch, memory: Ints, out: Floats) -> None:
    """Points come by (x, y), so an earlier point with a larger y is a discordant one."""
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        n = len(x_mid)
        tree = memory[: n + 2]
        clear(tree)
        discordant = x_ties = y_ties = both_tied = x_run = both_run = 0
        for i in range(n):
            same_x = i > 0 and x_mid[i] == x_mid[i - 1]
            x_run = x_run + 1 if same_x else 0
            both_run = both_run + 1 if same_x and y_mid[i] == y_mid[i - 1] else 0
            rank = y_mid[i] // 2
            not_above = count_below(tree, rank + 1)
            discordant += i - not_above
            y_ties += not_above - count_below(tree, rank)
            x_ties, both_tied = x_ties + x_run, both_tied + both_run
            add_rank(tree, rank, 1)
        total = n * (n - 1) // 2
        balance = total - x_ties - y_ties + both_tied - 2 * discordant
        out[pair] = balance / math.sqrt(float(total - x_ties) * float(total - y_ties))
