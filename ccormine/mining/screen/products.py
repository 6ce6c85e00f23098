"""The sums of products of one column's waves with those of a tile of columns.

A lane holds four rows of a wave, a byte each. Both ways of adding them up are exact within a block
of rows, and so give the same totals.
"""

from typing import Any

import numpy as np

from ccormine.arrays import Ranks, Singles
from ccormine.kernels.cache import cpu_features
from ccormine.kernels.compiler import step
from ccormine.kernels.vectors import (
    add_byte_products,
    as_floats,
    byte_products,
    load,
    recast,
    splat,
    store,
)
from ccormine.mining.screen.waves import LANES, PRESENT, WAVES

BLOCK = 64  # fours of rows: the products of two in each four add up to less than 2¹⁶
HALF = LANES // 2
# The orders (from 0) of x and y in each of the totals. Then come the two lines, and the rows.
X_ORDER = np.array([0] * 6 + [*range(1, 7)] + [1, 1, 1, 2, 2, 2, 3, 3, 3])
Y_ORDER = np.array([*range(1, 7)] + [0] * 6 + [1, 2, 3] * 3)
LINES, COMMON = len(X_ORDER), len(X_ORDER) + 1
HAS_VNNI = "+avx512vnni" in cpu_features().split(",")


@step
def add_with_vnni(x: Ranks, tile: Ranks, totals: Singles) -> None:
    """One instruction multiplies and adds four rows of 16 pairs, and all sums fit in registers."""
    zero = splat(0, load(tile, 0, LANES))
    three = (zero, zero, zero)
    for block in range(0, len(x), BLOCK * WAVES):
        a, b, c, d, e, f, g, lines, common = (
            three,
            three,
            three,
            three,
            three,
            three,
            three,
            zero,
            zero,
        )
        for at in range(block, min(block + BLOCK * WAVES, len(x)), WAVES):
            x_line, y_line = splat(x[np.uint64(at)], zero), load(tile, at * LANES, LANES)
            lines = add_byte_products(lines, x_line, y_line)
            present = load(tile, (at + PRESENT) * LANES, LANES)
            common = add_byte_products(common, present, splat(x[np.uint64(at + PRESENT)], zero))
            b = add_three(b, x_line, three_of_y(tile, at + 4))
            d = add_three(d, y_line, three_of_x(x, at + 4, zero))
            low_x, low_y = three_of_x(x, at + 1, zero), three_of_y(tile, at + 1)
            a, c = add_three(a, x_line, low_y), add_three(c, y_line, low_x)
            e, f, g = (
                add_three(e, low_x[0], low_y),
                add_three(f, low_x[1], low_y),
                add_three(g, low_x[2], low_y),
            )
        threes = (a, b, c, d, e, f, g)
        for i in range(len(threes)):
            for k in range(3):
                add_total(totals, (3 * i + k) * LANES, as_floats(threes[i][k]), block)
        add_total(totals, LINES * LANES, as_floats(lines), block)
        add_total(totals, COMMON * LANES, as_floats(common), block)


@step
def three_of_x(x: Ranks, at: int, like: Any) -> Any:
    first = np.uint64(at)
    return (
        splat(x[first], like),
        splat(x[first + np.uint64(1)], like),
        splat(x[first + np.uint64(2)], like),
    )


@step
def three_of_y(tile: Ranks, at: int) -> Any:
    first = at * LANES
    return (
        load(tile, first, LANES),
        load(tile, first + LANES, LANES),
        load(tile, first + 2 * LANES, LANES),
    )


@step
def add_three(sums: Any, wave: Any, others: Any) -> Any:
    return (
        add_byte_products(sums[0], wave, others[0]),
        add_byte_products(sums[1], wave, others[1]),
        add_byte_products(sums[2], wave, others[2]),
    )


@step
def add_total(totals: Singles, at: int, sums: Any, block: int) -> None:
    store(totals, at, sums + load(totals, at, LANES) if block else sums)


@step
def add_in_halves(x: Ranks, tile: Ranks, totals: Singles) -> None:
    """Half of the tile at a time, and in two passes, as registers are narrow and few."""
    for i in range(len(totals)):
        totals[i] = 0
    zero = splat(0, of_y(tile, 0))
    three = (zero, zero, zero)
    for half in range(0, LANES, HALF):
        y, out = tile[half:], totals[half:]
        for block in range(0, len(x), BLOCK * WAVES):
            stop = min(block + BLOCK * WAVES, len(x))
            a, b, c, d = three, three, three, three
            for at in range(block, stop, WAVES):
                x_line, y_line = of_x(x, at, zero), of_y(y, at)
                a, b = times_y(a, x_line, y, at + 1), times_y(b, x_line, y, at + 4)
                c, d = times_x(c, y_line, x, at + 1), times_x(d, y_line, x, at + 4)
            add_threes(out, 0, (a, b, c, d))
            a, b, c, lines, common = three, three, three, zero, zero
            for at in range(block, stop, WAVES):
                a = times_y(a, of_x(x, at + 1, zero), y, at + 1)
                b = times_y(b, of_x(x, at + 2, zero), y, at + 1)
                c = times_y(c, of_x(x, at + 3, zero), y, at + 1)
                lines += byte_products(of_x(x, at, zero), of_y(y, at))
                common += byte_products(of_x(x, at + PRESENT, zero), of_y(y, at + PRESENT))
            add_threes(out, 12, (a, b, c))
            add_one(out, LINES, lines)
            add_one(out, COMMON, common)


@step
def of_x(x: Ranks, at: int, like: Any) -> Any:
    return recast(splat(x[np.uint64(at)], recast(like, np.uint32)), np.uint16)


@step
def of_y(tile: Ranks, at: int) -> Any:
    return recast(load(tile, at * LANES, HALF), np.uint16)


@step
def times_y(sums: Any, wave: Any, tile: Ranks, at: int) -> Any:
    return (
        sums[0] + byte_products(wave, of_y(tile, at)),
        sums[1] + byte_products(wave, of_y(tile, at + 1)),
        sums[2] + byte_products(wave, of_y(tile, at + 2)),
    )


@step
def times_x(sums: Any, wave: Any, x: Ranks, at: int) -> Any:
    return (
        sums[0] + byte_products(wave, of_x(x, at, wave)),
        sums[1] + byte_products(wave, of_x(x, at + 1, wave)),
        sums[2] + byte_products(wave, of_x(x, at + 2, wave)),
    )


@step
def add_threes(totals: Singles, at: int, threes: Any) -> None:
    for i in range(len(threes)):
        for k in range(3):
            add_one(totals, at + 3 * i + k, threes[i][k])


@step
def add_one(totals: Singles, at: int, sums: Any) -> None:
    """Each column has two lanes of `sums`, for two rows each."""
    both = recast(sums, np.uint32)
    whole = (both & splat(0xFFFF, both)) + (both >> splat(16, both))
    store(totals, at * LANES, load(totals, at * LANES, HALF) + as_floats(whole))


add_products = add_with_vnni if HAS_VNNI else add_in_halves
