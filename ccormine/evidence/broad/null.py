"""The broad test's p. Its null distribution depends on n alone, and is stored as quantiles."""

import functools
from pathlib import Path

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.significance import SMALLEST_P

STORED = Path(__file__).with_name("quantiles.csv")
# A box comes into use at twice its longer side, so both sides of those sizes are here.
LADDER = (10, 11, 12, 13, 15, 16, 18, 21, 25, 31, 32, 38, 48, 63, 64, 85, 128, 200, 400, 1000, 4000)
LEVELS = np.array(
    [
        0.999,
        0.99,
        0.95,
        0.9,
        0.8,
        0.65,
        0.5,
        0.35,
        0.2,
        0.1,
        0.05,
        0.02,
        0.01,
        3e-3,
        1e-3,
        3e-4,
        1e-4,
        3e-5,
    ]
)
# Beyond the last level, log p falls as it did over the last few, but never faster than in theory.
LAST_FEW = 5


def p_at(found: Floats, n: int) -> Floats:
    quantiles, logs = quantiles_for(n), np.log(LEVELS)
    slope = min((logs[-LAST_FEW] - logs[-1]) / (quantiles[-1] - quantiles[-LAST_FEW]), 1)
    beyond = slope * (found - quantiles[-1]).clip(0)
    return np.exp(np.interp(found, quantiles, logs, left=0) - beyond).clip(SMALLEST_P)


@functools.lru_cache(maxsize=1 << 14)
def quantiles_for(n: int) -> Floats:
    places = -1 / np.sqrt(LADDER)
    return np.array([np.interp(-1 / np.sqrt(n), places, column) for column in stored().T])


@functools.cache
def stored() -> Floats:
    return np.loadtxt(STORED, delimiter=",")[:, 1:]
