"""What the order of a file's rows says: a series, neighbours of another kind, or only a sorting."""

import itertools
import re
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints, Ranks
from ccormine.roles.neighbours import Stretches, stretches_of
from ccormine.roles.times import is_date, may_be_time
from ccormine.tables.reshaping.duplicates import is_content
from ccormine.tables.table import Table

MOST_COLUMNS = 2000  # that are looked at for a time, or for what sorts the table
FIRST_ROWS = 40
LEAST_FILLED = 0.9  # a date that many rows lack is an attribute, and not the time
COORDINATE = re.compile(r"(?i)(?:.*[\W_])?(?:lat|latitude|lon|long|lng|longitude|easting|northing)")

# Of the columns. A few among thousands only mark the groups that a file is sorted by.
LEAST_TRENDING = 0.05


class Order(NamedTuple):
    # A "series" has a column of times. Rows that act like one without it are "autocorrelated", or
    # "neighbours" if something else accounts for their order. Or there are only "trends".
    kind: str
    columns: Ints  # among those scanned, that show it
    time: int | None = None  # its place in the table
    needs_sorting: bool = False


def find_order(table: Table, rows: Ints, mid: Ranks) -> Order | None:
    """How the order of these rows matters, if it does. `mid` has the scanned columns on them."""
    stretches = stretches_of(mid)
    sample = rows[stretches.rows]
    times = [
        place
        for place, column in enumerate(table.columns[:MOST_COLUMNS])
        if column.kind in ("number", "date", "datetime")
        and may_be_time(column)
        and column.n >= LEAST_FILLED * table.height
    ]
    for time in times:
        if orders_the_rows(table, time, times, sample.ravel()):
            if (shown := stretches.autocorrelated_columns()).any():
                return Order("series", stretches.columns[shown], time)
            return None

    runs = sorting_column(table, sample)
    slow = stretches.slow_columns(runs)
    # One slow column beside the one that the table is sorted by is mostly a near copy of that.
    others = np.count_nonzero(~stretches.monotone())
    is_beside_sorting = slow.any() and others <= 2 and others < len(slow)
    if slow.sum() >= 2 or is_beside_sorting:
        is_explained = runs is not None or has_non_temporal_order(table, stretches, sample.ravel())
        return Order("neighbours" if is_explained else "autocorrelated", stretches.columns[slow])
    if runs is None:
        trending = stretches.trending_columns() & ~stretches.monotone()
        if trending.sum() >= max(2, LEAST_TRENDING * len(trending)):
            return Order("trends", stretches.columns[trending])
        if (shown := stretches.autocorrelated_columns()).sum() >= max(2, len(shown) / 2):
            return Order("autocorrelated", stretches.columns[shown])
    return shuffled_series(table, rows, mid, times)


def orders_the_rows(table: Table, time: int, times: list[int], rows: Ints) -> bool:
    """Whether the rows are in order of this time, and it or a finer one tells them apart."""
    steps = np.diff(values := table.values[time, rows])
    if not (moves := steps[np.abs(steps) > 0]).size:
        return False
    if is_date(table.columns[time]):  # which may be a little out of order, as departures are
        return bool(
            np.median(np.abs(np.nan_to_num(steps))) < 0.02 * np.nanstd(values)
            or abs(np.sign(moves).mean()) > 0.9
        )
    if abs(np.sign(moves).mean()) < 1:
        return False
    if len(moves) >= 0.95 * len(steps):
        return True
    finer = (np.diff(table.values[other, rows])[steps == 0] for other in times if other != time)
    return any(len(steps) and np.mean(steps > 0) >= 0.9 for steps in finer)


@np.errstate(over="ignore")  # a step beyond the largest float keeps its sign
def sorting_column(table: Table, rows: Ints) -> Floats | None:
    """The runs of what the file is sorted or grouped by, as codes. Row numbers do not count."""
    flat, best = rows.ravel(), None
    probe = table.values[:MOST_COLUMNS, flat[:: len(flat) // 32 + 1]]
    probe_steps = np.diff(probe)
    may_be_sorted: Any = ~((probe_steps > 0).any(axis=1) & (probe_steps < 0).any(axis=1))
    for place, column in enumerate(table.columns[:MOST_COLUMNS]):
        if column.kind in ("text", "category") and column.cells is not None:
            if not starts_in_runs(column.cells, flat):
                continue
            cells = column.cells.gather(flat)
            codes = cells.rle_id().to_numpy().astype(np.float64)
            is_sorted = codes[-1] + 1 == cells.n_unique() <= len(flat) / 2
        elif may_be_sorted[place] and is_content(column) and not column.skipped:
            codes = table.values[place, flat]
            steps = np.diff(codes[~np.isnan(codes)])
            is_sorted = ((steps >= 0).all() or (steps <= 0).all()) and steps.any()
        else:
            continue
        count = np.count_nonzero(np.diff(codes))
        if is_sorted and count and (best is None or count > best[0]):
            best = count, codes
    if best is None:
        return None
    count, codes = best
    # Short runs leave nothing to compare within them.
    return (codes if count < len(flat) / 16 else np.zeros(len(flat))).reshape(rows.shape)


def starts_in_runs(cells: pl.Series, rows: Ints) -> bool:
    """Whether half of the first rows equal the next, which spares most columns a longer look."""
    first = cells.gather(rows[:FIRST_ROWS]).to_list()
    return 2 * sum(a == b for a, b in itertools.pairwise(first)) >= len(first) - 1


def has_non_temporal_order(table: Table, stretches: Stretches, rows: Ints) -> bool:
    """Whether something other than time accounts for the order: a map, batches, or a label."""
    columns = table.columns[:MOST_COLUMNS]
    if sum(bool(COORDINATE.fullmatch(column.name)) for column in columns) >= 2:
        return True
    for column in columns:
        if (
            column.kind in ("text", "category")
            and column.cells is not None
            and starts_in_runs(column.cells, rows)
        ):
            cells = column.cells.gather(rows)
            if cells.n_unique() > 2 and cells.rle_id()[-1] < len(rows) / 10:
                return True
    return stretches.has_batches()


def shuffled_series(table: Table, rows: Ints, mid: Ranks, times: list[int]) -> Order | None:
    """A series whose rows are in no order, but each have a date of their own."""
    for time in [place for place in times if is_date(table.columns[place])][:1]:
        values = table.values[time, rows]
        order = values.argsort()
        if not (np.diff(values[order]) == 0).any():
            stretches = stretches_of(mid, order)
            if (shown := stretches.autocorrelated_columns()).any():
                return Order("series", stretches.columns[shown], time, needs_sorting=True)
    return None
