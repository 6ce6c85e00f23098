"""The broad test at every lag at once, with a p that allows for the search.

One Fourier transform gives the products of two columns' innovations at all lags. Each is divided by
the largest of its standard errors, as in `products.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from ccormine.arrays import Flags, Floats, Ints, Singles
from ccormine.evidence.broad.products import PRESENT, chi_squared_tail, from_lanes
from ccormine.evidence.broad.wave_test import WaveTest
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.null_model import Lags, Noise, NullModel
from ccormine.evidence.significance import SMALLEST_P
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch
from ccormine.pairs.shifting import TimeGrid
from ccormine.pairs.sorted_columns import blocks_of

ORDERS = 3  # waves of each column
# The most orders of x and of y in each box, and its share of the level.
BOXES = np.array([(1, 1), (2, 1), (1, 2), (2, 2), (3, 3)])
WEIGHTS = np.array([0.4, 0.15, 0.15, 0.15, 0.15])
IN_BOX = np.array([[j < a and k < b for j, k in np.ndindex(ORDERS, ORDERS)] for a, b in BOXES])
TWO_WAVES = np.triu_indices(ORDERS)
PRODUCT_OF = np.array([(0, 1, 2), (1, 3, 4), (2, 4, 5)])  # their place in TWO_WAVES
SHARE_AT_ZERO = 0.25  # of the level, for the fuller test without a lag
# In standard errors of one lag's z. A difference of two has √2 of them, and either side may win.
LEAST_LEAD = 1.96 * np.sqrt(2)
CELLS_AT_A_TIME = 1 << 14


class Profile(NamedTuple):
    """The evidence at each lag. Shaped (pair, lag), from the most negative lag up."""

    strength: Floats  # −log p, before the search is allowed for
    n: Ints


class BoxSums(NamedTuple):
    sums: Floats  # of z², shaped (pair, box, lag)
    overlap: Floats  # shaped (pair, box, 1): how many times a sum's variance exceeds that of χ²
    n: Ints  # shaped (pair, lag)


@dataclass(frozen=True)
class LagSearch(NullModel):
    at_zero: WaveTest
    grid: TimeGrid
    reach: int
    fewest_rows: int
    # Shaped (column, 2, wave, frequency): of the innovations, and of their squares.
    spectra: NDArray[np.complex64]
    # Shaped (pattern, 2, frequency): of where there are innovations, and where there are values.
    presence: NDArray[np.complex128]
    pattern: Ints  # of each column. Most columns share one.
    own_products: Singles  # shaped (column, two of its waves, row)
    score_test: NullModel | None = None  # that the score at the best lag must pass too
    nanoseconds_per_row = 70

    def best_lags(self, x: Ints, y: Ints, prefers_zero: bool = True) -> Lags:
        lag, n, p = np.zeros(len(x), np.int64), np.zeros(len(x), np.int64), np.ones(len(x))
        for some in blocks_of((len(x), self.spectra.shape[-1]), CELLS_AT_A_TIME):
            lag[some], n[some], p[some] = self.best_of(x[some], y[some], prefers_zero)
        return Lags(self.grid, lag, n, p)

    def noise_of(self, batch: Batch, scores: dict[str, Floats], settings: Settings) -> Noise:
        """Its p is a floor for that of the search: Bonferroni's bound for the score, or 0."""
        noise = (self.score_test or NullModel()).noise_of(batch, scores, settings)
        tests = len(self.lags) if self.score_test else 0
        return noise._replace(p=(noise.p * tests).clip(max=1))

    def best_of(self, x: Ints, y: Ints, prefers_zero: bool) -> tuple[Ints, Ints, Floats]:
        (sums, overlap, n), pairs = self.box_sums(x, y), np.arange(len(x))
        # A box is strongest where its sum is largest, so only there is its tail needed.
        peaks = sums.argmax(axis=2)
        strength = strength_of(sums.max(axis=2, keepdims=True), overlap)[..., 0]
        # A clock has no innovations, and is the same at every lag.
        strength[self.at_zero.is_clock[x] | self.at_zero.is_clock[y]] = 0
        box = strength.argmax(axis=1)
        best = np.where(strength.any(axis=1), peaks[pairs, box], self.reach)
        searched = np.exp(-strength.max(axis=1)) * (2 * self.reach + 1) / (1 - SHARE_AT_ZERO)
        unlagged = self.at_zero.p_values(x, y) / SHARE_AT_ZERO
        p = np.minimum(searched, unlagged).clip(SMALLEST_P, 1)
        best[(unlagged < searched.clip(SMALLEST_P)) & (unlagged <= NOISE_LEVEL)] = self.reach
        if prefers_zero:
            z = np.sqrt(sums[pairs, box] / overlap[pairs, box])
            best[z[pairs, best] - z[:, self.reach] < LEAST_LEAD] = self.reach
        return best - self.reach, n[pairs, best], p

    @property
    def noise_strength(self) -> float:
        """What unrelated columns exceed at any lag one time in twenty, at most."""
        return float(-np.log(NOISE_LEVEL * (1 - SHARE_AT_ZERO) / (2 * self.reach + 1)))

    def profile(self, x: Ints, y: Ints) -> Profile:
        sums, overlap, n = self.box_sums(x, y)
        return Profile(strength_of(sums, overlap).max(axis=1), n)

    def box_sums(self, x: Ints, y: Ints) -> BoxSums:
        # Always taken the same way round, so that the order of a pair cannot move its last bits.
        first, second = np.minimum(x, y), np.maximum(x, y)
        products = self.spectra[first].conj()[:, :, :, None] * self.spectra[second][:, :, None]
        crossed = fft.irfft(products.reshape(len(x), 2, ORDERS**2, -1))
        near = crossed[..., self.lags].astype(np.float64)
        found, squares = near[:, 0] ** 2, near[:, 1]
        terms, n = self.common_rows(first, second)
        sizes = self.presence[:, 0, 0].real[self.pattern]
        white = (sizes[x] * sizes[y]).clip(1)[:, None, None]
        elsewhere = np.vecdot(crossed[:, 0], crossed[:, 0])[..., None]
        memory = ((elsewhere - found) / white).clip(1)
        z_squared = found / (np.maximum(squares, terms[:, None]).clip(1) * memory)
        sums = IN_BOX @ z_squared * (n >= self.fewest_rows)[:, None]
        is_turned = x > y
        sums[is_turned], n[is_turned] = sums[is_turned, :, ::-1], n[is_turned, ::-1]
        return BoxSums(sums, self.overlap_of_products(first, second)[..., None], n)

    @property
    def lags(self) -> Ints:
        return np.arange(-self.reach, self.reach + 1)

    def common_rows(self, x: Ints, y: Ints) -> Ints:
        """How many rows have both innovations, and both values. Shaped (2, pair, lag)."""
        count = len(self.presence)
        distinct, which = np.unique(self.pattern[x] * count + self.pattern[y], return_inverse=True)
        products = self.presence[distinct // count].conj() * self.presence[distinct % count]
        return fft.irfft(products)[..., self.lags].round().astype(np.int64)[which].swapaxes(0, 1)

    def overlap_of_products(self, x: Ints, y: Ints) -> Floats:
        """How many times the variance of each box's sum exceeds that of χ².

        Along a trend, a column's three waves take each step together. So do two trends' z.
        """
        own_x, own_y = self.own_products, self.own_products.swapaxes(1, 2)
        sums = np.array([own_x[a] @ own_y[b] for a, b in zip(x, y, strict=True)], np.float64)
        # The covariance of zⱼₖ and zₗₘ is Σ aⱼaₗ·bₖbₘ.
        covariance = sums[:, PRODUCT_OF[:, None, :, None], PRODUCT_OF[None, :, None, :]]
        covariance = covariance.reshape(len(x), ORDERS**2, ORDERS**2)
        variances = covariance.diagonal(axis1=1, axis2=2).clip(1e-9)
        shared = covariance**2 / (variances[:, :, None] * variances[:, None])
        return (np.vecdot(IN_BOX @ shared, IN_BOX) / BOXES.prod(axis=1)).clip(1).round(2)


def strength_of(sums: Floats, overlap: Floats) -> Floats:
    """−log p of each box, with Bonferroni's correction. Shaped (pair, box, lag)."""
    # Satterthwaite's rule: terms that overlap count as fewer and larger ones.
    sums, freedom = np.broadcast_arrays(sums / overlap, BOXES.prod(axis=1)[:, None] / overlap)
    logs = np.log(chi_squared_tail(sums, freedom).clip(SMALLEST_P))
    # Beyond the smallest p, the sums themselves still tell the best lag.
    logs = np.where(logs <= np.log(SMALLEST_P), logs - sums, logs)
    return (np.log(WEIGHTS)[:, None] - logs).clip(0).round(4)


def lag_search(test: WaveTest, values: Floats, grid: TimeGrid, reach: int, min_n: int) -> LagSearch:
    size, lanes = fast_size(len(grid.rows)), from_lanes(test.within.waves)

    def spectrum(series: Floats | Flags) -> NDArray[np.complex128]:
        on_grid = np.zeros((*series.shape[:-1], size))
        on_grid[..., grid.places] = series
        return fft.rfft(on_grid)

    waves = lanes[..., :ORDERS].swapaxes(1, 2)
    spectra = np.empty((len(values), 2, ORDERS, size // 2 + 1), np.complex64)
    for column, column_waves in enumerate(waves):
        spectra[column] = spectrum(np.array((column_waves, column_waves**2)))
    present = np.stack((lanes[..., PRESENT] > 0, ~np.isnan(values)), axis=1)
    numbers: dict[bytes, int] = {}
    pattern = np.array([numbers.setdefault(pattern.tobytes(), len(numbers)) for pattern in present])
    presence = spectrum(present[np.unique(pattern, return_index=True)[1]])
    own_products = np.ascontiguousarray(waves[:, TWO_WAVES[0]] * waves[:, TWO_WAVES[1]])
    return LagSearch(test, grid, reach, min_n, spectra, presence, pattern, own_products)


def fast_size(least: int) -> int:
    """An even length with only small factors."""
    return min(odd << max(((least - 1) // odd).bit_length(), 1) for odd in (1, 3, 5, 9, 15))
