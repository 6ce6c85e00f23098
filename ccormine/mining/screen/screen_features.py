"""A few figures for each pair, from the products of its columns' waves.

The products are those of orders up to 4 with each other, and of the line with every wave.
"""

from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Ints, Ranks, Singles
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import (
    lane,
    load,
    maximum,
    splat,
    store,
)
from ccormine.mining.plan import Chunk
from ccormine.mining.screen.products import COMMON, LINES, X_ORDER, Y_ORDER, add_products
from ccormine.mining.screen.waves import LANES, UNIT, Waves

RUNS_AT_A_TIME = 64
TWINS = np.array([LINES, *np.flatnonzero(X_ORDER == Y_ORDER)])  # each order with itself

# In a Gaussian cloud, the product of order j + 1 with itself is about slope^(j + 1)·(a + b·slope²).
PLAIN = np.array([[1, 0], [0.56, 0.38], [0.14, 0.66], [0.15, 0.5]])

workspace = Workspace()


class ScreenFeatures(NamedTuple):
    """What the screen knows of each pair."""

    n: Singles
    slope: Singles  # the mean product of the two lines, without its sign
    rho: Singles  # |ρ|, which ties set apart from the slope. Not finite if the pair has none.
    bends: Singles  # the weighted squares of all the other mean products
    oddity: Singles  # the same, of how far they are from those of a Gaussian pair with this slope


def screen_features(waves: Waves, places: Ints, chunk: Chunk) -> ScreenFeatures:
    """`places` has each column's place in `partners`. Valid until the thread calls again."""
    ends = np.cumsum(chunk.sizes)
    out = ScreenFeatures(
        *workspace("screen_features", np.float32, len(ScreenFeatures._fields), int(ends[-1]))
    )
    x, begins = places[chunk.x], ends - chunk.sizes
    totals = workspace("totals", np.float32, (COMMON + 1) * LANES)
    for start in range(0, len(x), RUNS_AT_A_TIME):
        some = slice(start, start + RUNS_AT_A_TIME)
        x_waves = waves.tiles[x[some] // LANES, :, :, x[some] % LANES]
        x_waves = np.ascontiguousarray(x_waves).reshape(len(x_waves), -1)
        runs = np.array([x[some], chunk.first[some], chunk.sizes[some], begins[some]])
        look(waves, waves.tiles.reshape(len(waves.tiles), -1), x_waves, runs, totals, out)
    return out


@kernel
def look(
    waves: Waves,
    tiles: Ranks,
    x_ranks: Ranks,
    runs: Ints,
    totals: Singles,
    out: ScreenFeatures,
) -> None:
    """Fill the features of runs of pairs, tile by tile, so that each is read once."""
    low, high = len(tiles) * LANES, 0
    for run in range(len(x_ranks)):
        low, high = min(low, runs[1, run]), max(high, runs[1, run] + runs[2, run])
    for tile in range(low // LANES, (high + LANES - 1) // LANES):
        for run in range(len(x_ranks)):
            x, first, size, begin = runs[0, run], runs[1, run], runs[2, run], runs[3, run]
            start, stop = max(first - tile * LANES, 0), min(first + size - tile * LANES, LANES)
            if start >= stop:
                continue
            add_products(x_ranks[run], tiles[tile], totals)
            figures = figures_of(waves, x, tile, totals)
            at = begin + tile * LANES - first
            put(out.n, at, start, stop, figures[0])
            put(out.slope, at, start, stop, figures[1])
            put(out.rho, at, start, stop, figures[2])
            put(out.bends, at, start, stop, figures[3])
            put(out.oddity, at, start, stop, figures[4])


@step
def put(out: Singles, at: int, start: int, stop: int, values: Any) -> None:
    if stop - start == LANES:
        store(out, at, values)
    else:
        for i in range(start, stop):
            out[at + i] = lane(values, i)


@step
def figures_of(waves: Waves, x: int, tile: int, totals: Singles) -> tuple[Any, ...]:
    n = load(totals, COMMON * LANES, LANES)
    bends, scale = splat(0, n), splat(UNIT**-2, n) / n
    for i in range(LINES):
        j, k = X_ORDER[i], Y_ORDER[i]
        product = centred(waves, x, j, tile, k, load(totals, i * LANES, LANES))
        bends += product * product * splat(waves.weights[j] * waves.weights[k], n)
    slope = centred(waves, x, 0, tile, 0, load(totals, LINES * LANES, LANES)) * scale
    oddity = bends = bends * scale * scale
    power = slope
    for j in range(1, 4):
        power = power * slope
        plain = power * (splat(PLAIN[j, 0], n) + splat(PLAIN[j, 1], n) * slope * slope)
        x_wave = centred(waves, x, j, tile, j, load(totals, TWINS[j] * LANES, LANES)) * scale
        oddity += plain * (plain - x_wave - x_wave) * splat(waves.weights[j] ** 2, n)
    slope = maximum(slope, splat(0, n) - slope)
    spreads = load(waves.spreads, tile * LANES, LANES) * splat(waves.spreads[x], n)
    return n, slope, slope / spreads, bends, maximum(oddity, splat(0, n))


@step
def centred(waves: Waves, x: int, j: int, tile: int, k: int, total: Any) -> Any:
    x_mean = waves.means[np.uint64(x) // np.uint64(LANES), np.uint64(j), np.uint64(x % LANES)]
    return total - splat(x_mean, total) * load(waves.means[np.uint64(tile), np.uint64(k)], 0, LANES)
