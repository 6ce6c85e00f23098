"""A pair laid out along both axes, in the working memory that both searches for MIC share."""

from typing import NamedTuple

from ccormine.arrays import Ranks
from ccormine.kernels.compiler import step
from ccormine.measures.mic.cuts import Grid, Tables
from ccormine.measures.mic.grids import (
    Axis,
    find_borders,
)

LONG = 1000  # rows, from which `long` takes a pair. Below, it would not repay its compiling.


class Memory(NamedTuple):
    by_x: Axis
    by_y: Axis
    row_of: Ranks  # by position along the axis that is cut into rows
    marks: Ranks
    grid: Grid
    tables: Tables


@step
def lay_out_axes(x_mid: Ranks, y_mid: Ranks, memory: Memory) -> tuple[int, int]:
    """Sort the points by y with a stable counting pass. Returns the numbers of distinct values."""
    n, cursor, sorted_y = len(x_mid), memory.marks, memory.row_of
    for rank in range(n + 1):
        cursor[rank] = 0
    for i in range(n):
        cursor[y_mid[i] >> 1] += 1
    position = 0
    for rank in range(n + 1):
        position, cursor[rank] = position + cursor[rank], position
    for i in range(n):
        at = cursor[y_mid[i] >> 1]
        cursor[y_mid[i] >> 1] = at + 1
        memory.by_x.other[i], memory.by_y.other[at], sorted_y[at] = at, i, y_mid[i]
    return find_borders(x_mid, memory.by_x.borders), find_borders(sorted_y[:n], memory.by_y.borders)
