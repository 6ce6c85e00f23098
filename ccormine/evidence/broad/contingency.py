"""A heavily tied pair as a table of counts.

A table of two by two gets the exact test. Any other gets a test of trend, and likelihood-ratio
(G) tests of its levels merged into a few sizes of table. Simes's rule joins them.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.evidence.significance import SMALLEST_P, gamma_tail
from ccormine.kernels.compiler import Workspace, apart, step

# The most bins along a side of each table. A side with few levels keeps them all in the second.
BINS = (3, 7, 20)
FEW_LEVELS, MOST_BINS = BINS[1], BINS[2]
ROWS_IN_A_BIN = 6  # at least, on average, where levels are merged
# Shares of the level for the trend and the three tables: if both sides have few levels, and if not.
FEW_WEIGHTS, MANY_WEIGHTS = (0.22, 0.0, 0.78, 0.0), (0.4, 0.2, 0.2, 0.2)
STEPS, LARGE_COUNT = 32, 16  # of the table of mean deviances: per unit, and where it ends

workspace = Workspace()


class Levels(NamedTuple):
    """The distinct values of one side of a pair."""

    of_rank: Ranks  # the level of each average rank, rounded down
    sizes: Ranks
    bins: Ranks  # of each level, in the table being tested


class Scratch(NamedTuple):
    x: Levels
    y: Levels
    cells: Ints  # with one more row and column for the margins
    p: Floats
    mean_deviances: Floats


def mean_deviances() -> Floats:
    """E[2·k·log(k/λ)] of a Poisson count k, for λ from 0 in steps."""
    means, k = np.arange(1, STEPS * LARGE_COUNT + 2)[:, None] / STEPS, np.arange(1, 80)
    chances = np.exp(k * np.log(means) - means - np.log(k).cumsum())
    return np.append(0, (2 * k * np.log(k / means) * chances).sum(axis=1))


MEAN_DEVIANCES = mean_deviances()


def scratch(n: int) -> Scratch:
    ranks = workspace("levels", np.uint32, 6, n + 2)
    cells = workspace("cells", np.int64, MOST_BINS + 1, MOST_BINS + 1)
    return Scratch(Levels(*ranks[:3]), Levels(*ranks[3:]), cells, np.empty(4), MEAN_DEVIANCES)


@apart
def list_levels(mid: Ranks, out: Levels) -> tuple[int, float]:
    """Fill `out`. Returns the number of levels, and the chance that two rows tie."""
    n, count, ties = len(mid), 0, 0.0
    for rank in range(n + 1):
        out.of_rank[rank] = 0
    for row in range(n):
        out.of_rank[mid[row] >> 1] += 1
    for rank in range(n + 1):
        size = out.of_rank[rank] + 0
        out.sizes[count], out.of_rank[rank] = size, count
        count, ties = count + (size > 0), ties + size * (size - 1.0)
    return count, ties / (n * (n - 1.0))


@step
def table_p(x_mid: Ranks, y_mid: Ranks, x_count: int, y_count: int, memory: Scratch) -> float:
    n, p = len(x_mid), memory.p
    if x_count == y_count == 2:
        both = 0 * n  # a literal would be a type to numba, and compile the test twice
        for row in range(memory.x.sizes[0]):
            both += y_mid[row] <= memory.y.sizes[0] + 1
        return exact_mid_p(both, memory.x.sizes[0] + 0, memory.y.sizes[0] + 0, n)
    weights = FEW_WEIGHTS if max(x_count, y_count) <= FEW_LEVELS else MANY_WEIGHTS
    p[0] = trend_p(x_mid, y_mid)
    for table in range(len(BINS)):
        p[table + 1] = 1.0
        if weights[table + 1]:
            rows = merge_levels(memory.x, x_count, BINS[table], n)
            columns = merge_levels(memory.y, y_count, BINS[table], n)
            p[table + 1] = likelihood_ratio_p(x_mid, y_mid, rows, columns, memory)
    least = 1.0
    for i in range(len(p)):
        weight = 0.0
        for j in range(len(p)):
            weight += weights[j] * (p[j] <= p[i])
        least = min(least, p[i] / weight)
    return max(least, SMALLEST_P)


@apart
def log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1.0) - math.lgamma(k + 1.0) - math.lgamma(n - k + 1.0)


@step
def exact_mid_p(both: int, first: int, second: int, n: int) -> float:
    """The hypergeometric chance of a count further from its mean, and half that of one as far."""
    distance, p = abs(both * n - first * second), 0.0
    for direction in (1, -1):
        # The nearest count on this side that is at least as far.
        k = direction * ((direction * first * second + max(distance, direction) + n - 1) // n)
        if not max(first + second - n, 0) <= k <= min(first, second):
            continue
        chance = math.exp(
            log_choose(first, k) + log_choose(n - first, second - k) - log_choose(n, second)
        )
        p -= chance / 2 * (abs(k * n - first * second) == distance)
        while chance > 1e-17 * abs(p):
            p += chance
            neither = n - first - second + k
            if direction > 0:
                chance *= (first - k) * (second - k) / ((k + 1.0) * (neither + 1))
            else:
                chance *= k * neither / ((first - k + 1.0) * (second - k + 1))
            k += direction
    return min(max(p, SMALLEST_P), 1.0)


@step
def trend_p(x_mid: Ranks, y_mid: Ranks) -> float:
    """Spearman's test. Where rare values make its tail long, that of a difference of Poissons."""
    n = len(x_mid)
    xy = x2 = y2 = x3 = y3 = x4 = y4 = 0.0
    for row in range(n):
        x, y = x_mid[row] - (n + 1.0), y_mid[row] - (n + 1.0)
        xy, x2, y2 = xy + x * y, x2 + x * x, y2 + y * y
        x3, y3, x4, y4 = x3 + x * x * x, y3 + y * y * y, x4 + x * x * x * x, y4 + y * y * y * y
    z = xy * math.sqrt((n - 1) / (x2 * y2))
    skew = math.sqrt(n) * x3 * y3 / (x2 * y2) ** 1.5 * (1 if z > 0 else -1)
    kurtosis = (n * x4 / x2**2 - 3) * (n * y4 / y2**2 - 3) / n
    jump, deviance = math.sqrt(max(kurtosis, skew * skew)), z * z
    if jump > 1e-3 and skew > -0.99 * jump:
        up, down = (1 + skew / jump) / (2 * jump**2), (1 - skew / jump) / (2 * jump**2)
        count = abs(z) / jump + up - down
        tilt = (count + math.sqrt(count**2 + 4 * up * down)) / (2 * up)
        deviance = 2 * (count * math.log(tilt) - up * (tilt - 1) - down * (1 / tilt - 1))
    return math.erfc(math.sqrt(max(min(deviance, z * z), 0) / 2))


@apart
def merge_levels(levels: Levels, count: int, wanted: int, n: int) -> int:
    """Put the levels in about `wanted` bins of like size, where a pile counts as one bin."""
    largest = 0
    for level in range(count):
        levels.bins[level], largest = level, max(largest, levels.sizes[level] + 0)
    if count <= min(wanted, FEW_LEVELS):
        return count
    wanted = min(wanted, 2 + (n - largest) // ROWS_IN_A_BIN)
    if count <= wanted:
        return count
    cap = total = float(n)
    for _ in range(8):
        cap, total = total / wanted, 0.0
        for level in range(count):
            total += min(levels.sizes[level], cap)
    below, bins, last = 0.0, 0, -1
    for level in range(count):
        weight = min(levels.sizes[level], cap)
        place = int((below + weight / 2) / total * wanted)
        bins, last, below = bins + (place != last), place, below + weight
        levels.bins[level] = bins - 1
    return bins


@step
def likelihood_ratio_p(
    x_mid: Ranks, y_mid: Ranks, rows: int, columns: int, memory: Scratch
) -> float:
    """The G test, scaled down where small counts raise its mean above that of χ²."""
    n, cells, x, y = len(x_mid), memory.cells, memory.x, memory.y
    for i in range(rows + 1):
        for j in range(columns + 1):
            cells[i, j] = 0
    for row in range(n):
        cells[x.bins[x.of_rank[x_mid[row] >> 1]], y.bins[y.of_rank[y_mid[row] >> 1]]] += 1
    for i in range(rows):
        for j in range(columns):
            cells[i, columns] += cells[i, j]
            cells[rows, j] += cells[i, j]
    cells[rows, columns], deviance, mean = n, 0.0, 0.0
    for i in range(rows + 1):
        for j in range(columns + 1):
            expected = cells[i, columns] * cells[rows, j] / n
            sign = 1 if (i == rows) == (j == columns) else -1
            mean += sign * mean_deviance(expected, memory.mean_deviances)
            if cells[i, j]:
                deviance += 2 * cells[i, j] * math.log(cells[i, j] / expected)
    freedom = (rows - 1) * (columns - 1)
    if not freedom:
        return 1.0
    # Mostly empty cells lower the mean but not the tail, so G is never scaled up.
    scaled = deviance * freedom / max(mean, freedom)
    return gamma_tail(scaled, freedom, math.sqrt(2 * freedom), math.sqrt(8 / freedom))


@step
def mean_deviance(expected: float, table: Floats) -> float:
    if expected >= LARGE_COUNT:
        return 1 + (1 + 1 / expected) / (6 * expected)
    place = int(expected * STEPS)
    return table[place] + (expected * STEPS - place) * (table[place + 1] - table[place])
