"""A table as the rest of the program sees it."""

import fnmatch
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints
from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted, suggestion
from ccormine.messages.spelling import command, option

Kind = Literal[
    "number",
    "boolean",
    "date",
    "datetime",
    "time",
    "duration",
    "category",
    "ordered",
    "text",
    "other",
    "empty",
    "remainder",  # what --given leaves, from 0 to 1
]
# Only measurements are paired with each other. The rest say what is known of each row.
Role = Literal["measurement", "sample", "depth"]


@dataclass
class Column:
    name: str
    kind: Kind = "number"
    n: int = 0  # cells with a value
    # Dates count seconds from 1970, and times seconds from midnight. Where floats would merge
    # neighbouring values, they are counted from `origin` instead.
    origin: float = 0.0
    unit: str = ""  # that followed the number in every cell
    date_pattern: str = ""  # of numbers that spell dates, such as %Y%m%d
    utc_offset: int = 0  # seconds by which these times are ahead of UTC
    clock_shifts: pl.Series | None = None  # and by which each row's own clock is ahead of that
    is_quantity: bool = False  # by --as-number, so that no role is guessed for it
    date_part: str = ""  # that it is of another column, such as "hour"
    # Of a category, whose values are 0, 1, …; or false and true, if a boolean was typed as words.
    levels: tuple[str, ...] = ()
    skipped: str = ""  # why it cannot be scanned
    notes: list[str] = field(default_factory=list)  # how it was read
    remarks: list[str] = field(default_factory=list)  # the same, but said if the column is used
    warnings: list[str] = field(default_factory=list)  # what was lost, or is in doubt
    codes: list[float] = field(default_factory=list)  # values that look like missing-value codes
    # The cells as they came, for columns of text and those that name rows or groups.
    cells: pl.Series | None = None
    role: Role = "measurement"

    def with_rows(self, rows: Ints) -> "Column":
        cells, shifts = (
            None if series is None else series.gather(rows)
            for series in (self.cells, self.clock_shifts)
        )
        return replace(self, cells=cells, clock_shifts=shifts)


@dataclass
class Table:
    name: str
    columns: list[Column]
    values: Floats  # shaped (column, row), with NaN where missing; unset for a column of text
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    detected: list[str] = field(default_factory=list)  # the format and its dialect, in words
    row_names: pl.Series | None = None  # of a transposed table, or pandas' index
    is_transposed: bool = False
    lacks_rare_columns: bool = False  # of a sparse matrix
    first_table: int | None = None  # if two were combined, how many columns came from the first
    # Each row's place in the source, from 0. None if all rows are there, in their order.
    source_rows: Ints | None = None

    @property
    def height(self) -> int:
        return self.values.shape[1]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def row_numbers(self) -> Ints:
        """Each row's number among the data rows of the source (of two, the first), from 1."""
        return (np.arange(self.height) if self.source_rows is None else self.source_rows) + 1

    def with_rows(self, rows: Ints) -> "Table":
        values, columns = self.values[:, rows], []
        for column, is_missing in zip(
            self.columns, np.isnan(values).sum(axis=1).tolist(), strict=True
        ):
            columns.append(taken := column.with_rows(rows))
            taken.n = (
                len(rows) - is_missing
                if taken.kind != "text" or taken.cells is None
                else taken.cells.count()
            )
        names = None if self.row_names is None else self.row_names.gather(rows)
        places = np.asarray(rows) if self.source_rows is None else self.source_rows[rows]
        return replace(self, columns=columns, values=values, row_names=names, source_rows=places)

    def find(self, name: str) -> int:
        return find_name(self.name, name, self.names)


def find_name(where: str, name: str, names: list[str]) -> int:
    if name not in names:
        names = [other.strip() for other in names]
    if name not in names:
        raise no_such_column(where, name, names)
    return names.index(name)


def names_matching(pattern: str, names: Collection[str]) -> set[str]:
    """The names that a pattern matches. It is an exact name, or else a glob."""
    if pattern in names:
        return {pattern}
    return {name for name in names if pattern == name.strip() or fnmatch.fnmatchcase(name, pattern)}


def matching(patterns: Sequence[str], names: list[str], keyword: str) -> set[str]:
    """The names that the patterns of an option match. Each must match some."""
    known, found = set(names), set()
    for pattern in patterns:
        if not (matches := names_matching(pattern, known)):
            remedy = suggestion(pattern, names) or f"{command('columns')} lists the names."
            raise CcormineError(f"{option(keyword)} {quoted(pattern)} matches no column. {remedy}")
        found |= matches
    return found


def no_such_column(where: str, name: str, names: list[str]) -> CcormineError:
    remedy = suggestion(name, names) or f"{command('columns')} lists the names."
    return CcormineError(f"{where} has no column {quoted(name)}. {remedy}")
