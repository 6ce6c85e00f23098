"""Ccor's exact sweep for one pair at a time, to show what vector lanes gain."""

import numba
import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.measures.ccor.window import window_for


def integrals(y_rank: Ranks, bandwidth: float) -> Floats:
    window = window_for(y_rank.shape[1], bandwidth)
    return np.array([sweep(ranks, *window) for ranks in y_rank])


@numba.njit(fastmath=True)
def sweep(y_rank: Ranks, w: float, expected: float) -> float:
    n, k = len(y_rank), int(expected)
    strip = np.full(n + 2 * k + 3, n + 1 + w)
    strip[: k + 1] = -w
    entered = left = 0
    u = total = 0.0
    while u < n + 1:
        enters = entered + 1 - w if entered < n else np.float64(2 * n)
        leaves = left + 1 + w if left < n else np.float64(2 * n)
        event, end = min(enters, leaves, n + 1), k + 1 + entered - left
        if event > u:
            total += (event - u) * deficit(strip[: end + k + 1], k, w, expected - k)
            u = event
        if enters <= leaves and entered < n:
            value, j = y_rank[entered] + 1.0, end
            while strip[j - 1] > value:
                strip[j] = strip[j - 1]
                j -= 1
            strip[j], entered = value, entered + 1
        elif left < n:
            for j in range(np.searchsorted(strip[:end], y_rank[left] + 1.0), end):
                strip[j] = strip[j + 1]
            left += 1
    return total / ((n + 1) ** 2 * expected)


@numba.njit(fastmath=True)
def deficit(strip: Floats, k: int, w: float, part: float) -> float:
    near, far = strip[k:], strip[k + 1 :]
    low = high = 0.0
    for j in range(len(far)):
        low += max(near[j] - strip[j] - 2 * w, 0.0)
        high += max(far[j] - strip[j] - 2 * w, 0.0)
    return (1 - part) * low + part * high
