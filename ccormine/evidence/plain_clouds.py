"""The Ccor of a plain correlation: a Gaussian sample with a pair's n and Spearman's |ρ|.

Its mean is kept as a lift: the share of the way from the mean of noise up to 1. Unlike the mean of
noise that is smooth in n, so it is simulated at a ladder of sizes and interpolated. For the default
bandwidth the results are stored.
"""

import bisect
import functools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.null import moments
from ccormine.evidence.null_model import Noise
from ccormine.evidence.significance import noise, noises, tail
from ccormine.measures.ccor import estimate as ccor

STORED = Path(__file__).with_name("plain_clouds.csv")
LADDER = (*moments.LADDER, *(moments.LADDER[-1] << i for i in range(1, 10)))
KNOTS = 25  # evenly spaced in arcsin |ρ|, in which Ccor is nearly straight
POINTS = 4_000_000  # simulated for one size
LEAST_SKEW = 0.25
# A smaller excess is within the error of the lifts, and of any model of real data.
LEAST_EXCESS = 0.02


class Clouds(NamedTuple):
    mean: Floats
    sd: Floats
    skew: Floats


def plain_clouds(n: Ints, rho: Floats, bandwidth: float) -> Clouds:
    """The moments of Ccor in a Gaussian copula. Where ρ is NaN, as for categories, of noise."""
    if not len(n):
        return Clouds(*np.empty((3, 0)))
    sizes = np.unique(n)
    which = sizes.searchsorted(n)
    floor, spread, skew = noises(n, bandwidth)
    lifts, sds = np.array([curves(size, bandwidth) for size in sizes.tolist()]).swapaxes(0, 1)
    knot, part = between_knots(np.nan_to_num(rho))
    at, unordered = which * KNOTS + knot, np.isnan(rho)
    lift, sd = (table.take(at) * (1 - part) + table.take(at + 1) * part for table in (lifts, sds))
    mean = np.where(unordered, floor, floor + (1 - floor) * lift)
    return Clouds(mean, np.where(unordered, spread, sd), skew.clip(LEAST_SKEW))


def clouds_beside(noise: Noise, n: Ints, rho: Floats, bandwidth: float) -> Clouds:
    """Gaussian pairs, lifted and widened by as much as the pairs' noise is, as under --given."""
    clouds, free = plain_clouds(n, rho, bandwidth), noises(n, bandwidth)
    mean, sd = clouds.mean + (noise.mean - free[0]), clouds.sd + (noise.sd - free[1])
    return Clouds(mean, sd, clouds.skew)


def beyond_cloud(ccors: Floats, clouds: Clouds, level: float) -> np.ndarray:
    """Whether such a cloud reaches this Ccor with a chance of at most `level`."""
    return (ccors - clouds.mean >= LEAST_EXCESS) & (tail(ccors, *clouds) <= level)


def between_knots(rho: Floats) -> tuple[Ints, Floats]:
    place = np.arcsin(np.abs(rho)) * (2 / np.pi * (KNOTS - 1))
    knot = np.minimum(place.astype(np.int64), KNOTS - 2)
    return knot, place - knot


@functools.lru_cache(maxsize=1 << 14)
def curves(n: int, bandwidth: float) -> Floats:
    """The lift and the sd at each knot."""
    above = min(bisect.bisect_left(LADDER, n), len(LADDER) - 1)
    if n >= LADDER[above]:
        return rung(above, bandwidth)
    part = math.log(n / LADDER[above - 1]) / math.log(LADDER[above] / LADDER[above - 1])
    return (1 - part) * rung(above - 1, bandwidth) + part * rung(above, bandwidth)


def rung(number: int, bandwidth: float) -> Floats:
    if bandwidth == moments.STORED_BANDWIDTH:
        return stored_curves()[number]
    noise(LADDER[number], bandwidth)  # it takes the lock too
    with moments.one_simulation_at_a_time:
        return simulated_curves(LADDER[number], bandwidth, POINTS, 4000)


@functools.cache
def stored_curves() -> Floats:
    return np.loadtxt(STORED, delimiter=",")[:, 1:].reshape(len(LADDER), 2, KNOTS)


@functools.lru_cache(maxsize=1 << 12)
def simulated_curves(n: int, bandwidth: float, points: int, most_draws: int) -> Floats:
    """Ccor is regressed on each sample's own ρ, since that is all that a pair shows."""
    draws = min(max(points // n, 3 * KNOTS), most_draws)
    rng, scores, rhos = np.random.default_rng(n), [], []
    centred = np.arange(n) - (n - 1) / 2
    for angles in np.array_split(
        np.linspace(0, np.pi / 2, draws), min(1 + draws * n // 2**19, draws)
    ):
        pearson = (2 * np.sin(np.pi / 6 * np.sin(angles))).clip(0, 1)[:, None]
        x, e = rng.standard_normal((2, len(angles), n))
        y = pearson * np.sort(x) + np.sqrt(1 - pearson**2) * e
        x_rank = y.argsort()  # Ccor and ρ are the same with the axes swapped
        scores.append(ccor.unclipped(x_rank.astype(np.uint32), bandwidth).clip(0, 1))
        rhos.append((x_rank * centred).sum(axis=1) / (centred**2).sum())
    knot, part = between_knots(np.concatenate(rhos).clip(-1, 1))
    basis = np.zeros((draws, KNOTS))
    basis[np.arange(draws), knot], basis[np.arange(draws), knot + 1] = 1 - part, part
    bends = np.diff(
        np.eye(KNOTS), 2, axis=0
    )  # a light penalty, for knots that no ρ of a tiny n meets
    found = np.concatenate(scores)
    mean = np.linalg.solve(basis.T @ basis + 0.02 * bends.T @ bends, basis.T @ found)
    weights = basis.sum(axis=0) + 1e-9
    sd = np.sqrt(basis.T @ (found - basis @ mean) ** 2 / weights).clip(1e-4)
    floor = noise(n, bandwidth).mean
    return np.array([(mean - floor) / (1 - floor), sd]).round(5)
