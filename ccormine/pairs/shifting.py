"""Rows on a grid of time, and pairs of columns of which one is moved along it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.pairs.alignment import batches
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import SortedColumns, count_common_rows, sort_columns

CELLS_AT_A_TIME = 1 << 17


class Step(NamedTuple):
    """From one place on the grid to the next."""

    size: float
    unit: str  # such as "month", "row", or "" for a plain number


class TimeGrid(NamedTuple):
    """Units lie further apart on it than any lag reaches."""

    places: Ints  # of each row
    rows: Ints  # at each place, and -1 where no row is
    step: Step

    def shifted(self, values: Floats, lags: Ints) -> Floats:
        """Each column's value so many steps after each row. `values` is shaped (column, row)."""
        rows = self.rows[self.places + lags[:, None]]
        return np.where(rows < 0, np.nan, np.take_along_axis(values, rows, axis=1))


def grid_of(steps: Ints, units: Ints, reach: int, step: Step) -> TimeGrid:
    """`steps` count from the start of each row's unit, and no lag is longer than `reach`."""
    lengths = steps[np.flatnonzero(np.diff(units, append=-1))] + 1 + reach
    places = steps + (np.cumsum(lengths) - lengths)[units]
    rows = np.full(lengths.sum(), -1)
    rows[places] = np.arange(len(places))
    return TimeGrid(places, rows, step)


def shifted_pairs(values: Floats, grid: TimeGrid, x: Ints, y: Ints, lags: Ints) -> SortedColumns:
    """The distinct x's in order, and then each pair's y, moved."""
    return sort_columns(np.vstack((values[np.unique(x)], grid.shifted(values[y], lags))))


def lagged_batches(
    columns: SortedColumns, grid: TimeGrid, x: Ints, y: Ints, lags: Ints, seed: int
) -> Iterator[tuple[Ints, Batch]]:
    """As `batches`, with each y taken so many steps later. A batch has columns of its own."""
    stride = max(CELLS_AT_A_TIME // columns.values.shape[1], 1)
    for start in range(0, len(x), stride):
        some = slice(start, start + stride)
        own = shifted_pairs(columns.values, grid, x[some], y[some], lags[some])
        own_x = np.unique(x[some], return_inverse=True)[1]
        own_y = own_x.max() + 1 + np.arange(len(own_x))
        for pairs, batch in batches(own, own_x, own_y, count_common_rows(own, own_x, own_y), seed):
            yield start + pairs, batch
