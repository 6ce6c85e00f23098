"""Ccor over many windows: the largest estimate, each less what noise would leave in it."""

import functools
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.measures.ccor.estimate import rounded
from ccormine.measures.ccor.windows import by_window, widths_for
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, equal_size_runs


class Constants(NamedTuple):
    """Noise leaves scale·T^−power in the estimate of a window that expects T points."""

    scale: float
    power: float
    blur: float  # times what the next wider window loses, is what this one is taken to lose


FITTED = Constants(0.14, 0.58, 1.65)  # by `python -m benchmarks.multi_fit`


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    for run, y_rank in equal_size_runs(batch):
        out[run] = combined(by_window(y_rank), y_rank.shape[1])
    return rounded(out)


def combined(estimates: Floats, n: int, constants: Constants = FITTED) -> Floats:
    """`estimates` is shaped (window, pair)."""
    both = np.hstack((estimates, of_a_line(n)))
    expected = np.square(widths_for(n))[:, None] / n
    noise = constants.scale * expected**-constants.power
    cleaned = np.sqrt((both**2 - noise**2).clip(0))
    cleaned[:-1] += constants.blur * (cleaned[:-1] - cleaned[1:]).clip(0)
    largest = cleaned.max(axis=0)
    return (largest[:-1] / largest[-1]).clip(0, 1)


@functools.lru_cache(maxsize=1 << 14)
def of_a_line(n: int) -> Floats:
    return by_window(np.arange(n, dtype=np.uint32)[None])
