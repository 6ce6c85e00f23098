"""A few hundred numbers that say what a pair's points look like.

Most are means of φⱼ(u)·φₖ(v), with φⱼ(u) = √2·cos(jπu). On ranks, (1, 1) is the slope, (2, 1) a
hump and (1, 2) a fork. With values along one axis they show what ranks hide: the gap between two
clusters, and whether a fan's middle is filled.
"""

import numpy as np

from ccormine.arrays import Floats

FINE, COARSE = 10, 5  # orders of φ
FAST_BANDS = (4, 8, 12, 20, 32)  # borders of the orders whose power is summed, for fast waves
GAIN = 8  # brings faint coefficients to about 1


def outline(points: Floats) -> Floats:
    """`points` is shaped (4, point), as in a `Picture`."""
    x, y, u, v = points
    across, up = cosines(u, FAST_BANDS[-1] + 1), cosines(v, FAST_BANDS[-1] + 1)
    x_scaled, x_traits = margin(x)
    y_scaled, y_traits = margin(y)
    ranks = across[1:] @ up[1:].T / len(u)
    blocks = (
        ranks[:FINE, :FINE],
        across[:COARSE] @ cosines(y_scaled, FINE + 1)[1:].T / len(u),
        cosines(x_scaled, FINE + 1)[1:] @ up[:COARSE].T / len(u),
    )
    power = ranks**2 - 1 / len(u)
    bands = np.add.reduceat([power[:, 0], power[0], power[:, 1], power[1]], FAST_BANDS[:-1], axis=1)
    signed = np.concatenate([*(block.ravel() for block in blocks), np.sqrt(bands.clip(0)).ravel()])
    return np.concatenate([np.arcsinh(GAIN * signed), x_traits, y_traits, [10 / len(u) ** 0.5]])


def cosines(places: Floats, orders: int) -> Floats:
    out = np.empty((orders, len(places)))
    out[0], out[1] = np.sqrt(2), np.sqrt(2) * np.cos(np.pi * places)
    twice = np.sqrt(2) * out[1]
    for order in range(2, orders):
        out[order] = twice * out[order - 1] - out[order - 2]
    return out


def margin(values: Floats) -> tuple[Floats, list[float]]:
    """The values from 0 to 1, outliers apart, with how tied they are and their widest gap."""
    ordered, n = np.sort(values) / 2, len(values)  # halved, so that no difference overflows
    low, high = ordered[n // 100], ordered[-1 - n // 100]
    width = high - low or 1.0
    counts = np.diff(np.flatnonzero(np.concatenate(([1], np.diff(ordered), [1]))))
    middle, reach = ordered[n // 12 : n - n // 12], max(n // 50, 1)
    gap = (middle[reach:] - middle[:-reach]).max() / (middle[-1] - middle[0] or 1.0)
    traits = [3 * np.sqrt(((counts / n) ** 2).sum()), 4 / np.sqrt(len(counts)), 4 * gap]
    return ((values / 2).clip(low, high) - low) / width, traits


def mirror_signs(size: int) -> Floats:
    """What an outline is multiplied by when x, y, neither or both run backwards: (x, y, entry)."""
    fine, coarse = np.arange(1, FINE + 1), np.arange(COARSE)
    signs = np.ones((2, 2, size))
    for x, y in np.ndindex(2, 2):
        orders = [(fine, fine), (coarse, fine), (fine, coarse)]
        flips = np.concatenate([np.add.outer(x * j, y * k).ravel() for j, k in orders])
        signs[x, y, : len(flips)] = (-1.0) ** flips
    return signs
