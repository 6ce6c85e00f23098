"""Curves of y's mean along bins of x, each with its errors on held-out folds."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.basis import hat_functions, level_codes
from ccormine.findings.sample import FOLDS, PairSample
from ccormine.pairs.given.splines import normal_scores

MOST_BINS, ROWS_IN_A_BIN = 32, 8
KNOTS = (4, 7, 12, MOST_BINS)  # of the smooth curves that are tried
CURVATURES = (-4, -3, -2, -1.5, 1.5, 2, 3, 4)  # c in exp(c·x), for x from 0 to 1
COPULA_CORRELATIONS = (0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995)
QUADRATURE = normal_scores((np.arange(24) + 0.5) / 24)


class CurveFit(NamedTuple):
    heights: Floats  # in each bin, fitted to all the rows
    losses: Floats  # each row's squared error, with its fold held out
    choice: int = 0  # the member of its family that fitted best

    @property
    def loss(self) -> float:
        return float(self.losses.mean())


# From each bin's rows and sum, shaped (fit, bin), to its height and the member that was chosen.
Fitter = Callable[[Floats, Floats], tuple[Floats, Ints]]


class Bins:
    """Cut half by rank and half by value, so that a sparse tail has bins. Ties stay together."""

    def __init__(self, sample: PairSample) -> None:
        self.sample = sample
        levels, counts = level_codes(sample.x, sample.rows)
        wanted = min(max(sample.n // ROWS_IN_A_BIN, 4), MOST_BINS)
        cuts = np.arange(len(counts))
        if len(counts) > wanted:
            ranks = (counts.cumsum() - counts / 2) / sample.n
            cuts = ((ranks + sample.x_drawn[counts.cumsum() - 1]) / 2 * wanted).astype(np.int64)
        fewest = max(sample.fewest_rows // 2, 3)
        self.codes = merged_until(np.bincount(cuts[levels]), fewest)[cuts[levels]]
        self.counts = np.bincount(self.codes)
        self.stops = self.counts.cumsum()  # the sample's rows are in order of x
        self.starts = self.stops - self.counts
        self.places = self.means(sample.x_drawn)

    def __len__(self) -> int:
        return len(self.counts)

    def means(self, values: Floats) -> Floats:
        return np.bincount(self.codes, values) / self.counts

    @functools.cached_property
    def cells(self) -> Ints:
        return self.sample.folds * len(self) + self.codes

    def training_sums(self, values: Floats | None) -> Floats:
        """With each fold left out, and last of all the rows. Shaped (fit, bin)."""
        by_fold = np.bincount(self.cells, values, FOLDS * len(self)).reshape(FOLDS, -1)
        return by_fold.sum(axis=0) - np.vstack((by_fold, np.zeros(len(self))))

    @functools.cached_property
    def weights(self) -> Floats:
        return self.training_sums(None) + 1e-6

    def fit(self, fitter: Fitter, y: Floats) -> CurveFit:
        heights, choices = fitter(self.weights, self.training_sums(y))
        return CurveFit(heights[-1], (y - heights.ravel()[self.cells]) ** 2, int(choices[-1]))


def merged_until(counts: Ints, fewest: int) -> Ints:
    """A new number for each bin, with neighbours joined until each has so many rows."""
    numbers, number, held = np.empty(len(counts), np.int64), 0, 0
    for place, count in enumerate(counts.tolist()):
        if held >= fewest and count:
            number, held = number + 1, 0
        numbers[place], held = number, held + count
    return numbers if held >= fewest else numbers.clip(max=max(number - 1, 0))


def least_squares(
    basis: Floats, weights: Floats, sums: Floats, penalty: Floats | float = 0
) -> Floats:
    """The coefficients, shaped (fit, term, response). `sums` is shaped (fit, bin, response)."""
    gram = (basis * weights[:, None]) @ basis.T + 1e-9 * np.eye(len(basis)) + penalty
    return np.asarray(np.linalg.solve(gram, basis @ sums), np.float64)


def best_of(family: Floats, beside: Floats | None = None) -> Fitter:
    """A constant, any term `beside` it, and a multiple of the best of a family of curves."""
    fixed = np.vstack([np.ones(family.shape[1]), *([] if beside is None else [beside])])

    def fit(weights: Floats, sums: Floats) -> tuple[Floats, Ints]:
        base = least_squares(fixed, weights, sums[..., None])[..., 0] @ fixed
        shared = least_squares(fixed, weights, weights[..., None] * family.T)
        rest = family - shared.transpose(0, 2, 1) @ fixed
        products = (rest @ (sums - weights * base)[..., None])[..., 0]
        slopes = products / ((rest**2 @ weights[..., None])[..., 0] + 1e-6)
        best = np.arange(len(weights)), (slopes * products).argmax(axis=1)
        return base + slopes[best][:, None] * rest[best], best[1]

    return fit


def smooth(count: int, knots: int) -> Fitter:
    """A linear spline over `count` bins. A faint penalty on its steps bridges empty ones."""
    basis = hat_functions(np.arange(count, dtype=np.float64), np.linspace(0, count - 1, knots))
    steps = np.diff(np.eye(knots), axis=0)

    def fit(weights: Floats, sums: Floats) -> tuple[Floats, Ints]:
        found = least_squares(basis, weights, sums[..., None], 0.1 * steps.T @ steps)
        return found[..., 0] @ basis, np.zeros(len(weights), np.int64)

    return fit


def monotone(inner: Fitter) -> Fitter:
    """The closest curve to another that only rises, or only falls."""

    def fit(weights: Floats, sums: Floats) -> tuple[Floats, Ints]:
        heights, choices = inner(weights, sums)
        ways = [sign * isotonic(sign * heights, weights) for sign in (1, -1)]
        rising, falling = ((weights * (way - heights) ** 2).sum(axis=1) for way in ways)
        return np.where((rising <= falling)[:, None], *ways), choices

    return fit


def isotonic(heights: Floats, weights: Floats) -> Floats:
    """Isotonic regression of each row, by the max-min formula."""
    totals, sizes = (
        np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0))) for terms in (heights * weights, weights)
    )
    is_span = np.tri(heights.shape[1], dtype=np.bool_).T  # from bin i to bin j
    spans = (sizes[:, None, 1:] - sizes[:, :-1, None]).clip(1e-12)
    means = np.where(is_span, (totals[:, None, 1:] - totals[:, :-1, None]) / spans, np.inf)
    least = np.minimum.accumulate(means[..., ::-1], axis=2)[..., ::-1]
    return np.where(is_span, least, -np.inf).max(axis=1)


def smooth_curves(bins: Bins) -> list[Fitter]:
    return [smooth(len(bins), knots) for knots in sorted({min(k, len(bins)) for k in KNOTS})]


def straight_line(bins: Bins) -> Fitter:
    return best_of(bins.places[None])


def bent_lines(bins: Bins) -> Fitter:
    return best_of(np.exp(np.outer(CURVATURES, bins.places)))


def ramp_ends(bins: Bins) -> tuple[Ints, Ints]:
    return np.triu_indices(len(bins), 1)


def ramps(bins: Bins) -> Fitter:
    """Level, then sloping from one bin to another, and then level again."""
    low, high = (bins.places[ends, None] for ends in ramp_ends(bins))
    return best_of(bins.places.clip(low, high))


def jumps(bins: Bins) -> Fitter:
    """A line with a jump, at the end of a bin or in the middle of the next: two for each bin."""
    halves = np.arange(2 * len(bins) - 3)[:, None] / 2
    return best_of((np.arange(len(bins)) - halves).clip(0, 1), beside=bins.places)


def gaussian_copulas(bins: Bins) -> Fitter:
    """The mean of y's scores that a plain correlation would give, with these very ties."""
    sample = bins.sample
    latent = normal_scores((np.arange(sample.n) + 0.5) / sample.n)
    # Three points stand for each bin, which may be wide where x is tied.
    across = latent[bins.starts + (np.array([[1], [3], [5]]) * bins.counts) // 6]
    rho = np.sign(sample.correlation or 1) * np.array(COPULA_CORRELATIONS)[:, None, None, None]
    up = rho * across[..., None] + np.sqrt(1 - rho**2) * QUADRATURE
    return best_of(np.interp(up, latent, np.sort(sample.y_scores)).mean(axis=(1, 3)))
