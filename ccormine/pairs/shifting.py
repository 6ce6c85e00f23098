"""Rows on a grid of time, and pairs of columns of which one is moved along it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.pairs.alignment import batches
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import SortedColumns, blocks_of, count_common_rows, presence_bits

CELLS_AT_A_TIME = 1 << 17


class Step(NamedTuple):
    """The time from one place on the grid to the next."""

    size: float
    unit: str  # such as "month", "row", or "" for a plain number


class TimeGrid(NamedTuple):
    """Rows at even steps of time. Units lie further apart on it than any lag reaches."""

    places: Ints  # of each row
    rows: Ints  # at each place, and -1 where no row is
    step: Step

    @property
    def reach(self) -> int:
        """The longest lag, for which there is room at the end."""
        return len(self.rows) - 1 - int(self.places[-1])

    def shifted(self, values: Floats, lag: int) -> Floats:
        """A column's value so many steps after each row, and NaN where there is none."""
        rows = self.rows[self.places + lag]
        return np.where(rows < 0, np.nan, values[..., rows])


def grid_of(steps: Ints, units: Ints, reach: int, step: Step) -> TimeGrid:
    """A grid for lags of up to `reach`. `steps` count from the start of each row's unit."""
    lengths = steps[np.flatnonzero(np.diff(units, append=-1))] + 1 + reach
    places = steps + (np.cumsum(lengths) - lengths)[units]
    rows = np.full(lengths.sum(), -1)
    rows[places] = np.arange(len(places))
    return TimeGrid(places, rows, step)


def moved_columns(columns: SortedColumns, grid: TimeGrid, which: Ints, lags: Ints) -> SortedColumns:
    """These columns with a row for each place on the grid, each moved back by its lag.

    The grid is taken as a circle, so no value falls off, and no column needs sorting again.
    """
    size, shape = len(grid.rows), (len(which), len(grid.rows))
    values, (order, first, mid) = np.empty(shape), np.zeros((3, *shape), np.uint32)
    for lag in np.unique(lags).tolist():
        at_lag, rows = lags == lag, np.roll(grid.rows, -lag)
        for out, original, missing in (
            (values, columns.values, np.nan),
            (first, columns.first, 0),
            (mid, columns.mid, 0),
        ):
            moved = original[which[at_lag]].take(rows, axis=1)
            moved[:, rows < 0] = missing
            out[at_lag] = moved
        order[at_lag, : len(grid.places)] = ((grid.places - lag) % size)[
            columns.order[which[at_lag]]
        ]
    present = presence_bits(mid > 0)
    return SortedColumns(
        values, order, first, mid, present, columns.sizes[which], columns.tied[which]
    )


def lagged_batches(
    columns: SortedColumns, grid: TimeGrid, x: Ints, y: Ints, lags: Ints, seed: int
) -> Iterator[tuple[Ints, Batch]]:
    """As `batches`, with each y taken so many steps later. A batch has columns of its own."""
    # Pairs that are moved equally far have equal n, and so share vector instructions.
    alike = (np.flatnonzero(np.abs(lags) == size) for size in np.unique(np.abs(lags)))
    height = len(grid.rows)
    for some in (p[block] for p in alike for block in blocks_of((len(p), height), CELLS_AT_A_TIME)):
        distinct, own_x = np.unique(x[some], return_inverse=True)
        own_y = len(distinct) + np.arange(len(some))
        shifted = moved_columns(
            columns, grid, np.append(distinct, y[some]), np.append(0 * distinct, lags[some])
        )
        for pairs, batch in batches(
            shifted, own_x, own_y, count_common_rows(shifted, own_x, own_y), seed
        ):
            yield some[pairs], batch
