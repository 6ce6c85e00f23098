"""The maximal information coefficient of Reshef et al. (2011).

For a grid, n·I = Σ over columns of gain(column) − gain(all points), where
gain = Σ over rows of f(count) − f(size) and f(k) = k·log k. Dynamic programming finds the cut
into columns with the largest sum of gains.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.measures.batch import Batch, blank_scores, longest
from ccormine.measures.compiler import Workspace, kernel, step
from ccormine.measures.mic_grids import (
    CLUMPS_PER_COLUMN,
    Axis,
    equipartition,
    find_borders,
    find_clumps,
)
from ccormine.measures.registry import Settings, mic_budget
from ccormine.measures.vectors import largest, load, maximum

LANES = 8

workspace = Workspace()


class Memory(NamedTuple):
    by_x: Axis
    by_y: Axis
    row_of: Ranks  # by position along the axis that is cut into rows
    borders: Ranks  # of the rows, and then of the clumps
    marks: Ranks
    counts: Ranks  # (row, clump border): the row's points before that border
    terms: Floats  # (row, clump border s): f(the row's points from s to the current border)
    gains: Floats  # of the columns from each border s to the current one
    best: Floats  # (columns − 1, clump border): the largest sum of gains up to that border
    f: Floats


def score(batch: Batch, settings: Settings) -> Floats:
    return maximise(batch, settings, equicharacteristic=False)


def score_mic_e(batch: Batch, settings: Settings) -> Floats:
    """MICe (Reshef et al. 2016) cuts only the axis with the fewer parts freely."""
    return maximise(batch, settings, equicharacteristic=True)


def maximise(batch: Batch, settings: Settings, equicharacteristic: bool) -> Floats:
    n = longest(batch)
    budget = mic_budget(n, settings.mic_budget)
    most = int(budget / 2)
    stride = min(n, CLUMPS_PER_COLUMN * most) + 2 * LANES
    cells = int(CLUMPS_PER_COLUMN * budget) + 2 * LANES * most + stride
    ranks = workspace("ranks", np.uint32, 7, n + 2)
    memory = Memory(
        Axis(ranks[0], ranks[1]),
        Axis(ranks[2], ranks[3]),
        ranks[4],
        ranks[5],
        ranks[6],
        workspace("counts", np.uint32, cells),
        workspace("terms", np.float64, cells),
        workspace("gains", np.float64, stride),
        workspace("best", np.float64, most * stride),
        k_log_k(1 << n.bit_length()),
    )
    out = blank_scores(batch)
    maximise_all(batch, budget, equicharacteristic, memory, out)
    return out


@functools.lru_cache(maxsize=8)
def k_log_k(size: int) -> Floats:
    k = np.arange(size, dtype=np.float64)
    return k * np.log(np.maximum(k, 1))


@kernel
def maximise_all(
    batch: Batch, cap: float, equicharacteristic: bool, memory: Memory, out: Floats
) -> None:
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        n = len(x_mid)
        budget = min(max(n**0.6, 4.0), cap)
        x_groups, y_groups = lay_out_axes(x_mid, y_mid, memory)
        x, y, mic = memory.by_x, memory.by_y, 0.0
        for _ in range(2):
            for wanted_rows in range(2, int(budget / 2) + 1):
                columns = int(budget / wanted_rows)
                rows = equipartition(y.borders, y_groups, wanted_rows, memory.borders)
                for row in range(rows):
                    in_row = memory.row_of[memory.borders[row] : memory.borders[row + 1]]
                    for i in range(len(in_row)):
                        in_row[i] = row
                clumps = find_clumps(x, x_groups, memory.row_of, memory.borders)
                if clumps > CLUMPS_PER_COLUMN * columns:
                    wanted = CLUMPS_PER_COLUMN * columns
                    clumps = equipartition(memory.borders, clumps, wanted, memory.borders)
                if equicharacteristic:
                    columns = min(columns, wanted_rows)
                if rows > 1 and clumps > 1:
                    count_rows(x, rows, clumps, memory)
                    mic = max(mic, best_cut(rows, clumps, min(columns, clumps), memory) / n)
            x, y, x_groups, y_groups = y, x, y_groups, x_groups
        out[pair] = min(mic, 1.0)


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


@step
def count_rows(axis: Axis, rows: int, clumps: int, memory: Memory) -> None:
    n, stride, counts = memory.borders[clumps], clumps + LANES, memory.counts
    for i in range(rows * stride):
        counts[i] = 0
    for i in range(n):
        memory.marks[i] = 0
    for clump in range(clumps):
        memory.marks[memory.borders[clump]] = 1
    border = np.uint32(0)
    for i in range(n):
        border = np.uint32(border + memory.marks[i])
        counts[np.uint32(memory.row_of[axis.other[i]] * stride + border)] += 1
    for row in range(rows):
        in_row, total = counts[row * stride :], 0
        for t in range(clumps + 1):
            total += in_row[t]
            in_row[t] = total


@step
def best_cut(rows: int, clumps: int, columns: int, memory: Memory) -> float:
    """The largest n·I / log min(l, rows) over cuts into l = 2 … `columns` columns."""
    stride, best, gains = clumps + LANES, memory.best, memory.gains
    borders, f = memory.borders, memory.f
    for i in range((columns - 1) * stride):
        best[i] = -math.inf
    for t in range(clumps + 1):
        best[t] = -f[borders[t]]
    for row in range(rows):
        counts = memory.counts[row * stride :]
        for t in range(clumps + 1):
            best[t] += f[counts[t]]
    if columns > 2:
        fill_inner_columns(rows, clumps, columns, memory)

    for s in range(clumps + 1):
        gains[s] = -f[np.uint32(borders[clumps] - borders[s])]
    for row in range(rows):
        counts = memory.counts[row * stride :]
        for s in range(clumps + 1):
            gains[s] += f[np.uint32(counts[clumps] - counts[s])]
    for s in range(clumps + 1, stride):
        gains[s] = -math.inf
    result = 0.0
    for used in range(2, columns + 1):
        information = best_sum(best[(used - 2) * stride :], gains, clumps) - gains[0]
        result = max(result, information / math.log(min(used, rows)))
    return result


@step
def fill_inner_columns(rows: int, clumps: int, columns: int, memory: Memory) -> None:
    """Move the last column's right border t along, and update only the rows that gain points."""
    stride, best, gains = clumps + LANES, memory.best, memory.gains
    borders, f = memory.borders, memory.f
    for i in range((rows + 1) * stride):
        memory.terms[i] = 0.0
    row_sums = memory.terms[rows * stride :]
    for s in range(stride):
        gains[s] = -math.inf
    for t in range(1, clumps):
        for row in range(rows):
            counts = memory.counts[row * stride :]
            count = counts[t]
            if count != counts[t - 1]:
                terms = memory.terms[row * stride :]
                for s in range(t):
                    term = f[np.uint32(count - counts[s])]
                    row_sums[s] += term - terms[s]
                    terms[s] = term
        for s in range(t):
            gains[s] = row_sums[s] - f[np.uint32(borders[t] - borders[s])]
        for level in range(1, columns - 1):
            best[(level - 1) * stride] = 0.0
            best[level * stride + t] = best_sum(best[(level - 1) * stride :], gains, t)
    best[(columns - 2) * stride] = 0.0


@step
def best_sum(before: Floats, gains: Floats, count: int) -> float:
    """max(before[s] + gains[s]) over s < count. Lanes past it hold −∞ or another valid cut."""
    top = load(before, 0, LANES) + load(gains, 0, LANES)
    for s in range(LANES, count, LANES):
        top = maximum(top, load(before, s, LANES) + load(gains, s, LANES))
    return largest(top)
