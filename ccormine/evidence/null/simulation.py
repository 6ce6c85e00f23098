"""Ĉ of random permutations. They are the same on every machine, whatever --seed is."""

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import kernel
from ccormine.kernels.hashing import mix
from ccormine.measures.ccor import estimate as ccor
from ccormine.pairs.ties import Shuffle, shuffle_groups

POINTS_AT_A_TIME = 1 << 19


def simulate(n: int, bandwidth: float, draws: int) -> Floats:
    y_rank = np.zeros((32 * max(POINTS_AT_A_TIME // (32 * n), 1), n), np.uint32)
    integrals = []
    for first in range(0, draws, len(y_rank)):
        shuffle_rows(y_rank, np.empty(n, np.uint32), (n << 32) + first)
        integrals.append(ccor.integral(y_rank[: draws - first], bandwidth))
    return np.concatenate(integrals)


@kernel
def shuffle_rows(out: Ranks, one_group: Ranks, first_draw: int) -> None:
    for row in range(len(out)):
        for i in range(len(one_group)):
            one_group[i] = 0
        state = mix(np.uint64(first_draw + row))
        shuffle_groups(Shuffle(one_group, out[row]), len(one_group), state)
