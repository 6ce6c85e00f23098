"""Pearson's correlation of the values."""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, longest
from ccormine.pairs.values import standardise


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    correlate_values(batch, np.empty(longest(batch)), np.empty(longest(batch)), out)
    return out


@kernel
def correlate_values(batch: Batch, x: Floats, y: Floats, out: Floats) -> None:
    for pair in range(len(out)):
        rows = batch.rows[batch.starts[pair] : batch.starts[pair + 1]]
        standardise(batch.values[batch.x[pair]], rows, x)
        standardise(batch.values[batch.y[pair]], rows, y)
        xy = xx = yy = 0.0
        for i in range(len(rows)):
            xy += x[i] * y[i]
            xx += x[i] * x[i]
            yy += y[i] * y[i]
        out[pair] = min(max(xy / math.sqrt(xx * yy), -1.0), 1.0)
