"""For windows of several sizes, Ccor with the scatter of the counts taken out.

Where the density is c, the count in a window of w × w ranks follows Fisher's noncentral
hypergeometric distribution with mean c·w²/n. So the histogram of the count over all places is a
mixture over c. EM finds the share of the square at each c, and Ccor is Σ share·(1 − c)₊.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import load, splat, store, total

# T = w²/n, the count under independence.
EXPECTED = (0.5, 1, 2, 4, 8, 16, 32, 64, 128)
STEPS = 60  # of EM
ODDS = np.array([0, 0.07, 0.16, 0.28, 0.42, 0.6, 0.8, 1, 1.25, 1.6, 2.1, 2.9, 4.2, 7, 15, 80])
PARTS = 16  # of the mixture

workspace = Workspace()


class Window(NamedTuple):
    width: int
    stride: int  # between its places, in ranks
    chances: Floats  # flat, in the order (count, part); the last count stands for all above
    deficits: Floats  # (1 − c)₊ of each part


def widths_for(n: int) -> list[int]:
    wanted = [count for count in EXPECTED if count <= max(n / 8, 1)]
    return sorted({round(math.sqrt(count * n)) for count in wanted})


@functools.lru_cache(maxsize=1 << 13)
def window_of(n: int, width: int) -> Window:
    expected = width * width / n
    last = min(width, round(4 * expected + 10))
    k = np.arange(min(width, 100 * last))
    ratios = np.log((width - k) ** 2.0 / ((k + 1) * (n - 2 * width + k + 1)))
    logs = np.cumsum(np.vstack((np.zeros(PARTS), ratios[:, None] + np.log(ODDS + 1e-30))), axis=0)
    chances = np.exp(logs - logs.max(axis=0))
    chances /= chances.sum(axis=0)
    densities = (chances * np.arange(len(chances))[:, None]).sum(axis=0) / expected
    chances[last] = chances[last:].sum(axis=0)
    stride = max(round(width / (3 if expected < 3 else 6)), 1)
    return Window(width, stride, chances[: last + 1].ravel() + 1e-100, (1 - densities).clip(0))


def by_window(y_rank: Ranks) -> Floats:
    """Shaped (window, pair), for `y_rank` shaped (pair, n)."""
    n = y_rank.shape[1]
    out = np.empty((len(widths := widths_for(n)), len(y_rank)))
    for width, row in zip(widths, out, strict=True):
        window = window_of(n, width)
        counts = workspace("counts", np.int64, n // window.stride + 2)
        histogram = workspace("histogram", np.int64, len(window.chances) // PARTS)
        estimate_all(y_rank, window, counts, histogram, np.empty(PARTS), row)
    return out


@kernel
def estimate_all(
    y_rank: Ranks, window: Window, changes: Ints, histogram: Ints, shares: Floats, out: Floats
) -> None:
    for pair in range(len(out)):
        places = count_places(y_rank[pair], window, changes, histogram)
        fit_mixture(histogram, places, window.chances, shares)
        out[pair] = 0.0
        for part in range(PARTS):
            out[pair] += shares[part] * window.deficits[part]


@step
def count_places(y_rank: Ranks, window: Window, changes: Ints, histogram: Ints) -> int:
    """Windows wrap at the edges. `changes` has the differences between counts along a strip."""
    n, width, stride = len(y_rank), window.width, window.stride
    side, last = (n + stride - 1) // stride, len(histogram) - 1
    for i in range(len(changes)):
        changes[i] = 0
    for i in range(len(histogram)):
        histogram[i] = 0
    entered = left = 0
    for start in range(0, n, stride):
        for i in range(entered, start + width):
            mark(y_rank[i if i < n else i - n] + 0, 1, n, window, changes)
        for i in range(left, start):
            mark(y_rank[i] + 0, -1, n, window, changes)
        entered, left, count = start + width, start, 0
        for place in range(side):
            count += changes[place]
            histogram[np.uint64(min(count, last))] += 1
    return side * side


@step
def mark(rank: int, change: int, n: int, window: Window, changes: Ints) -> None:
    stride, first = np.uint32(window.stride), rank - window.width + 1
    changes[np.uint32(rank) // stride + 1] -= change
    if first < 0:
        changes[0] += change
        first += n
    changes[np.uint32(first + window.stride - 1) // stride] += change


@step
def fit_mixture(histogram: Ints, places: int, chances: Floats, out: Floats) -> None:
    shares = splat(1 / PARTS, load(out, 0, PARTS))
    for _ in range(STEPS):
        credit = splat(0.0, shares)
        for count in range(len(histogram)):
            if histogram[count]:
                row = load(chances, count * PARTS, PARTS)
                credit += row * splat(histogram[count] / total(row * shares), shares)
        shares = shares * credit * splat(1 / places, shares)
    store(out, 0, shares)
