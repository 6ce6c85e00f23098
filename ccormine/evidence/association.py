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
    across, up = tables.sum(axis=2), tables.sum(axis=1)
    out = across[:, :, None] * up[:, None] / across.sum(axis=1).clip(1)[:, None, None]
    scores = normal_scores(across), normal_scores(up)
    fit_all(tables, across, up, *scores, row_effects, out)
    return out


def normal_scores(counts: Floats) -> Floats:
    """Of each bin's middle, with a mean of 0 and an sd of 1."""
    shares = counts / counts.sum(axis=1, keepdims=True).clip(1)
    middles = (shares.cumsum(axis=1) - shares / 2).clip(1e-4, 1 - 1e-4)
    scores = middles**0.14 - (1 - middles) ** 0.14
    scores -= (scores * shares).sum(axis=1, keepdims=True)
    return scores / np.sqrt((scores**2 * shares).sum(axis=1, keepdims=True)).clip(1e-9)


@kernel
def fit_all(
    tables: Floats, across: Floats, up: Floats, s: Floats, t: Floats, row_effects: bool, out: Floats
) -> None:
    """Iterative proportional fitting, with a Newton step for θ in each round."""
    for k in range(len(tables)):
        for stage in range(1 + row_effects):
            for _ in range(ROUNDS):
                if stage:
                    gained = tilt_rows(tables[k], t[k], out[k])
                else:
                    gained = tilt_whole(tables[k], s[k], t[k], out[k])
                match_margins(across[k], up[k], out[k])
                if gained < TOLERANCE:
                    break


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
