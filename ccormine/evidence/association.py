"""Goodman's association models of a table of counts, which tell a shape from a plain trend.

The uniform model, count ∝ aᵢ·bⱼ·exp(θ·sᵢ·tⱼ) with normal scores s and t, is a Gaussian copula on a
grid that ties cannot disturb. The row-effects model gives each row a θ of its own, and so lets the
typical y go anywhere.
"""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import apart, kernel

ROUNDS, TOLERANCE = 60, 1e-4


def fitted_tables(tables: Floats, row_effects: bool = False) -> Floats:
    """The counts that the model expects, for tables shaped (table, x's bin, y's bin)."""
    tables = np.ascontiguousarray(tables, np.float64)
    out, (_, height, width) = np.empty(tables.shape), tables.shape
    fit_all(tables, np.empty((2, height)), np.empty((2, width)), row_effects, out)
    return out


@kernel
def fit_all(tables: Floats, rows: Floats, columns: Floats, row_effects: bool, out: Floats) -> None:
    """Iterative proportional fitting, with a Newton step for θ in each round."""
    across, s, up, t = rows[0], rows[1], columns[0], columns[1]
    for k in range(len(tables)):
        # Not True and False: each literal would be a type to numba, and compile the step again.
        n = fill_margin(tables[k], across, s, k >= 0)
        fill_margin(tables[k], up, t, k < 0)
        for i in range(len(across)):
            for j in range(len(up)):
                out[k, i, j] = across[i] * up[j] / n
        for stage in range(1 + row_effects):
            for _ in range(ROUNDS):
                if stage:
                    gained = tilt_rows(tables[k], t, out[k])
                else:
                    gained = tilt_whole(tables[k], s, t, out[k])
                match_margins(across, up, out[k])
                if gained < TOLERANCE:
                    break


@apart
def fill_margin(table: Floats, counts: Floats, scores: Floats, by_row: bool) -> float:
    """Fill each bin's count and its normal score, with a mean of 0 and an sd of 1. Returns n."""
    n = below = mean = square = 0.0
    for i in range(len(counts)):
        counts[i] = 0.0
        for j in range(table.size // len(counts)):
            counts[i] += table[i, j] if by_row else table[j, i]
        n += counts[i]
    n = max(n, 1.0)
    for i in range(len(counts)):
        share = counts[i] / n
        middle = min(max(below + share / 2, 1e-4), 1 - 1e-4)
        scores[i], below = middle**0.14 - (1 - middle) ** 0.14, below + share
        mean, square = mean + share * scores[i], square + share * scores[i] * scores[i]
    for i in range(len(counts)):
        scores[i] = (scores[i] - mean) / math.sqrt(max(square - mean * mean, 1e-18))
    return n


@apart
def tilt_whole(table: Floats, s: Floats, t: Floats, fit: Floats) -> float:
    """Tilt by the squared distance from the line, which disturbs the margins less than s·t does."""
    n = slope = 0.0
    for i in range(len(s)):
        for j in range(len(t)):
            n, slope = n + table[i, j], slope + table[i, j] * s[i] * t[j]
    slope /= max(n, 1.0)
    missing = first = second = 0.0
    for i in range(len(s)):
        for j in range(len(t)):
            term = s[i] * t[j] - slope * (s[i] * s[i] + t[j] * t[j]) / (1 + slope * slope)
            missing += (table[i, j] - fit[i, j]) * term
            first, second = first + fit[i, j] * term, second + fit[i, j] * term * term
    change = missing / max(second - first * first / max(n, 1.0), 1e-9)
    for i in range(len(s)):
        for j in range(len(t)):
            term = s[i] * t[j] - slope * (s[i] * s[i] + t[j] * t[j]) / (1 + slope * slope)
            fit[i, j] *= math.exp(min(max(change * term, -30.0), 30.0))
    return change * missing


@apart
def tilt_rows(table: Floats, t: Floats, fit: Floats) -> float:
    gained = 0.0
    for i in range(len(table)):
        n = missing = first = second = 0.0
        for j in range(len(t)):
            n, missing = n + fit[i, j], missing + (table[i, j] - fit[i, j]) * t[j]
            first, second = first + fit[i, j] * t[j], second + fit[i, j] * t[j] * t[j]
        change = min(max(missing / max(second - first * first / max(n, 1e-9), 1e-9), -1.0), 1.0)
        for j in range(len(t)):
            fit[i, j] *= math.exp(change * t[j])
        gained += change * missing
    return gained


@apart
def match_margins(across: Floats, up: Floats, fit: Floats) -> None:
    for turn in range(5):
        for line in range(len(up) if turn % 2 else len(across)):
            cells, total = fit[:, line] if turn % 2 else fit[line], 1e-300
            for k in range(len(cells)):
                total += cells[k]
            scale = (up[line] if turn % 2 else across[line]) / total
            for k in range(len(cells)):
                cells[k] *= scale
