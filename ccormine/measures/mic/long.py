"""MIC of a long pair: the grids of `search`, made from tallies, and searched within bounds."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import Workspace, kernel, spliced
from ccormine.measures.mic import bounds, tallies
from ccormine.measures.mic.axes import LONG, Memory, lay_out_axes
from ccormine.measures.mic.bounds import FEWEST_THINNED, MOST_THINNED, Pricing
from ccormine.measures.mic.cuts import LANES, Grid, Tables, best_cut
from ccormine.measures.mic.grids import CLUMPS_PER_COLUMN
from ccormine.measures.mic.tallies import MOST_CELLS, Tally
from ccormine.pairs.batch import Batch

FIRST_SLACK = 0.4  # in n·I. Less has to be widened more often, and more thins less.

workspace = Workspace()


class More(NamedTuple):
    x_group_of: Ranks
    y_group_of: Ranks
    tally: Tally
    pricing: Pricing
    thinned: Grid


def more_memory(n: int, most: int, cells: int, memory: Memory) -> More:
    bins = min(n, most * most) + 2
    clumps = min(n, CLUMPS_PER_COLUMN * most) + 2 * LANES
    thinned = min(clumps, MOST_THINNED) + 2 * LANES
    tally = Tally(
        memory.marks,
        memory.row_of,
        workspace("below", np.uint32, max(bins, min(MOST_CELLS, (n // 16 + 1) * bins))),
        workspace("row_of", np.uint32, bins),
        workspace("row_bins", np.uint32, most + 2),
    )
    pricing = Pricing(
        workspace("gains", np.float64, thinned * (thinned + LANES) // 2),
        *workspace("worth", np.float64, 2, thinned),
        *workspace("rough", np.float32, 2, cells + clumps),
    )
    borders, counts = workspace("thinned", np.uint32, 2, 3 * thinned)
    grid = memory.grid._replace(borders=borders, counts=counts)
    x_group_of, y_group_of = workspace("groups", np.uint32, 2, n + 1)
    return More(x_group_of, y_group_of, tally, pricing, grid)


@kernel
def maximise_long(
    batch: Batch, cap: float, equicharacteristic: bool, memory: Memory, more: More, out: Floats
) -> None:
    grid, tally = memory.grid, more.tally
    for pair in range(len(out)):
        x_mid = batch.x_mid[batch.starts[pair] : batch.starts[pair + 1]]
        y_mid = batch.y_mid[batch.starts[pair] : batch.starts[pair + 1]]
        n, best = len(x_mid), 0.0
        if n < LONG:
            continue
        budget = min(n**0.6, cap)
        x_groups, y_groups = lay_out_axes(x_mid, y_mid, memory)
        x = tallies.line_of(memory.by_x, x_groups, more.x_group_of)
        y = tallies.line_of(memory.by_y, y_groups, more.y_group_of)
        for _ in range(2):
            width, shift = tallies.count_points(x, y, int(budget / 2), tally, grid.borders)
            for wanted_rows in range(2, int(budget / 2) + 1):
                columns = int(budget / wanted_rows)
                rows = tallies.set_rows(y, wanted_rows, tally, grid.borders)
                if rows == 1:
                    continue
                clumps = tallies.set_clumps(x, CLUMPS_PER_COLUMN * columns, tally, grid.borders)
                if clumps > 1:
                    tallies.fill_counts(grid, rows, clumps, tally, width, shift)
                    columns = min(columns, clumps, wanted_rows if equicharacteristic else clumps)
                    best = at_least(best, grid, rows, clumps, columns, memory.tables, more)
            x, y = y, x
        out[pair] = min(best / n, 1.0)


@spliced
def at_least(
    best: float, grid: Grid, rows: int, clumps: int, columns: int, tables: Tables, more: More
) -> float:
    """The larger of `best` and this grid's `best_cut`."""
    pricing = more.pricing
    if columns > 2 and rows > 2 and bounds.surely_loses(grid, rows, clumps, columns, best, pricing):
        return best
    if rows > 3 or columns <= rows or not FEWEST_THINNED <= clumps <= MOST_THINNED:
        return max(best, best_cut(grid, rows, clumps, columns, tables))

    if rows == 3:  # two columns are divided by a smaller logarithm, which the ceiling leaves out
        best = max(best, best_cut(grid, rows, clumps, 2, tables))
    bounds.store_gains(grid, rows, clumps, tables, pricing)
    price = bounds.settle_price(clumps, columns, pricing)
    rounding = 1e-9 * grid.borders[clumps]
    ceiling = (
        pricing.up_to[clumps] + price * columns - bounds.gain_of(pricing, 0, clumps) + rounding
    )
    if ceiling < best * grid.logs[rows]:
        return best
    bounds.go_back(clumps, price, pricing)
    slack = FIRST_SLACK + 2 * rounding
    while True:  # twice at most, since the first cut shows what slack is enough
        fewer = bounds.thin(grid, rows, clumps, slack, pricing, more.thinned)
        found = best_cut(more.thinned, rows, fewer, max(min(columns, fewer), 2), tables)
        short = ceiling - found * grid.logs[rows]
        if short <= slack:
            return max(best, found)
        slack = short + rounding
