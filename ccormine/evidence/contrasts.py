"""Whether a mean, or a correlation of ranks, differs between two sides.

A correlation is, to first order, the mean of its influence function over the rows. So both come
down to one test of two means, whose variance and skew are those of shuffling the rows' sides.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.kernels.compiler import kernel, step
from ccormine.pairs.given.splines import normal_scores

SCORE, WAVE, RANK = range(3)  # the features of a rank u: its normal score, cos 2πu, and u
# Each term's share of the level, by how many of its two features are waves (weighted Bonferroni).
SHARES = (0.7, 0.13, 0.04)
FREEDOM_PER_ROW = 4  # of the smaller side. Set on shuffles of genes, 95 samples against 33.
STEPS = 1 << 13
CLOSEST = 1 - 1e-9  # to 1, that a correlation is taken to be
# The weight of both sides' variance of Fisher's z, in that of one. It is less where a side's own is
# the larger, since a few rows more often miss what is rare than have too much of it.
BORROWED_ROWS = 100


def feature_table() -> Floats:
    """Each feature and its slope, in steps of u. Shaped (feature, value or slope, step)."""
    u = (np.arange(STEPS) + 0.5) / STEPS
    values = np.array([normal_scores(u), np.cos(2 * np.pi * u), u])
    return np.stack([values, np.gradient(values, u, axis=1)], axis=1)


FEATURES = feature_table()


class Blocks(NamedTuple):
    """Sets of correlated rows. The rows are those of side a, and then those of b."""

    numbers: Ints  # of each row's block. Empty if the rows are independent.
    size: int
    freedom: float  # of a variance that is taken from them
    length: float = math.inf  # in rows, if they are stretches of a series


class Ranked(NamedTuple):
    a: Ranks  # each side's `mid`
    b: Ranks
    blocks: Blocks
    table: Floats = FEATURES


class Work(NamedTuple):
    """One pair on its common rows, of which side a has those up to `ends[1]`."""

    ends: Ints
    rows: Ints
    ranks: Ints  # (column, row): twice the average rank within the side
    values: Floats  # (column, feature, row): standardised within the side
    scales: Floats  # (column, feature, side): one over the standard deviation
    distinct: Ints  # (column, side): how many values it has
    sums: Floats  # by rank
    influence: Floats


def new_work(ranked: Ranked) -> Work:
    height = ranked.a.shape[1] + ranked.b.shape[1]
    return Work(
        np.zeros(3, np.int64),
        np.empty(height, np.int64),
        np.empty((2, height), np.int64),
        np.empty((2, 3, height)),
        np.empty((2, 3, 2)),
        np.empty((2, 2), np.int64),
        np.empty(2 * height + 2),
        np.empty(height),
    )


@step
def gather(x: Ranks, y: Ranks, side: int, first_row: int, work: Work) -> int:
    """Take one side's common rows, given the columns' `mid`, and count them."""
    end = work.ends[side]
    for row in range(len(x)):
        if x[row] and y[row]:
            work.rows[end] = first_row + row
            work.ranks[0, end], work.ranks[1, end] = x[row], y[row]
            end += 1
    work.ends[side + 1] = end
    return end - work.ends[side]


@step
def rerank(ranks: Ints, height: int, sums: Floats) -> int:
    """Rank afresh some of a side's `height` rows, and count their distinct values."""
    for rank in range(2 * height + 1):
        sums[rank] = 0
    for i in range(len(ranks)):
        sums[ranks[i]] += 1
    below, distinct = 0.0, 0
    for rank in range(2 * height + 1):
        count = sums[rank]
        sums[rank] = 2 * below + count + 1
        below += count
        distinct += count > 0
    for i in range(len(ranks)):
        ranks[i] = int(sums[ranks[i]])
    return distinct


@step
def standardise(values: Floats) -> float:
    total = squares = 0.0
    for i in range(len(values)):
        total += values[i]
        squares += values[i] ** 2
    mean = total / len(values)
    variance = squares / len(values) - mean**2
    scale = 1 / math.sqrt(variance) if variance > 1e-9 else 0.0
    for i in range(len(values)):
        values[i] = (values[i] - mean) * scale
    return scale


@step
def align(a: Ranks, b: Ranks, x: int, y: int, min_n: int, table: Floats, work: Work) -> bool:
    """Fill in the pair's features. False if a side has too few rows, or a constant column."""
    n_a = gather(a[x], a[y], 0, 0, work)
    if min(n_a, gather(b[x], b[y], 1, a.shape[1], work)) < min_n:
        return False
    for side in range(2):
        start, end = work.ends[side], work.ends[side + 1]
        unit = 0.5 / (end - start + 1)
        for column in range(2):
            ranks, values = work.ranks[column, start:end], work.values[column]
            work.distinct[column, side] = rerank(ranks, (b if side else a).shape[1], work.sums)
            if work.distinct[column, side] < 2:
                return False
            for i in range(len(ranks)):
                u = ranks[i] * unit
                values[SCORE, start + i] = table[SCORE, 0, int(u * STEPS)]
                values[WAVE, start + i] = table[WAVE, 0, int(u * STEPS)]
                values[RANK, start + i] = u
            for feature in range(3):
                work.scales[column, feature, side] = standardise(values[feature, start:end])
    return True


@step
def correlation(work: Work, f: int, g: int, side: int) -> float:
    start, end, total = work.ends[side], work.ends[side + 1], 0.0
    ours, theirs = work.values[0, f, start:end], work.values[1, g, start:end]
    for i in range(len(ours)):
        total += ours[i] * theirs[i]
    return min(max(total / len(ours), -1.0), 1.0)


@step
def add_influence(work: Work, f: int, g: int, side: int, r: float, table: Floats) -> None:
    """Each row's influence on the correlation r, directly and through the ranks of the others."""
    start, end, sums = work.ends[side], work.ends[side + 1], work.sums
    n, out = end - start, work.influence[start:end]
    ours, theirs = work.values[0, f, start:end], work.values[1, g, start:end]
    for i in range(n):
        out[i] = ours[i] * theirs[i] - r / 2 * (ours[i] ** 2 + theirs[i] ** 2)
    for column in range(2):
        feature, ranks = g if column else f, work.ranks[column, start:end]
        slopes, unit = table[feature, 1], 0.5 / (n + 1)
        for rank in range(2 * n + 1):
            sums[rank] = 0
        for i in range(n):
            sums[ranks[i]] += slopes[int(ranks[i] * unit * STEPS)] * (theirs[i] - r * ours[i])
        above = mean = 0.0
        for rank in range(2 * n, 0, -1):
            sums[rank], above = above + sums[rank] / 2, above + sums[rank]
        for i in range(n):
            mean += sums[ranks[i]] / n
        scale = work.scales[column, feature, side] / n
        for i in range(n):
            out[i] += (sums[ranks[i]] - mean) * scale
        ours, theirs = theirs, ours


@step
def mean_of(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


@step
def shuffling_z(values: Floats, n_a: int) -> float:
    """The size of z between the first `n_a` values and the rest.

    Where shuffles are skewed toward the difference, as by a rare value in a small side, the tail
    is that of a Poisson count with the same skew.
    """
    n, mean, second, third = len(values), mean_of(values), 0.0, 0.0
    for i in range(n):
        second += (values[i] - mean) ** 2
        third += (values[i] - mean) ** 3
    if second < 1e-18 * n:
        return 0.0
    share = n_a / n
    spread = math.sqrt(second * share * (1 - share) * n / (n - 1))
    z = (mean_of(values[:n_a]) - mean) * n_a / spread
    skew = third * share * (1 - share) * (1 - 2 * share) / spread**3
    lean = z * skew
    if lean < 1e-3:
        return abs(z)
    return math.sqrt(2 * ((1 + lean) * math.log1p(lean) - lean)) / abs(skew)


@step
def design_effect(values: Floats, rows: Ints, n_a: int, blocks: Blocks, sums: Floats) -> float:
    """How many rows tell as much of the difference of two means as one independent row."""
    if not blocks.size:
        return 1.0
    squares = total = 0.0
    for block in range(blocks.size):
        sums[block] = 0
    for side in range(2):
        start, end = (n_a, len(values)) if side else (0, n_a)
        mean = mean_of(values[start:end])
        for i in range(start, end):
            part = (values[i] - mean) / (end - start) * (2 * side - 1)
            sums[blocks.numbers[rows[i]]] += part
            squares += part**2
    for block in range(blocks.size):
        total += sums[block] ** 2
    effect = total / squares * (1 + 1 / blocks.freedom) if squares else 1.0
    return effect * (1 + 2 * effect / blocks.length)  # for the memory that reaches across borders


@step
def as_normal(t: float, freedom: float) -> float:
    """The z with the tail of Student's t, by Wallace's approximation."""
    return math.sqrt((freedom - 0.5) * math.log1p(t * t / freedom))


@step
def for_balance(fishers: float, shuffled: float, n_a: int, n_b: int) -> float:
    """The lesser z. Sides of one size have light tails, so they can go by the variance within
    them. A small side against a large one has heavy tails, which the first order misses.
    """
    balance = (min(n_a, n_b) / max(n_a, n_b)) ** 2
    z = min(fishers, shuffled / math.sqrt(max(1 - balance * shuffled**2 / (n_a + n_b), 0.5)))
    return as_normal(z, FREEDOM_PER_ROW * min(n_a, n_b) / (1.001 - balance))


@step
def p_of(z: float, effect: float, blocks: Blocks) -> float:
    if blocks.size:
        z = min(z, as_normal(z / math.sqrt(effect), blocks.freedom))
    return max(math.erfc(z / math.sqrt(2)), 1e-300)


@step
def fisher(r: float) -> float:
    return math.atanh(r * CLOSEST)


@step
def share_beyond_ties(r_a: float, r_b: float, work: Work) -> float:
    """The share of a change in r that is not due to a level, or a tie, becoming more common.

    For a yes or no with a steady effect, r / √(1 − r²) goes as the standard deviation of its ranks.
    """
    ratio, z_a, z_b = 1.0, fisher(r_a), fisher(r_b)
    for column in range(2):
        ratio *= math.sqrt(work.scales[column, RANK, 0] / work.scales[column, RANK, 1])
    left = math.asinh(math.sinh(z_b) / ratio) - math.asinh(math.sinh(z_a) * ratio)
    return min(max(left / (z_b - z_a), 0.0), 1.0) if z_a != z_b else 0.0


@step
def share_beyond_skew(change: float, work: Work) -> float:
    """The same for a wave. Ties skew a column's scores, and that bends any trend that it has."""
    bend = 0.0
    for column in range(2):
        skews = 0.0
        for side in range(2):
            scores = work.values[column, SCORE, work.ends[side] : work.ends[side + 1]]
            for i in range(len(scores)):
                skews += scores[i] ** 3 / len(scores) * (2 * side - 1)
        bend += abs(skews) / math.sqrt(2)
    trend = max(abs(correlation(work, SCORE, SCORE, 0)), abs(correlation(work, SCORE, SCORE, 1)))
    return max(1 - bend * trend / abs(change), 0.0) if change else 0.0


@kernel
def p_of_means(values: Floats, rows: Ints, n_a: int, blocks: Blocks, sums: Floats) -> float:
    """`rows` are the values' own, and the first `n_a` are of side a. `sums` is room."""
    return p_of(shuffling_z(values, n_a), design_effect(values, rows, n_a, blocks, sums), blocks)


@kernel
def contrast_pairs(
    ranked: Ranked, x: Ints, y: Ints, min_n: int, most: float, work: Work, out: Floats
) -> None:
    """For each pair its p, its size, and whether a wave gave them. Shaped (pair, 3).

    p is NaN for a pair that cannot be tested, and 1 if it is above `most`. A term's z is the lesser
    of Fisher's, which is quick, and that of shuffling, which holds for any data.
    """
    a, b, blocks, table = ranked
    for pair in range(len(x)):
        out[pair, 0], out[pair, 1], out[pair, 2] = np.nan, 0, 0
        if not align(a, b, x[pair], y[pair], min_n, table, work):
            continue
        n_a, n = work.ends[1], work.ends[2]
        error, influence = math.sqrt(1 / (n_a - 3) + 1 / (n - n_a - 3)), work.influence[:n]
        of_x = 1 + (min(work.distinct[0, 0], work.distinct[0, 1]) > 2)
        of_y = 1 + (min(work.distinct[1, 0], work.distinct[1, 1]) > 2)
        shares, least = SHARES[0] + SHARES[1] * (of_x + of_y - 2), np.inf
        shares += SHARES[2] * (of_x + of_y == 4)
        straight = abs(correlation(work, RANK, RANK, 1) - correlation(work, RANK, RANK, 0))
        out[pair, 1] = straight
        for term in range(of_x * of_y):
            f, g = term % of_x, term // of_x
            share = SHARES[f + g] / shares
            r_a, r_b = correlation(work, f, g, 0), correlation(work, f, g, 1)
            z = abs(fisher(r_b) - fisher(r_a)) / error
            if math.erfc(z / math.sqrt(2)) > share * min(least, most):
                continue
            for side in range(2):
                add_influence(work, f, g, side, (r_a * n_a + r_b * (n - n_a)) / n, table)
            effect = design_effect(influence, work.rows, n_a, blocks, work.sums)
            kept = share_beyond_ties(r_a, r_b, work)
            kept *= share_beyond_skew(r_b - r_a, work) if term else 1.0
            z = for_balance(z, shuffling_z(influence, n_a), n_a, n - n_a)
            p = p_of(kept * z, effect, blocks) / share
            if p < least:
                least, out[pair, 2] = p, term > 0
                out[pair, 1] = kept * max(straight, abs(r_b - r_a) * (term > 0))
        out[pair, 0] = least if least <= most else 1.0


@kernel
def spearmans(ranked: Ranked, x: Ints, y: Ints, work: Work, out: Floats) -> None:
    """Each side's rows, ρ and standard error of Fisher's z. Shaped (pair, 3, side)."""
    a, b, blocks, table = ranked
    for pair in range(len(x)):
        varies = align(a, b, x[pair], y[pair], 4, table, work)
        for side in range(2):
            start, end = work.ends[side], work.ends[side + 1]
            out[pair, 0, side], out[pair, 1, side], out[pair, 2, side] = end - start, np.nan, 0
            if varies:
                rho = out[pair, 1, side] = correlation(work, RANK, RANK, side)
                add_influence(work, RANK, RANK, side, rho, table)
                for i in range(start, end):
                    out[pair, 2, side] += (work.influence[i] / max(1 - rho**2, 1e-9)) ** 2
        if varies:
            n = work.ends[2]
            effect = design_effect(work.influence[:n], work.rows, work.ends[1], blocks, work.sums)
            pooled = (out[pair, 2, 0] + out[pair, 2, 1]) / n
            for side in range(2):
                rows, squares = out[pair, 0, side], out[pair, 2, side]
                weight = BORROWED_ROWS if squares < pooled * rows else BORROWED_ROWS / 4
                variance = (squares + weight * pooled) / (rows + weight)
                out[pair, 2, side] = math.sqrt(effect * variance / (rows - 3))
