"""Rows that are equal in every column, row numbers apart."""

from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints
from ccormine.messages.phrases import counted
from ccormine.tables.cells.conversion import ROW_NUMBER
from ccormine.tables.table import Column, Table

# Rows that differ nearly always do so within this many columns.
FIRST_COLUMNS = 6
FEWEST_REPEATS, LEAST_SHARE, TIMES_CHANCE = 5, 0.02, 3
MULTIPLIER = np.uint64(0xD6E8FEB86659FD93)


def is_content(column: Column) -> bool:
    is_label = column.skipped == "row labels" or ROW_NUMBER in column.notes
    return column.role == "measurement" and not is_label


def row_contents(table: Table, raw: pl.DataFrame | None = None) -> list[pl.Series]:
    """What rows are compared by. `raw` has the cells as read, for columns without numbers."""
    contents = [
        (column.cells if raw is None else raw.to_series(place))
        if column.kind in ("text", "other")
        else pl.Series(table.values[place] + 0.0, nan_to_null=True)
        for place, column in enumerate(table.columns)
        if is_content(column)
    ]
    return [cells for cells in contents if cells is not None and cells.dtype != pl.Object]


def distinct_rows(contents: list[pl.Series], height: int) -> Ints:
    """The first of each set of equal rows."""
    if not contents:
        return np.arange(height)
    frame = pl.DataFrame({str(place): cells for place, cells in enumerate(contents)})
    return np.flatnonzero(frame.select(pl.struct(pl.all()).is_first_distinct()).to_series())


def exact_duplicates(table: Table) -> int:
    return table.height - len(distinct_rows(row_contents(table), table.height))


def drop_duplicates(table: Table, contents: list[pl.Series]) -> Table:
    rows = distinct_rows(contents, table.height)
    note = f"dropped {counted(table.height - len(rows), 'duplicate row')}."
    return replace(table.with_rows(rows), notes=[*table.notes, note])


def repeated_rows(table: Table) -> int:
    """How many rows repeat another in their numbers, or 0 if few values could explain that."""
    places = [p for p, c in enumerate(table.columns) if is_content(c) and not c.skipped]
    enough = max(FEWEST_REPEATS, LEAST_SHARE * table.height)
    for some in (places[:FIRST_COLUMNS], places):
        counts = multiplicities(row_hashes(table.values, some))
        # The commonest row may be all zeros, or all missing values.
        n = table.height - int(counts.max())
        if (repeats := n - (len(counts) - 1)) < enough:
            return 0
    # Columns go together, so the chance that two rows agree is taken as if half were copies.
    match = np.prod([np.sqrt(chance_of_a_tie(table.values[place])) for place in places])
    match = min(max(match, 1e-12), 1 - 1e-12)
    expected = n + np.expm1(n * np.log1p(-match)) / match
    return table.height - len(counts) if repeats > TIMES_CHANCE * expected else 0


def row_hashes(values: Floats, places: list[int]) -> np.ndarray:
    hashes = np.zeros(values.shape[1], np.uint64)
    for place in places:
        hashes ^= values[place].view(np.uint64)
        hashes ^= hashes >> np.uint64(32)
        hashes *= MULTIPLIER
    return hashes


def multiplicities(keys: np.ndarray) -> Ints:
    keys = np.sort(keys)
    return np.diff(np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1], [True]))))


def chance_of_a_tie(column: Floats) -> float:
    counts, n = multiplicities(column.view(np.uint64)), len(column)
    return float((counts * (counts - 1)).sum() / (n * (n - 1)))
