"""What can be calculated of Ĉ's distribution under independence: its mean, and nearly its sd."""

import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.kernels.compiler import kernel, step
from ccormine.measures.ccor.grid import CELLS, grid_for
from ccormine.measures.ccor.window import EXACT_UP_TO, Window, window_for

ORDERS = np.arange(2, 13)
# For each order k, the integral of (the share that two windows overlap)^k along one axis.
OVERLAP = 2 / (ORDERS + 1)
OVERLAP_ON_GRID = np.array(
    [((1 - np.abs(np.arange(-CELLS, CELLS)) / CELLS) ** k).sum() / CELLS for k in ORDERS]
)


def exact_mean(n: int, bandwidth: float) -> float:
    """A window that spans a ranks of x and b of y holds a hypergeometric count."""
    window = window_for(n, bandwidth)
    spans, weights = window_spans(n, window)
    distinct, which = np.unique(spans, return_inverse=True)
    return mean_deficit(n, window.expected, distinct, np.bincount(which, weights).astype(float))


def window_spans(n: int, window: Window) -> tuple[Ints, Floats]:
    """How many ranks a window spans as it moves along an axis, and for what share of the way."""
    if n > EXACT_UP_TO:
        grid = grid_for(n, window)
        return grid.below[CELLS:] - grid.below[:-CELLS], grid.weights
    ranks, w = np.arange(1, n + 1), window.half_width
    borders = np.sort(np.concatenate(([0, n + 1], ranks - w, ranks + w)).clip(0, n + 1))
    middles = (borders[1:] + borders[:-1]) / 2
    spans = ranks.searchsorted(middles + w) - ranks.searchsorted(middles - w)
    return spans, np.diff(borders) / (n + 1)


@kernel
def mean_deficit(n: int, expected: float, spans: Ints, weights: Floats) -> float:
    total = 0.0
    for i in range(len(spans)):
        for j in range(i + 1):
            a, b = spans[i], spans[j]
            deficit = expected - a * b / n + mean_surplus(n, a, b, expected)
            total += (1 if i == j else 2) * weights[i] * weights[j] * deficit
    return total / expected


@step
def mean_surplus(n: int, a: int, b: int, expected: float) -> float:
    """E(count − T)₊. T is at or above the mean, so the terms soon fade."""
    count = max(int(expected) + 1, a + b - n)
    if count > min(a, b):
        return 0.0
    chance = math.exp(log_choose(a, count) + log_choose(n - a, b - count) - log_choose(n, b))
    total = 0.0
    while chance > 1e-13:
        total += (count - expected) * chance
        chance *= (a - count) * (b - count) / ((count + 1.0) * (n - a - b + count + 1.0))
        count += 1
    return total


@step
def log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1.0) - math.lgamma(k + 1.0) - math.lgamma(n - k + 1.0)


def limiting_sd(n: int, bandwidth: float) -> float:
    """The sd if counts were Poisson and the square had no edges. Its error is of the order of h.

    Expanded in Charlier polynomials, the deficits of two windows that overlap by a share r have
    the covariance Σ aₖ² rᵏ. Ranks fix the margins, which removes the term k = 1. The deficit's
    second difference is zero except at ⌊T⌋ − 1 and ⌊T⌋, so two counts give each aₖ.
    """
    expected = window_for(n, bandwidth).expected
    whole = int(expected)
    coefficients = np.zeros(len(ORDERS))
    for count, weight in ((whole - 1, whole + 1 - expected), (whole, expected - whole)):
        if count >= 0:
            chance = math.exp(count * math.log(expected) - expected - math.lgamma(count + 1))
            coefficients += weight * chance * np.array(charlier(count, expected))
    overlap = OVERLAP if n <= EXACT_UP_TO else OVERLAP_ON_GRID
    variance = ((coefficients * overlap) ** 2 / (ORDERS * (ORDERS - 1))).sum()
    return 2 * bandwidth * n**-0.25 * math.sqrt(variance)


def charlier(count: int, mean: float) -> list[float]:
    """The first orthonormal polynomials of the Poisson distribution, at `count`."""
    values = [0.0, 1.0]
    for k in range(len(ORDERS) - 1):
        rising = (count - mean - k) * values[-1] - math.sqrt(k * mean) * values[-2]
        values.append(rising / math.sqrt((k + 1) * mean))
    return values[1:]
