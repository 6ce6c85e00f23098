"""The grids of a long pair, without a pass over its points for each.

The rows of all grids together cut y into bins. The points are counted once, by bin and by block of
x. A grid then looks at single points only near its own borders.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step
from ccormine.measures.mic.cuts import LANES, Grid, pad
from ccormine.measures.mic.grids import Axis, next_target

MOST_CELLS = 1 << 22


class Line(NamedTuple):
    axis: Axis
    groups: int
    group_of: Ranks  # by position


class Tally(NamedTuple):
    bin_at: Ranks  # by position along y
    bins: Ranks  # by position along x
    below: Ranks  # (block, bin): the points before the block that lie below the bin
    row_of: Ranks  # by bin
    row_bins: Ranks  # the first of each row


@step
def line_of(axis: Axis, groups: int, group_of: Ranks) -> Line:
    n = axis.borders[groups]
    for i in range(n + 1):
        group_of[i] = 0
    for group in range(1, groups):
        group_of[axis.borders[group]] = 1
    add_up(group_of[:n])
    return Line(axis, groups, group_of)


@step
def add_up(counts: Ranks) -> None:
    total = np.uint32(0)
    for i in range(len(counts)):
        total = np.uint32(total + counts[i])
        counts[i] = total


@step
def count_points(x: Line, y: Line, most_rows: int, tally: Tally, borders: Ranks) -> tuple[int, int]:
    """Fill in `tally.below`. Returns the length of its lines, and log₂ of a block's points."""
    n = x.axis.borders[x.groups] + 0
    for i in range(n + 1):
        tally.bin_at[i] = 0
    for wanted in range(2, most_rows + 1):
        for row in range(1, split(y, wanted, tally, False, borders) + 1):
            tally.bin_at[borders[row]] = 1
    add_up(tally.bin_at[: n + 1])
    for i in range(n):
        tally.bins[i] = tally.bin_at[x.axis.other[i]]

    width, shift = tally.bin_at[n] + 1, 4
    while 4 << 2 * shift < n or ((n >> shift) + 1) * width > len(tally.below):
        shift += 1
    in_bin = tally.row_of[:width]
    for i in range(width):
        in_bin[i] = 0
    for block in range((n >> shift) + 1):
        below, total = tally.below[block * width :], np.uint32(0)
        for i in range(width):
            below[i], total = total, np.uint32(total + in_bin[i])
        for one in tally.bins[block << shift : min((block + 1) << shift, n)]:
            in_bin[one] += 1
    return width, shift


@step
def set_rows(y: Line, wanted: int, tally: Tally, borders: Ranks) -> int:
    rows = split(y, wanted, tally, False, borders)
    for row in range(rows + 1):
        tally.row_bins[row] = tally.bin_at[borders[row]]
    for row in range(rows):
        in_row = tally.row_of[tally.row_bins[row] : tally.row_bins[row + 1]]
        for i in range(len(in_row)):
            in_row[i] = row
    return rows


@step
def set_clumps(x: Line, most: int, tally: Tally, out: Ranks) -> int:
    """All the clumps, or about `most` equal parts of them if there are more."""
    clumps, out[0] = 1, 0
    for group in range(1, x.groups):
        out[clumps] = x.axis.borders[group]
        clumps += opens_clump(x, group, tally)
        if clumps > most:
            return split(x, most, tally, True, out)
    out[clumps] = x.axis.borders[x.groups]
    return clumps


@step
def opens_clump(x: Line, group: int, tally: Tally) -> bool:
    """Unless this group of equal x and the one before lie in one row."""
    borders, at, one = x.axis.borders, np.uint64(group), np.uint64(1)
    row = tally.row_of[tally.bins[borders[at]]]
    return (
        (tally.row_of[tally.bins[borders[at - one]]] != row)
        | (tally.row_of[tally.bins[borders[at] - one]] != row)
        | (tally.row_of[tally.bins[borders[at + one] - one]] != row)
    )


@step
def split(line: Line, parts: int, tally: Tally, in_clumps: bool, out: Ranks) -> int:
    """What `equipartition` makes of the groups, or of the clumps, by going straight to each cut."""
    borders, n = line.axis.borders, line.axis.borders[line.groups] + 0
    made = opening = 0
    out[0], twice_end = 0, (2 * n + parts - 1) // parts
    while twice_end < 2 * n:
        low = line.group_of[twice_end // 2] + 0
        high = low + 1
        while in_clumps and low > opening and not opens_clump(line, low, tally):
            low -= 1
        while in_clumps and high < line.groups and not opens_clump(line, high, tally):
            high += 1
        opening = low if (low > opening) & (borders[low] + 0 + borders[high] >= twice_end) else high
        if opening == line.groups:
            break
        made += 1
        out[made] = borders[opening]
        twice_end = next_target(borders[opening] + 0, n, parts - made)
    out[made + 1] = n
    return made + 1


@step
def fill_counts(grid: Grid, rows: int, clumps: int, tally: Tally, width: int, shift: int) -> None:
    """Count the points of each row of the grid up to each border.

    Each border starts from the one before, or from its block if that is nearer.
    """
    stride, counts, done = clumps + LANES, grid.counts, 0
    for t in range(clumps + 1):
        border = grid.borders[t] + 0
        if t == 0 or border >> shift << shift > done:
            below, done = tally.below[(border >> shift) * width :], border >> shift << shift
            for row in range(rows):
                in_row = below[tally.row_bins[row + 1]] - below[tally.row_bins[row]]
                counts[np.uint32(row * stride + t)] = in_row
        else:
            for row in range(rows):
                counts[np.uint32(row * stride + t)] = counts[np.uint32(row * stride + t - 1)]
        for i in range(done, border):
            counts[np.uint32(tally.row_of[tally.bins[np.uint32(i)]] * stride + t)] += 1
        done = border
    pad(grid, rows, clumps)
