"""The candidate grids of MIC (Reshef et al. 2011): equal rows in y, and clumps in x."""

from typing import NamedTuple

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step

CLUMPS_PER_COLUMN = 15


class Axis(NamedTuple):
    """The points in the order of one variable, with its ties in the order of the other."""

    borders: Ranks  # of the groups of equal values, from 0 to n
    other: Ranks  # each point's position along the other axis


@step
def find_borders(mid: Ranks, borders: Ranks) -> int:
    """Fill in the borders of the runs of equal values, and return the number of runs."""
    groups = 0
    borders[0] = 0
    for i in range(1, len(mid)):
        borders[groups + 1] = i
        groups += mid[i] != mid[i - 1]
    borders[groups + 1] = len(mid)
    return groups + 1


@step
def equipartition(borders: Ranks, groups: int, parts: int, out: Ranks) -> int:
    """Join groups into about `parts` parts of equal size. `out` may be `borders` itself."""
    n = borders[groups] + 0
    made = start = 0
    out[0] = 0
    # A group opens a new part when its middle lies at or past the target size of the current one.
    twice_end = (2 * n + parts - 1) // parts
    for group in range(1, groups):
        first = borders[group] + 0
        if first + borders[group + 1] >= twice_end:
            made, start = made + 1, first
            out[made] = start
            twice_end = next_target(start, n, parts - made)
    out[made + 1] = n
    return made + 1


@step
def next_target(start: int, n: int, parts_left: int) -> int:
    """Twice the place where a part that opens at `start` should end, rounded up."""
    return 2 * start + int(2 * (n - start) / parts_left + (1 - 1e-7))


@step
def find_clumps(axis: Axis, groups: int, row_of: Ranks, out: Ranks) -> int:
    """Borders of the runs of points in one row. Equal x that span rows are a clump alone."""
    clumps, previous = 0, -1
    for group in range(groups):
        first, stop = axis.borders[group], axis.borders[group + 1]
        low, high = row_of[axis.other[first]] + 0, row_of[axis.other[stop - 1]] + 0
        out[clumps] = first
        clumps += (low != previous) | (low != high)
        previous = low if low == high else -1
    out[clumps] = axis.borders[groups]
    return clumps
