"""Each column as seven waves of its ranks: a line, and cosines of order 2 to 10.

The last six cosines go in twos, which still shows a fast wave at half the cost. Waves are small
whole numbers, so their products are exact, whatever the order of the rows or the machine.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Flags, Floats, Ints, Ranks, Singles
from ccormine.kernels.compiler import aligned_bytes, kernel
from ccormine.pairs.sorted_columns import SortedColumns

COSINES = ((1,), (2,), (3,), (4,), (5, 6), (7, 8), (9, 10))  # the first gives way to the line
ORDERS = len(COSINES)
PRESENT = ORDERS  # one more wave: 1 for a value and 0 where missing
WAVES = ORDERS + 1
LANES = 16  # columns in a tile
ZERO = 11  # a wave runs from 0 to twice this, and rests here where missing
UNIT = ZERO / 3**0.5  # its standard deviation, without ties


class Waves(NamedTuple):
    """The waves of one group, with the columns in the order of the job's `partners`."""

    tiles: Ranks  # (tile, four rows, wave, lane), a byte for each of the rows
    means: Singles  # (tile, wave, lane), times the root of the rows
    spreads: Singles  # the line's sd, which ties lower. 0 if the column has no ρ.
    weights: Singles  # how much of each order is left by Ccor's window, squared


def waves_of(
    columns: SortedColumns, partners: Ints, is_category: Flags, bandwidth: float, threads: int
) -> Waves:
    height, tiles = columns.mid.shape[1], -(-len(partners) // LANES)
    shape = (tiles, -(-height // 4), WAVES, 4 * LANES)
    codes = aligned_bytes(math.prod(shape)).reshape(shape)
    codes[:, :, :PRESENT], codes[:, :, PRESENT] = ZERO, 0
    if height % 4 in (
        1,
        2,
    ):  # the means count an even number of rows, and the rest must add nothing
        codes[:, -1].reshape(tiles, WAVES, LANES, 4)[..., 2:] = 0
    means, spreads = (
        np.zeros((tiles, WAVES, LANES), np.float32),
        np.zeros(tiles * LANES, np.float32),
    )
    sizes = columns.sizes[partners]

    def fill_some(places: Ints) -> None:
        sums = running_sums(int(sizes[places[0]]))
        fill(columns, partners, places, sums, codes, means, spreads)

    alike = (np.flatnonzero(sizes == size) for size in np.unique(sizes[sizes > 1]))
    shares = (some for all_ in alike for some in np.array_split(all_, min(threads, len(all_))))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill_some, shares))
    spreads[: len(partners)][is_category[partners]] = 0
    half_width = bandwidth * max(sizes.mean(), 1) ** -0.25
    # A wave of two cosines is lowered to fit the range, so its weight makes up for that.
    weights = np.array(
        [len(js) ** 2 * np.sinc(min(np.mean(js) * half_width, 1)) ** 2 for js in COSINES]
    )
    return Waves(codes.view(np.uint32), means, spreads, weights.round(4).astype(np.float32))


def running_sums(size: int) -> Floats:
    """The cumulative sums of each wave over the ranks, shaped (size + 1, order)."""
    u = (np.arange(size)[:, None] + 0.5) / size
    waves = 2**0.5 * np.column_stack([np.cos(np.pi * u * js).mean(axis=1) for js in COSINES])
    line = 12**0.5 * (u - 0.5)
    waves -= line * (line * waves).mean(axis=0)
    waves[:, :1] = line
    return np.vstack((np.zeros(ORDERS), (UNIT * waves).round(6).cumsum(axis=0)))


@kernel
def fill(
    columns: SortedColumns,
    partners: Ints,
    places: Ints,
    sums: Floats,
    codes: NDArray[np.uint8],
    means: Singles,
    spreads: Singles,
) -> None:
    """Tied rows get the wave's mean over their ranks, which is what random tie-breaks average."""
    for place in places:
        tile, lane, column = place // LANES, place % LANES, partners[place]
        first, mid = columns.first[column], columns.mid[column]
        padded = len(mid) + len(mid) % 2
        for order in range(ORDERS):
            total = squares = 0
            for row in range(len(mid)):
                if mid[row]:
                    start, stop = first[row] + 0, mid[row] - 1 - first[row]
                    mean = (sums[stop, order] - sums[start, order]) / (stop - start)
                    code = int(min(max(mean + (ZERO + 0.5001), 0), 2 * ZERO))
                    codes[tile, row >> 2, order, 4 * lane + (row & 3)] = code
                    total, squares = total + code - ZERO, squares + (code - ZERO) ** 2
            means[tile, order, lane] = (total + ZERO * padded) / padded**0.5
            if order == 0:
                spreads[place] = ((squares - total**2 / padded) / (len(sums) - 1)) ** 0.5 / UNIT
        for row in range(len(mid)):
            codes[tile, row >> 2, PRESENT, 4 * lane + (row & 3)] = mid[row] != 0
