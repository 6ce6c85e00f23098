"""The maximal information coefficient of Reshef et al. (2011)."""

import functools

import numpy as np

from ccormine.arrays import Floats
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.measures.mic.axes import LONG, Memory, lay_out_axes
from ccormine.measures.mic.cuts import LANES, Grid, Tables, best_cut
from ccormine.measures.mic.grids import (
    CLUMPS_PER_COLUMN,
    Axis,
    equipartition,
    find_clumps,
)
from ccormine.measures.registry import Settings, mic_budget
from ccormine.pairs.batch import Batch, blank_scores, longest, sizes

workspace = Workspace()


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
    ranks = list(workspace("ranks", np.uint32, 7, n + 2 + LANES))
    counts, *changes = workspace("counts", np.uint32, 4, cells)
    grid = Grid(
        ranks[6], counts, k_log_k(1 << n.bit_length()), np.log(np.maximum(np.arange(most + 1), 1))
    )
    tables = Tables(
        workspace("best", np.float64, most * stride),
        workspace("gains", np.float64, LANES * stride),
        workspace("terms", np.float64, LANES * most),
        *changes,
    )
    memory = Memory(Axis(*ranks[:2]), Axis(*ranks[2:4]), ranks[4], ranks[5], grid, tables)
    out = blank_scores(batch)
    if sizes(batch).min() < LONG:
        maximise_all(batch, budget, equicharacteristic, memory, out)
    if n >= LONG:
        from ccormine.measures.mic.long import maximise_long, more_memory

        more = more_memory(n, most, cells, memory)
        maximise_long(batch, budget, equicharacteristic, memory, more, out)
    return out


@functools.lru_cache(maxsize=8)
def k_log_k(size: int) -> Floats:
    """A table of |k|·log |k|, for k from −size on."""
    k = np.abs(np.arange(-size, size))
    return k * np.log(k.clip(1))


@kernel
def maximise_all(
    batch: Batch, cap: float, equicharacteristic: bool, memory: Memory, out: Floats
) -> None:
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        n = len(x_mid)
        if n >= LONG:
            continue
        budget = min(max(n**0.6, 4.0), cap)
        x_groups, y_groups = lay_out_axes(x_mid, y_mid, memory)
        x, y, mic = memory.by_x, memory.by_y, 0.0
        for _ in range(2):
            for wanted_rows in range(2, int(budget / 2) + 1):
                columns = int(budget / wanted_rows)
                rows = equipartition(y.borders, y_groups, wanted_rows, memory.grid.borders)
                for row in range(rows):
                    in_row = memory.row_of[memory.grid.borders[row] : memory.grid.borders[row + 1]]
                    for i in range(len(in_row)):
                        in_row[i] = row
                clumps = find_clumps(x, x_groups, memory.row_of, memory.grid.borders)
                if clumps > CLUMPS_PER_COLUMN * columns:
                    wanted = CLUMPS_PER_COLUMN * columns
                    clumps = equipartition(memory.grid.borders, clumps, wanted, memory.grid.borders)
                if equicharacteristic:
                    columns = min(columns, wanted_rows)
                if rows > 1 and clumps > 1:
                    count_rows(x, rows, clumps, memory)
                    columns = min(columns, clumps)
                    mic = max(mic, best_cut(memory.grid, rows, clumps, columns, memory.tables) / n)
            x, y, x_groups, y_groups = y, x, y_groups, x_groups
        out[pair] = min(mic, 1.0)


@step
def count_rows(axis: Axis, rows: int, clumps: int, memory: Memory) -> None:
    n, stride, counts = memory.grid.borders[clumps], clumps + LANES, memory.grid.counts
    for i in range(rows * stride):
        counts[i] = 0
    for i in range(n):
        memory.marks[i] = 0
    for clump in range(clumps):
        memory.marks[memory.grid.borders[clump]] = 1
    border = np.uint32(0)
    for i in range(n):
        border = np.uint32(border + memory.marks[i])
        counts[np.uint32(memory.row_of[axis.other[i]] * stride + border)] += 1
    for row in range(rows):
        in_row, total = counts[row * stride :], 0
        for t in range(stride):
            total += in_row[t]
            in_row[t] = total
    for t in range(clumps, stride):
        memory.grid.borders[t] = n
