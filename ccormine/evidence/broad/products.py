"""A test from the products of two columns' waves, whose variance allows for correlated rows.

Each zⱼₖ is a sum of products over its standard error. That error is the largest that any of these
gives: independent rows, the products' own squares, their sums by unit (cluster-robust), and the
products at all other lags (Bartlett's formula).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Flags, Floats, Ints, Singles
from ccormine.evidence.broad.waves import WAVES
from ccormine.evidence.significance import SMALLEST_P, tail
from ccormine.kernels.compiler import kernel, step
from ccormine.kernels.vectors import as_doubles, from_bfloats, lane, load, splat, store

LANES = 8  # for each row: the waves, then 1 for a value and 0 where missing, then padding
PRESENT = WAVES
# The most orders of x and of y in each box, and its share of the level.
BOXES = np.array([(1, 1), (2, 1), (1, 2), (3, 3), (WAVES, 1), (1, WAVES), (WAVES, WAVES)])
WEIGHTS = np.array([0.3, 0.125, 0.125, 0.15, 0.075, 0.075, 0.15])
ALL_ORDERS = np.ones((WAVES, WAVES), np.bool_)


# The upper half of each float32 (bfloat16). Its error of 0.2% is nothing beside that of sampling.
Lanes = NDArray[np.uint16]


class Memory(NamedTuple):
    spectra: Lanes  # shaped (column, frequency, lane), with a mean of 1
    sizes: Ints  # how many values each column has


class Products(NamedTuple):
    """All columns' waves, ready to be multiplied."""

    waves: Lanes  # shaped (column, row, lane)
    live: Flags  # shaped (column, wave): not dropped
    inflation: float = 1.0  # of the variance, by the degrees of freedom that fits have used up
    units: Ints | None = None  # the row where each starts, and the end
    memory: Memory | None = None
    orders: Flags = ALL_ORDERS  # shaped (x's wave, y's wave): the products that count

    def p_values(self, x: Ints, y: Ints) -> Floats:
        counted = self.live[x][:, :, None] & self.live[y][:, None, :] & self.orders
        return p_of_squares(self.squared_z(x, y) * counted, counted)

    def squared_z(self, x: Ints, y: Ints) -> Floats:
        """Shaped (pair, x's wave, y's wave)."""
        sums, squares, by_unit = multiply(self.waves, self.live, x, y, self.units)
        n = sums[:, PRESENT:, PRESENT:][:, :1, :1].clip(1)
        # Waves are centred on their own rows, which may be more than the common ones.
        centring = sums[:, :WAVES, PRESENT, None] * sums[:, None, PRESENT, :WAVES] / n
        found = (sums[:, :WAVES, :WAVES] - centring) ** 2
        variance = np.maximum(squares[:, :WAVES, :WAVES], n) * self.inflation
        if self.units is not None:
            variance = np.maximum(variance, by_unit[:, :WAVES, :WAVES])
        return found / (variance * self.widening(x, y, found))

    def widening(self, x: Ints, y: Ints, found: Floats) -> Floats | float:
        """How many times the squared sums at other lags exceed those of white noise."""
        if self.memory is None:
            return 1.0
        height, sizes = self.waves.shape[1], self.memory.sizes
        white = (sizes[x] * sizes[y] / height).clip(1)[:, None, None]
        all_lags = multiply(self.memory.spectra, self.live, x, y, None)[0][:, :WAVES, :WAVES]
        return ((all_lags - found / white) / max(height - 1, 1)).clip(1)


def in_lanes(waves: Floats, present: Flags) -> Lanes:
    out = np.zeros((len(waves), waves.shape[2], LANES), np.float32)
    out[..., :WAVES], out[..., PRESENT] = waves.transpose(0, 2, 1), present
    return ((out.view(np.uint32) + 0x8000) >> 16).astype(np.uint16)


def from_lanes(lanes: Lanes) -> Singles:
    return (lanes.astype(np.uint32) << 16).view(np.float32)


def spectra_of(waves: Floats, present: Flags) -> Lanes:
    """Periodograms, weighted so that their products sum over all frequencies."""
    height, n = waves.shape[2], present.sum(axis=1)
    power = np.abs(np.fft.rfft(waves)) ** 2 / n.clip(1)[:, None, None]
    power[..., 1 : (height + 1) // 2] *= np.sqrt(2)
    return in_lanes(power, np.zeros((1, 1), np.bool_))


def p_of_squares(squares: Floats, counted: Flags) -> Floats:
    """Each box of orders is a χ², and Simes's rule joins them."""
    across, up = (BOXES - 1).T
    sums = squares.cumsum(axis=1).cumsum(axis=2)[:, across, up]
    freedom = counted.cumsum(axis=1).cumsum(axis=2)[:, across, up]
    return simes(chi_squared_tail(sums, freedom), WEIGHTS)


def chi_squared_tail(sums: Floats, freedom: Ints | Floats) -> Floats:
    mean = freedom.ravel().clip(1).astype(np.float64)
    return tail(sums.ravel(), mean, np.sqrt(2 * mean), np.sqrt(8 / mean)).reshape(sums.shape)


def simes(p: Floats, weights: Floats) -> Floats:
    """One p from several, shaped (pair, test). Tests that agree pool their weights."""
    pooled = (p[:, None, :] <= p[:, :, None] * (1 + 1e-9)) @ weights
    return (p / pooled).min(axis=1).clip(SMALLEST_P, 1)


def multiply(waves: Lanes, live: Flags, x: Ints, y: Ints, blocks: Ints | None) -> Floats:
    """Σab, Σa²b², and the sum over the blocks of (Σab)². Shaped (3, pair, x's lane, y's lane).

    Those of x's waves that are not live may be left at 0.
    """
    blocks = np.array([0, waves.shape[1]]) if blocks is None else blocks
    out = np.zeros((len(x), 3, LANES, LANES))
    sum_products(waves.reshape(len(waves), -1), live, np.array(x), np.array(y), blocks, out)
    return out.swapaxes(0, 1)


@kernel
def sum_products(waves: Lanes, live: Flags, x: Ints, y: Ints, blocks: Ints, out: Floats) -> None:
    for pair in range(len(x)):
        for block in range(len(blocks) - 1):
            start, stop = blocks[block] * LANES, blocks[block + 1] * LANES
            for first in range(0, LANES, 2):
                if first == PRESENT or live[x[pair], first] or live[x[pair], first + 1]:
                    add_two_lanes(waves[x[pair]], waves[y[pair]], start, stop, first, out[pair])


@step
def add_two_lanes(a: Lanes, b: Lanes, start: int, stop: int, first: int, out: Floats) -> None:
    """Multiply two of a's lanes, from `first` on, by all of b's. Their sums fit the registers."""
    one = other = one_squared = other_squared = splat(0, load(out[0, 0], 0, LANES))
    for at in range(start, stop, LANES):
        row = as_doubles(from_bfloats(load(b, at, LANES)))
        first_waves = as_doubles(from_bfloats(load(a, at + first, 2)))
        p, q = row * splat(lane(first_waves, 0), row), row * splat(lane(first_waves, 1), row)
        one, other = one + p, other + q
        one_squared, other_squared = one_squared + p * p, other_squared + q * q
    add_block(out, first, one, one_squared)
    add_block(out, first + 1, other, other_squared)


@step
def add_block(out: Floats, wave: int, sums: Any, squares: Any) -> None:
    store(out[0, wave], 0, load(out[0, wave], 0, LANES) + sums)
    store(out[1, wave], 0, load(out[1, wave], 0, LANES) + squares)
    store(out[2, wave], 0, load(out[2, wave], 0, LANES) + sums * sums)
