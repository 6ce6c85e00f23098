"""The randomized dependence coefficient of Lopez-Paz, Hennig and Schölkopf (2013).

It is the largest canonical correlation between random sines of the two columns' average ranks.
Both columns get the same sines, so that it does not matter which is x.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import kernel, step
from ccormine.kernels.counting import sort_mids
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, longest

# The authors' settings, and the tolerance with which R's `cancor` drops a dependent column.
SINES, SCALE, TOLERANCE = 20, 1 / 12, 1e-7
# Such slow sines are so alike that about four are left.
MOST_DIRECTIONS = 8


class Memory(NamedTuple):
    x_basis: Floats  # (direction, rank)
    y_basis: Floats
    sorted_y: Ranks
    counts: Ints


def draw_sines(seed: int) -> Floats:
    """Frequencies and phases."""
    return SCALE * np.random.default_rng(seed).normal(size=(2, SINES))


def score(batch: Batch, settings: Settings) -> Floats:
    n = longest(batch)
    x_basis, y_basis = np.empty((2, MOST_DIRECTIONS, n))
    memory = Memory(x_basis, y_basis, np.empty(n, np.uint32), np.empty(2 * n + 1, np.int64))
    cosines = np.zeros((len(batch.x), MOST_DIRECTIONS, MOST_DIRECTIONS))
    compare_bases(batch, draw_sines(settings.seed), memory, cosines)
    return np.linalg.matrix_norm(cosines, ord=2).clip(0, 1)


@kernel
def compare_bases(batch: Batch, sines: Floats, memory: Memory, cosines: Floats) -> None:
    """The largest canonical correlation between each pair's two bases.

    Each basis is built in its own column's order, so that rounding treats x and y alike.
    """
    for pair in range(len(cosines)):
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        y_rank, sorted_y = batch.y_rank[start:stop], memory.sorted_y[: stop - start]
        sort_mids(batch.y_mid[start:stop], memory.counts, sorted_y)
        x_directions = orthonormalise(batch.x_mid[start:stop], sines, memory.x_basis)
        y_directions = orthonormalise(sorted_y, sines, memory.y_basis)
        for a in range(x_directions):
            for b in range(y_directions):
                x, y, total = memory.x_basis[a], memory.y_basis[b], 0.0
                for i in range(len(y_rank)):
                    total += x[i] * y[y_rank[i]]
                cosines[pair, a, b] = total


@step
def orthonormalise(mid: Ranks, sines: Floats, basis: Floats) -> int:
    """Gram and Schmidt's method on the centred sines. Returns the number of directions."""
    n, directions = len(mid), 0
    for sine in range(SINES):
        vector = basis[directions][:n]
        for i in range(n):
            vector[i] = math.sin(sines[0, sine] * mid[i] / (2 * n) + sines[1, sine])
        centre(vector)
        whole = dot(vector, vector)
        for _ in range(2):  # once leaves too much when the vectors are nearly parallel
            for other in range(directions):
                along = dot(vector, basis[other])
                for i in range(n):
                    vector[i] -= along * basis[other, i]
        centre(vector)
        left = dot(vector, vector)
        if left > TOLERANCE**2 * whole:
            for i in range(n):
                vector[i] /= math.sqrt(left)
            directions += 1
            if directions == MOST_DIRECTIONS:
                break
    return directions


@step
def centre(vector: Floats) -> None:
    total = 0.0
    for i in range(len(vector)):
        total += vector[i]
    for i in range(len(vector)):
        vector[i] -= total / len(vector)


@step
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
