"""Slow, obvious twins of the kernels, written straight from the definitions."""

import functools
import itertools
import math

import numpy as np
from scipy import linalg, special, stats


def ccor_integral(y_rank, bandwidth=0.25):
    """∬[1 − ĉ]₊, rectangle by rectangle. `y_rank` counts from 0, in the order of x."""
    n = len(y_rank)
    h = bandwidth * n**-0.25
    u = np.arange(1, n + 1) / (n + 1)
    borders = np.unique(np.clip([0, 1, *(u - h), *(u + h)], 0, 1))
    middles, lengths = (borders[1:] + borders[:-1]) / 2, np.diff(borders)
    low, high = u.searchsorted(middles - h), u.searchsorted(middles + h)
    below = np.zeros((n + 1, n + 1), np.int16)  # the points under each pair of ranks
    below[np.arange(n) + 1, np.asarray(y_rank, int) + 1] = 1
    below = below.cumsum(axis=0, dtype=np.int16).cumsum(axis=1, dtype=np.int16)
    strips = below[high] - below[low]
    density = (strips.take(high, axis=1) - strips.take(low, axis=1)) / (4 * n * h * h)
    return lengths @ np.maximum(1 - density, 0) @ lengths


@functools.cache
def ccor_extremes(n, bandwidth):
    k = math.ceil(2 * bandwidth * n**-0.25 * (n + 1))
    lattice = [rank for start in range(k) for rank in range(start, n, k)]
    return ccor_integral(lattice, bandwidth), ccor_integral(np.arange(n), bandwidth)


def ccor(x, y, bandwidth=0.25):
    """Of untied values."""
    low, high = ccor_extremes(len(x), bandwidth)
    value = ccor_integral(np.argsort(np.argsort(y))[np.argsort(x)], bandwidth)
    return np.clip((value - low) / (high - low), 0, 1)


def dcor_raw(x, y):
    def centred(values):
        d = np.abs(np.subtract.outer(values, values))
        return d - d.mean(axis=0) - d.mean(axis=1)[:, None] + d.mean()

    a, b = centred(x), centred(y)
    return math.sqrt(max((a * b).mean(), 0) / math.sqrt((a * a).mean() * (b * b).mean()))


def dcor(x, y):
    return dcor_raw(stats.rankdata(x), stats.rankdata(y))


def equal_parts(sizes, parts):
    """The part of each group."""
    labels, part, held, left = [], 0, 0, sum(sizes)
    target = left / parts
    for size in sizes:
        if held and abs(held + size - target) >= abs(held - target):
            part, held = part + 1, 0
            target = left / (parts - part)
        labels.append(part)
        held, left = held + size, left - size
    return np.array(labels)


def clump_counts(x, row, limit):
    """A line for each clump, with its points in each row."""
    clumps, previous = [], None
    for value in np.unique(x):
        counts = np.bincount(row[x == value], minlength=row.max() + 1)
        only = counts.argmax() if np.count_nonzero(counts) == 1 else None
        if only is not None and only == previous:
            clumps[-1] += counts
        else:
            clumps.append(counts)
        previous = only
    clumps = np.array(clumps)
    if len(clumps) <= limit:
        return clumps
    part = equal_parts(clumps.sum(axis=1), limit)
    return np.array([clumps[part == i].sum(axis=0) for i in range(part.max() + 1)])


def mic(x, y, cap=math.inf, equicharacteristic=False):
    """Tries every cut, so only for small n or a small cap."""
    best = 0.0
    for clumps, most in mic_grids(x, y, cap, equicharacteristic):
        for columns in range(2, most + 1):
            scale = math.log(min(columns, clumps.shape[1])) or math.inf
            for cuts in itertools.combinations(range(1, len(clumps)), columns - 1):
                table = np.add.reduceat(clumps, [0, *cuts])
                information = entropy(table.sum(0)) + entropy(table.sum(1)) - entropy(table)
                best = max(best, information / scale)
    return best


def mic_by_programme(x, y, cap=math.inf, equicharacteristic=False):
    """Searches each grid by the whole dynamic programme."""
    best = 0.0
    for clumps, most in mic_grids(x, y, cap, equicharacteristic):
        before = np.vstack([0 * clumps[0], clumps.cumsum(axis=0)])
        counts = (before[None] - before[:, None]).clip(0)
        size = counts.sum(axis=2)
        gains = (counts * np.log(counts.clip(1))).sum(axis=2) - size * np.log(size.clip(1))
        gains[np.tril_indices(len(gains), -1)] = -np.inf
        reach = gains[0]
        for columns in range(2, most + 1):
            reach = (reach[:, None] + gains).max(axis=0)
            scale = math.log(min(columns, clumps.shape[1])) or math.inf
            best = max(best, (reach[-1] - gains[0, -1]) / len(x) / scale)
    return best


def mic_grids(x, y, cap, equicharacteristic):
    """The clumps of each, and the most columns that they may be cut into."""
    budget = min(max(len(x) ** 0.6, 4), cap)
    for a, b in ((x, y), (y, x)):
        _, group, sizes = np.unique(b, return_inverse=True, return_counts=True)
        for rows in range(2, int(budget / 2) + 1):
            most = int(budget / rows)
            clumps = clump_counts(a, equal_parts(sizes, rows)[group], 15 * most)
            yield clumps, min(most, rows) if equicharacteristic else most


def entropy(counts):
    shares = counts[counts > 0] / counts.sum()
    return -(shares * np.log(shares)).sum()


def ccor_between(blocks):
    """Each block is a list of untied columns."""
    n = len(blocks[0][0])
    k = max(4, round(math.sqrt(n) / 4))
    apart = [np.max([rank_distances(column) for column in block], axis=0) for block in blocks]
    reach = np.sort(np.max(apart, axis=0), axis=1)[:, [k]]
    shares = [((block <= reach).sum(axis=1) - 1) / (n - 1) for block in apart]
    return np.maximum(1 - np.prod(shares, axis=0) / (k / (n - 1)), 0).mean()


def rank_distances(values):
    ranks = stats.rankdata(values)
    return np.abs(np.subtract.outer(ranks, ranks))


def mi(x, y, k):
    dx, dy = rank_distances(x), rank_distances(y)
    reach = np.sort(np.maximum(dx, dy), axis=1)[:, [k]]
    margins = sum(special.digamma((d < reach).sum(axis=1)).mean() for d in (dx, dy))
    return max(special.digamma(k) + special.digamma(len(x)) - margins, 0)


def phicor(x, y):
    n = len(x)
    reach = max(0.25 * n**-0.25 * (n + 1), 1)
    in_x, in_y = ((rank_distances(v) <= reach) & ~np.eye(n, dtype=bool) for v in (x, y))
    phi2 = np.mean((in_x & in_y).sum(axis=1) * (n - 1) / (in_x.sum(axis=1) * in_y.sum(axis=1))) - 1
    return math.sqrt(phi2 / (1 + phi2)) if phi2 > 0 else 0


def copula_gaps(x, y):
    """|C − Π| at every pair of ranks."""
    n = len(x)
    below_x, below_y = (stats.rankdata(v) <= np.arange(1, n + 1)[:, None] for v in (x, y))
    return np.abs(below_x / n @ below_y.T - np.outer(below_x.mean(axis=1), below_y.mean(axis=1)))


def hhg(x, y):
    dx, dy, n, total = rank_distances(x), rank_distances(y), len(x), 0
    for i, j in itertools.permutations(range(n), 2):
        near_x, near_y = (np.delete(d[i] <= d[i, j], [i, j]) for d in (dx, dy))
        if near_x.std() and near_y.std():
            total += np.corrcoef(near_x, near_y)[0, 1] ** 2
    return total / (n * (n - 1))


def rdc(x, y, frequencies, phases):
    def independent_sines(values):
        sines = np.sin(np.outer(stats.rankdata(values) / len(values), frequencies) + phases)
        kept = []
        for sine in (sines - sines.mean(axis=0)).T:
            left = abs(np.linalg.qr(np.array([*kept, sine]).T, "r")[-1, -1])
            kept += [sine] * bool(left > 1e-7 * np.linalg.norm(sine))
        return np.array(kept).T

    return math.cos(linalg.subspace_angles(independent_sines(x), independent_sines(y)).min())
