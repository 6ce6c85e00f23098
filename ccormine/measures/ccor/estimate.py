"""Ding and Li's copula correlation, with their correction for a finite sample."""

import functools
import math

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.measures.ccor import grid, sweep
from ccormine.measures.ccor.window import EXACT_UP_TO, window_for
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, equal_size_runs

RESOLUTION = 2.0**40


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    for run, y_rank in equal_size_runs(batch):
        out[run] = unclipped(y_rank, settings.bandwidth)
    return rounded(out)


def rounded(scores: Floats) -> Floats:
    """Rounding errors depend on which column is x. Without them, equal scores are truly equal."""
    return np.rint(scores.clip(0, 1) * RESOLUTION) / RESOLUTION


def unclipped(y_rank: Ranks, bandwidth: float) -> Floats:
    return rescale(integral(y_rank, bandwidth), y_rank.shape[1], bandwidth)


def integral(y_rank: Ranks, bandwidth: float) -> Floats:
    """Ĉ = ∬[1 − ĉ]₊ for each row of `y_rank`, shaped (pair, n)."""
    n = y_rank.shape[1]
    method = sweep if n <= EXACT_UP_TO else grid
    return method.integrate(y_rank, window_for(n, bandwidth))


def rescale(integrals: Floats, n: int, bandwidth: float) -> Floats:
    """NaN where the bandwidth is so narrow, or so wide, that it cannot tell a line from noise."""
    lowest, highest = extremes(n, bandwidth)
    return (integrals - lowest) / (highest - lowest if highest - lowest > 1e-6 else math.nan)


@functools.lru_cache(maxsize=1 << 16)
def extremes(n: int, bandwidth: float) -> tuple[float, float]:
    """Cmin and Cmax: Ĉ of an even lattice, and of y = x."""
    stride = math.ceil(2 * window_for(n, bandwidth).half_width)
    both = np.empty((2, n), np.uint32)
    runs = np.add.outer(
        np.arange(stride, dtype=np.uint32), np.arange(0, n, stride, dtype=np.uint32)
    )
    both[0] = runs[runs < n]
    both[1] = np.arange(n, dtype=np.uint32)
    lowest, highest = integral(both, bandwidth)
    return float(lowest), float(highest)
