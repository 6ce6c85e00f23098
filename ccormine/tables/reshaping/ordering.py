"""The rows by unit and in order of time, for --unit and --time."""

from typing import NamedTuple

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints
from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import ScoreOptions
from ccormine.tables.table import Table

FEWEST_UNITS = 10


class RowOrder(NamedTuple):
    """For each row of a group, which is by unit and within one by time."""

    units: Ints  # from 0 up
    times: Floats  # or else the row's place in its unit


def codes_of(table: Table, name: str) -> Floats:
    """A number for each level of a column of labels, in their order, and NaN where missing."""
    place = table.find(name)
    cells, values = table.columns[place].cells, table.values[place]
    if cells is None:  # numbers that were not named as a label
        return values
    # 1 and 1.0 are one level, and a cell that is no number is a level of its own.
    rows = pl.DataFrame({"value": values, "text": cells}, nan_to_null=True)
    key = pl.struct("value", pl.when(pl.col("value").is_null()).then("text").alias("text"))
    codes = pl.when(pl.col("text").is_not_null()).then(key.rank("dense"))
    return rows.select(codes.cast(pl.Float64)).to_series().to_numpy()


def times_of(table: Table, name: str) -> Floats:
    column = table.columns[place := table.find(name)]
    if column.kind in ("text", "category", "other", "empty"):
        raise CcormineError(
            f"{option('time')} {quoted(name)} cannot be put in order, as it holds no numbers or "
            f"dates. Give {option('date_format')} or {option('order')}, or sort the rows yourself "
            f"and give {option('series', True)}."
        )
    return table.values[place]


class Ordering:
    def __init__(self, table: Table, options: ScoreOptions, observer: Observer) -> None:
        time, unit = options.time, options.unit
        # The broad test of series goes by each unit's own past, and needs no others to compare.
        self.fewest_units = 1 if options.is_timed and options.test == "broad" else FEWEST_UNITS
        self.table, self.time, self.unit, self.observer = table, time, unit, observer
        self.times = None if time is None else times_of(table, time)
        self.units = None if unit is None else codes_of(table, unit)
        self.known = np.ones(table.height, np.bool_)
        for name, keys in ((unit, self.units), (time, self.times)):
            if keys is not None and (lacking := int(np.isnan(keys[self.known]).sum())):
                observer.skip(f"Skipped {counted(lacking, 'row')} with no {quoted(str(name))}.")
                self.known &= ~np.isnan(keys)

    def arrange_groups(self, groups: dict[str, Ints]) -> dict[str, Ints]:
        """Each group's rows in order, less the groups that have too few units."""
        if self.time is None and self.unit is None:
            return groups
        groups = {label: self.arrange(rows) for label, rows in groups.items()}
        if self.units is None:
            return groups
        counts = {label: len(np.unique(self.units[rows])) for label, rows in groups.items()}
        if (most := max(counts.values())) < self.fewest_units:
            where = " at most in a group" * (len(groups) > 1)
            raise CcormineError(
                f"{option('unit')} {quoted(str(self.unit))} has {counted(most, 'unit')}{where}, "
                f"and p needs {FEWEST_UNITS} to compare. With so few, look within them: give "
                f"{option('given', self.unit)} or {option('by', self.unit)} instead."
            )
        if small := [label for label, count in counts.items() if count < self.fewest_units]:
            reason = f"fewer than {self.fewest_units} units"
            self.observer.skip(
                f"Skipped {counted(len(small), 'group')} ({reason}): {listed(small)}."
            )
        return {label: rows for label, rows in groups.items() if counts[label] >= self.fewest_units}

    def arrange(self, rows: Ints) -> Ints:
        """The rows that have a time and a unit, in order."""
        keys = [column for column in (self.times, self.units) if column is not None]
        rows = rows[self.known[rows]]
        rows = rows[np.lexsort([column[rows] for column in keys])]
        if self.time is not None:
            repeats = np.all([np.diff(column[rows]) == 0 for column in keys], axis=0)
            if repeats.any():
                raise self.repeated_time(int(rows[repeats.argmax()]))
        if not len(rows) and self.unit is None:
            raise CcormineError(
                f"no row has a {quoted(str(self.time))}. Choose another {option('time')}."
            )
        return rows

    def order_of(self, rows: Ints) -> RowOrder:
        """The unit and the time of rows that are in order."""
        units, places = np.zeros(len(rows), np.int64), np.arange(float(len(rows)))
        if self.units is not None:
            units = np.cumsum(np.diff(self.units[rows], prepend=self.units[rows[:1]]) != 0)
            places -= units.searchsorted(units)
        return RowOrder(units, places if self.times is None else self.times[rows])

    def repeated_time(self, row: int) -> CcormineError:
        def cell(name: str | None) -> str:
            cells = self.table.columns[self.table.find(str(name))].cells
            assert cells is not None
            return f"{quoted(str(name))} is {quoted(cells[row])}"

        if self.unit is not None:
            return CcormineError(
                f"{cell(self.time)} in two rows where {cell(self.unit)}. Give a finer "
                f"{option('time')}, leave it out, or give {option('drop_duplicates', True)}."
            )
        return CcormineError(
            f"{cell(self.time)} in more than one row. If the rows are of several subjects or "
            f"places, name that column with {option('unit')} or {option('by')}. If they are in "
            f"order, give {option('series', True)}."
        )
