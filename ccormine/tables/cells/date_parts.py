"""The parts of a date, COL.hour, COL.weekday and COL.month, on the clock as it was written."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.tables.cells.numeric_dates import kind_of, to_seconds
from ccormine.tables.table import Column, Table

PARTS = ("hour", "weekday", "month")
HOUR, DAY = 3600, 86_400
THURSDAY = 3  # days from a Monday to the first day of 1970


def base_name(name: str, names: Collection[str]) -> str:
    """The column that a name such as "time.hour" is a part of, or else the name itself."""
    base, _, part = name.rpartition(".")
    return base if name not in names and part in PARTS and base in names else name


def seconds_as_written(column: Column, values: Floats) -> Floats | None:
    """Seconds since 1970 on each row's own clock, or None if the column holds no moments."""
    if column.kind == "number" and column.date_pattern:
        return to_seconds(values, column.date_pattern)
    if column.kind not in ("date", "datetime", "time"):
        return None
    shifts = 0 if column.clock_shifts is None else column.clock_shifts.fill_null(0).to_numpy()
    return values + column.origin + shifts


def parts_of(column: Column, seconds: Floats) -> tuple[str, ...]:
    """A clock that shows midnight in every row is no clock."""
    kind = kind_of(column.date_pattern) if column.date_pattern else column.kind
    has_clock = kind != "date" and bool((seconds % DAY > 0).any())
    return PARTS[:1] * has_clock + PARTS[1:] * (kind != "time")


def part_values(seconds: Floats, part: str) -> Floats:
    """Hours are 0 to 23, weekdays 1 for Monday to 7, and months 1 to 12."""
    if part == "hour":
        return seconds % DAY // HOUR
    if part == "weekday":
        return (seconds // DAY + THURSDAY) % 7 + 1
    return months_since_1970(seconds) % 12 + 1


def period_numbers(seconds: Floats, part: str) -> Floats:
    """The day, week or year within which the part runs through its values."""
    if part == "month":
        return months_since_1970(seconds) // 12
    return seconds // DAY if part == "hour" else (seconds // DAY + THURSDAY) // 7


def months_since_1970(seconds: Floats) -> Floats:
    days = (
        (np.nan_to_num(seconds).clip(-1e15, 1e15) // DAY).astype(np.int64).astype("datetime64[D]")
    )
    return np.where(np.isnan(seconds), np.nan, days.astype("datetime64[M]").astype(np.int64))


def with_date_parts(table: Table, names: Iterable[str]) -> Table:
    """The table with a column for each of the names that is a part of a date."""
    known, columns, rows = set(table.names), [], []
    for name in dict.fromkeys(names):
        if (base := base_name(name, known)) == name:
            continue
        column, part = table.columns[place := table.find(base)], name.rpartition(".")[2]
        seconds = seconds_as_written(column, table.values[place])
        if (
            seconds is None
            or part not in parts_of(column, seconds)
            or column.skipped.startswith("ambig")
        ):
            held = "no dates or times" if seconds is None else f"no {part}s"
            remedy = (
                "Name a part that it has." if seconds is not None else "Name a column of dates."
            )
            raise CcormineError(
                f"there is no {quoted(name)}: {quoted(base)} holds {held}. {remedy}"
            )
        rows.append(values := part_values(seconds, part))
        cells = pl.Series(values, nan_to_null=True).cast(pl.Int64).cast(pl.String)
        skipped = "constant" if cells.drop_nulls().n_unique() < 2 else ""
        columns.append(
            Column(
                name, n=cells.count(), cells=cells, role="sample", skipped=skipped, date_part=part
            )
        )
    if not columns:
        return table
    return replace(
        table, columns=[*table.columns, *columns], values=np.vstack((table.values, rows))
    )
