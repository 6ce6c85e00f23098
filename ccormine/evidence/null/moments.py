"""The mean, sd and skew of Ĉ under independence, which depend on n and the bandwidth alone.

They are not smooth in n, because T passes whole numbers. But the mean is known exactly, and the
ratio of the sd to its limiting formula is smooth. So that ratio and the skew are simulated at a
ladder of sizes, and interpolated. For the default bandwidth the results are stored.
"""

import bisect
import functools
import math
import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.measures.ccor.window import EXACT_UP_TO
from ccormine.measures.registry import Settings
from ccormine.options import FEWEST_ROWS

STORED = Path(__file__).with_name("moments.csv")
STORED_BANDWIDTH = Settings().bandwidth
LADDER = (*range(FEWEST_ROWS, 125), *(round(EXACT_UP_TO / 2 ** (i / 4)) for i in range(16, -1, -1)))
DRAWS = 20_000  # leaves 0.5% of error in the sd, and 0.02 in the skew

one_simulation_at_a_time = threading.Lock()


class Moments(NamedTuple):
    mean: float
    sd: float
    skew: float


@functools.lru_cache(maxsize=1 << 16)
def null_moments(n: int, bandwidth: float) -> Moments:
    if bandwidth == STORED_BANDWIDTH and n <= EXACT_UP_TO:
        return Moments(*stored_moments()[n - FEWEST_ROWS, 1:].tolist())
    return modelled_moments(n, bandwidth, DRAWS)


@functools.cache
def stored_moments() -> Floats:
    return np.loadtxt(STORED, delimiter=",", skiprows=1)


def modelled_moments(n: int, bandwidth: float, draws: int) -> Moments:
    from ccormine.evidence.null.theory import exact_mean, limiting_sd

    if n > EXACT_UP_TO:
        # What sets both apart from their limits, 1 and 0, fades with h.
        if bandwidth == STORED_BANDWIDTH:
            _, sd, skew = null_moments(EXACT_UP_TO, bandwidth)
            ratio = sd / limiting_sd(EXACT_UP_TO, bandwidth)
        else:
            ratio, skew = rung(EXACT_UP_TO, bandwidth, draws)
        fading = (EXACT_UP_TO / n) ** 0.25
        ratio, skew = ratio**fading, skew * fading
    else:
        above = bisect.bisect_left(LADDER, n)
        sizes = LADDER[above - (LADDER[above] != n) : above + 1]
        rungs = np.array([rung(size, bandwidth, draws) for size in sizes])
        ratio, skew = (float(np.interp(math.log(n), np.log(sizes), column)) for column in rungs.T)
    return Moments(exact_mean(n, bandwidth), ratio * limiting_sd(n, bandwidth), skew)


def rung(n: int, bandwidth: float, draws: int) -> tuple[float, float]:
    with one_simulation_at_a_time:  # or every thread would run the same one
        return simulated_ratio_and_skew(n, bandwidth, draws)


@functools.lru_cache(maxsize=1 << 12)
def simulated_ratio_and_skew(n: int, bandwidth: float, draws: int) -> tuple[float, float]:
    from ccormine.evidence.null.simulation import simulate
    from ccormine.evidence.null.theory import limiting_sd

    integrals = simulate(n, bandwidth, draws)
    deviations = integrals - integrals.mean()
    sd = max(math.sqrt((deviations**2).mean()), 1e-12)
    return sd / limiting_sd(n, bandwidth), float((deviations**3).mean()) / sd**3
