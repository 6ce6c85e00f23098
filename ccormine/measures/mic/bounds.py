"""Spare most of the dynamic programme, with the same result.

Charge a price for each column, and the best cut takes one pass instead of one for each number of
columns. Its net worth, plus the price of l columns, bounds every cut into at most l.
"""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Singles
from ccormine.kernels.compiler import step
from ccormine.kernels.vectors import largest, load, maximum, splat, store
from ccormine.measures.mic.cuts import (
    LANES,
    Grid,
    Tables,
    add_column,
    fill_gains,
    first_columns,
    list_changes,
    pad,
)

FEWEST_THINNED, MOST_THINNED = 100, 1024  # clumps
USUAL_PRICE = 2.2  # at which noise keeps one clump border in 15


class Pricing(NamedTuple):
    gains: Floats  # (block of t, s, lane)
    up_to: Floats  # by border: the best net worth of the columns before it
    from_on: Floats  # and after it
    drifts: Singles  # (row, border): the count, less its share of the points, scaled
    rough: Singles  # by border


@step
def surely_loses(
    grid: Grid, rows: int, clumps: int, columns: int, best: float, pricing: Pricing
) -> bool:
    """Whether no cut can score `best`. Pearson's χ² is never below n·I, and needs no logarithms."""
    stride, n = clumps + LANES, grid.borders[clumps]
    places, worth = pricing.drifts[rows * stride :], pricing.rough
    for row in range(rows):
        counts, drifts = grid.counts[row * stride :], pricing.drifts[row * stride :]
        share = counts[clumps] / n
        scale = 1 / math.sqrt(share)
        for t in range(stride):
            drifts[t] = (counts[t] - share * grid.borders[t]) * scale
    for t in range(stride):
        places[t], worth[t] = grid.borders[t], -math.inf
    # What a cut must reach is concave in its columns, so the line through both ends lies below.
    of_two, of_most = best * grid.logs[2], best * grid.logs[min(columns, rows)]
    price = (of_most - of_two) / (columns - 2)
    worth[0], one = 0, splat(1, load(worth, 0, LANES))
    for t in range(1, clumps + 1):
        top = splat(-math.inf, one)
        for s in range(0, t, LANES):
            squares = splat(0, one)
            for at in range(0, rows * stride, stride):
                drift = splat(pricing.drifts[np.uint32(at + t)], one) - load(
                    pricing.drifts, at + s, LANES
                )
                squares += drift * drift
            size = maximum(splat(places[t], one) - load(places, s, LANES), one)
            top = maximum(top, load(worth, s, LANES) + squares / size)
        worth[t] = largest(top) - price
    return worth[clumps] + 2 * price < 0.99 * of_two and n < 1 << 24  # as float32 can tell


@step
def block_at(t: int) -> int:
    """Where the gains of the columns that end in t's block begin."""
    block = t // LANES
    return block * (block + 1) // 2 * LANES * LANES


@step
def gain_of(pricing: Pricing, s: int, t: int) -> float:
    return pricing.gains[block_at(t) + s * LANES + t % LANES]


@step
def store_gains(grid: Grid, rows: int, clumps: int, tables: Tables, pricing: Pricing) -> None:
    list_changes(grid, rows, clumps, tables)
    for t in range(0, clumps + 1, LANES):
        first = first_columns(grid, rows, clumps + LANES, t, tables.terms)
        into = Tables(
            tables[0], pricing.gains[block_at(t) :], tables[2], tables[3], tables[4], tables[5]
        )
        fill_gains(grid, clumps + LANES, t, min(t + LANES - 1, clumps), first, into)


@step
def settle_price(clumps: int, columns: int, pricing: Pricing) -> float:
    """A price at which the best cut has about so many columns. `up_to` is left at that price."""
    price, low, high, tries = USUAL_PRICE, 0.0, math.inf, 6
    while True:
        used, tries = go_forward(clumps, price, pricing), tries - 1
        if abs(used - columns) <= 1 or not tries:
            return price
        low, high = (price, high) if used > columns else (low, price)
        price *= (used / columns) ** 0.4
        price = price if low < price < high else (low + high) / 2


@step
def go_forward(clumps: int, price: float, pricing: Pricing) -> int:
    """Fill in `up_to`, and return the columns of the best cut."""
    worth = pricing.up_to
    for block in range(0, clumps + 1, LANES):
        gains = pricing.gains[block_at(block) :]
        store(worth, block, add_column(worth, gains, block))
        for t in range(block, min(block + LANES, clumps + 1)):
            top = worth[t]
            for s in range(block, t):
                top = max(top, worth[s] + gains[s * LANES + t - block])
            worth[t] = top - price if t else 0.0
    used, t = 0, clumps
    for s in range(clumps - 1, -1, -1):
        if worth[s] + gain_of(pricing, s, t) - price == worth[t]:
            used, t = used + 1, s
    return used


@step
def go_back(clumps: int, price: float, pricing: Pricing) -> None:
    """Fill in `from_on`."""
    worth = pricing.from_on
    for t in range(clumps + LANES):
        worth[t] = 0.0 if t == clumps else -math.inf
    for block in range(clumps // LANES * LANES, -1, -LANES):
        gains, stop = pricing.gains[block_at(block) :], min(block + LANES, clumps + 1)
        for s in range(stop - 2, block - 1, -1):
            for t in range(s + 1, stop):
                worth[s] = max(worth[s], gains[s * LANES + t - block] + worth[t] - price)
        after = load(worth, block, LANES)
        for s in range(block):
            worth[s] = max(worth[s], largest(load(gains, s * LANES, LANES) + after) - price)


@step
def thin(grid: Grid, rows: int, clumps: int, slack: float, pricing: Pricing, out: Grid) -> int:
    """Keep the borders of cuts within `slack` of the best net worth. Returns the clumps left."""
    kept, places = 0, pricing.rough
    for t in range(clumps + 1):
        places[kept] = t
        kept += pricing.up_to[t] + pricing.from_on[t] >= pricing.up_to[clumps] - slack
    for i in range(kept):
        t = int(places[i])
        out.borders[i] = grid.borders[t]
        for row in range(rows):
            out.counts[row * (kept - 1 + LANES) + i] = grid.counts[row * (clumps + LANES) + t]
    pad(out, rows, kept - 1)
    return kept - 1
