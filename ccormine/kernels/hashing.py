"""Random numbers that are a function of the data and the seed, and of nothing else."""

import numpy as np

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)
MULTIPLIER = np.uint64(0xD6E8FEB86659FD93)


@step
def mix(state: np.uint64) -> np.uint64:
    """A bijection on 64 bits in which every input bit reaches every output bit."""
    state = (state ^ (state >> HALF)) * MULTIPLIER
    state = (state ^ (state >> HALF)) * MULTIPLIER
    return state ^ (state >> HALF)


@step
def hash_points(x_mid: Ranks, y_mid: Ranks, seed: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Hashes of the points as (x, y) and as (y, x). Sums, so the order of points is irrelevant."""
    x_state = y_state = mix(seed + GOLDEN)
    for i in range(len(x_mid)):
        x, y = np.uint64(x_mid[i]), np.uint64(y_mid[i])
        x_state += mix((x << HALF) | y)
        y_state += mix((y << HALF) | x)
    return x_state, y_state
