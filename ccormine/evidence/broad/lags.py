"""The broad test at every lag at once, with a p that allows for the search.

One Fourier transform gives the products of two columns' innovations at all lags. Each is divided by
the largest of its standard errors, as in `products.py`.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Floats, Ints, Singles
from ccormine.evidence.broad.products import PRESENT, chi_squared_tail
from ccormine.evidence.broad.wave_test import WaveTest
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.null_model import Lags, NullModel
from ccormine.evidence.significance import SMALLEST_P
from ccormine.pairs.shifting import TimeGrid

ORDERS = 3  # waves of each column
# The most orders of x and of y in each box, and its share of the level.
BOXES = np.array([(1, 1), (2, 1), (1, 2), (2, 2), (3, 3)])
WEIGHTS = np.array([0.4, 0.15, 0.15, 0.15, 0.15])
SHARE_AT_ZERO = 0.25  # of the level, for the fuller test without a lag
CELLS_AT_A_TIME = 1 << 15


class Profile(NamedTuple):
    """Shaped (pair, lag), from the most negative lag up."""

    strength: Floats  # −log p, before the search is allowed for
    n: Ints


@dataclass(frozen=True)
class LagSearch(NullModel):
    at_zero: WaveTest
    grid: TimeGrid
    reach: int
    fewest_rows: int
    # Shaped (column, series, frequency): the innovations, their squares, where they are, and
    # where the column has values.
    spectra: NDArray[np.complex64]
    nanoseconds_per_row = 250

    def best_lags(self, x: Ints, y: Ints) -> Lags:
        lag, n, p = np.zeros(len(x), np.int64), np.zeros(len(x), np.int64), np.ones(len(x))
        stride = max(CELLS_AT_A_TIME // self.spectra.shape[2], 1)
        for some in (slice(start, start + stride) for start in range(0, len(x), stride)):
            lag[some], n[some], p[some] = self.best_of(x[some], y[some])
        return Lags(self.grid, lag, n, p)

    def best_of(self, x: Ints, y: Ints) -> tuple[Ints, Ints, Floats]:
        strength, n = self.profile(x, y)
        # A clock has no innovations, and is the same at every lag.
        strength[self.at_zero.is_clock[x] | self.at_zero.is_clock[y]] = 0
        best = np.where(strength.any(axis=1), strength.argmax(axis=1), self.reach)
        searched = np.exp(-strength.max(axis=1)) * (2 * self.reach + 1) / (1 - SHARE_AT_ZERO)
        unlagged = self.at_zero.p_values(x, y) / SHARE_AT_ZERO
        is_unlagged = (unlagged < searched.clip(SMALLEST_P)) & (unlagged <= NOISE_LEVEL)
        best[is_unlagged] = self.reach
        p = np.minimum(searched, unlagged).clip(SMALLEST_P, 1)
        return best - self.reach, n[np.arange(len(x)), best], p

    @property
    def noise_strength(self) -> float:
        """What unrelated columns exceed at any lag one time in twenty, at most."""
        return float(-np.log(NOISE_LEVEL * (1 - SHARE_AT_ZERO) / (2 * self.reach + 1)))

    def profile(self, x: Ints, y: Ints) -> Profile:
        # Always taken the same way round, so that the order of a pair cannot move its last bits.
        first, second = self.spectra[np.minimum(x, y)].conj(), self.spectra[np.maximum(x, y)]
        size, lags = 2 * (first.shape[2] - 1), np.arange(-self.reach, self.reach + 1)

        def crossed(series: slice) -> NDArray[Any]:
            return np.fft.irfft(first[:, series, None] * second[:, None, series], size)

        all_sums = crossed(slice(ORDERS))
        found = all_sums[..., lags].astype(np.float64) ** 2
        squares = crossed(slice(ORDERS, 2 * ORDERS))[..., lags]
        counts = np.fft.irfft(first[:, -2:].astype(complex) * second[:, -2:], size)[..., lags]
        terms, n = counts.round().swapaxes(0, 1)
        white = (first[:, -2, 0] * second[:, -2, 0]).real.clip(1)[:, None, None, None]
        elsewhere = np.einsum("pjkl,pjkl->pjk", all_sums, all_sums, dtype=np.float64)[..., None]
        memory = ((elsewhere - found) / white).clip(1)
        z_squared = found / (np.maximum(squares, terms[:, None, None]).clip(1) * memory)
        overlap = self.overlap_of_products(np.minimum(x, y), np.maximum(x, y))
        strength = strength_of(z_squared, overlap) * (n >= self.fewest_rows)
        is_turned = (x > y)[:, None]
        strength, n = (np.where(is_turned, own[:, ::-1], own) for own in (strength, n))
        return Profile(strength.round(4), n.astype(np.int64))

    def overlap_of_products(self, x: Ints, y: Ints) -> Floats:
        """How many times each box's variance exceeds that of χ². Shaped (pair, box).

        Along a trend, the three waves of a column take each step together. So do two trends' z.
        """

        def squares_of(columns: Ints) -> Singles:
            waves = self.at_zero.within.waves[columns, :, :ORDERS].swapaxes(1, 2).copy()
            return (waves[:, :, None] * waves[:, None]).reshape(len(columns), ORDERS**2, -1)

        sums = (squares_of(x) @ squares_of(y).swapaxes(1, 2)).astype(np.float64)
        sums = sums.reshape(-1, *[ORDERS] * 4)
        own = np.einsum("pjjkk->pjk", sums).clip(1e-9)
        shared = sums**2 / np.einsum("pjk,plm->pjlkm", own, own)
        boxes = [shared[:, :j, :j, :k, :k].sum(axis=(1, 2, 3, 4)) / (j * k) for j, k in BOXES]
        return np.transpose(boxes).clip(1).round(2)


def strength_of(z_squared: Floats, overlap: Floats) -> Floats:
    """−log p of the best box (Bonferroni), from z² shaped (pair, x's wave, y's wave, lag)."""
    across, up = (BOXES - 1).T
    # Satterthwaite's rule: terms that overlap count as fewer and larger ones.
    sums = z_squared.cumsum(axis=1).cumsum(axis=2)[:, across, up] / overlap[..., None]
    freedom = np.broadcast_to((BOXES.prod(axis=1) / overlap)[..., None], sums.shape)
    logs = np.log(chi_squared_tail(sums, freedom).clip(SMALLEST_P))
    # Beyond the smallest p, the sums themselves still tell the best lag.
    logs = np.where(logs <= np.log(SMALLEST_P), logs - sums, logs)
    return (np.log(WEIGHTS)[:, None] - logs).max(axis=1).clip(0)


def lag_search(test: WaveTest, values: Floats, grid: TimeGrid, reach: int, min_n: int) -> LagSearch:
    size = fast_size(len(grid.rows))
    spectra = np.empty((len(values), 2 * ORDERS + 2, size // 2 + 1), np.complex64)
    series = np.zeros((2 * ORDERS + 2, size))
    for column, lanes in enumerate(test.within.waves):
        waves = lanes[:, :ORDERS].T.astype(np.float64)
        own = waves, waves**2, lanes[:, PRESENT], ~np.isnan(values[column])
        series[:, grid.places] = np.vstack(own)
        spectra[column] = np.fft.rfft(series)
    return LagSearch(test, grid, reach, min_n, spectra)


def fast_size(least: int) -> int:
    """An even length with only small factors."""
    return min(odd << max(((least - 1) // odd).bit_length(), 1) for odd in (1, 3, 5, 9, 15))
