"""Spearman's ρ: the linear correlation of average ranks."""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    correlate_ranks(batch, out)
    return out


@kernel
def correlate_ranks(batch: Batch, out: Floats) -> None:
    for pair in range(len(out)):
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        n = stop - start
        # Integer sums vectorise, and are exact. Each block's stays below 2⁶².
        block = (1 << 62) // (n * n)
        xy = xx = yy = 0.0
        while start < stop:
            end = start + min(block, stop - start)
            x_mid, y_mid = batch.x_mid[start:end], batch.y_mid[start:end]
            block_xy = block_xx = block_yy = 0
            for i in range(len(x_mid)):
                # Products of 32 bits are much the faster in vectors.
                x, y = int(np.int32(x_mid[i] - (n + 1)) + 0), int(np.int32(y_mid[i] - (n + 1)) + 0)
                block_xy += x * y
                block_xx += x * x
                block_yy += y * y
            xy, xx, yy, start = xy + block_xy, xx + block_xx, yy + block_yy, end
        out[pair] = min(max(xy / math.sqrt(xx * yy), -1.0), 1.0)
