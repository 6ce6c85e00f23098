"""A table as the rest of the program sees it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints
from ccormine.errors import CcormineError
from ccormine.phrases import quoted, suggestion

Kind = Literal[
    "number",
    "boolean",
    "date",
    "datetime",
    "time",
    "duration",
    "category",
    "text",
    "other",
    "empty",
    "remainder",  # what --given leaves, from 0 to 1
]


@dataclass
class Column:
    name: str
    kind: Kind = "number"
    n: int = 0  # cells with a value
    # Dates count seconds from 1970, and times seconds from midnight. Where floats would merge
    # neighbouring values, they are counted from `origin` instead.
    origin: float = 0.0
    levels: tuple[str, ...] = ()  # of a category, whose values are 0, 1, …
    skipped: str = ""  # why it cannot be scanned
    notes: list[str] = field(default_factory=list)  # how it was read
    warnings: list[str] = field(default_factory=list)  # what was lost, or is in doubt
    # The cells as they came, for columns of text and those that name rows or groups.
    cells: pl.Series | None = None


@dataclass
class Table:
    name: str
    columns: list[Column]
    values: Floats  # shaped (column, row), with NaN for a gap; unset for a column of text
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    detected: list[str] = field(default_factory=list)  # the format and its dialect
    row_names: pl.Series | None = None  # of a transposed table
    first_table: int | None = None  # if two were combined, how many columns came from the first

    @property
    def height(self) -> int:
        return self.values.shape[1]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def with_rows(self, rows: Ints) -> "Table":
        values, columns = self.values[:, rows], []
        for column, gaps in zip(self.columns, np.isnan(values).sum(axis=1).tolist(), strict=True):
            cells = None if column.cells is None else column.cells.gather(rows)
            n = len(rows) - gaps if column.kind != "text" or cells is None else cells.count()
            columns.append(replace(column, cells=cells, n=n))
        names = None if self.row_names is None else self.row_names.gather(rows)
        return replace(self, columns=columns, values=values, row_names=names)

    def find(self, name: str) -> int:
        names = self.names
        if name not in names:
            names = [other.strip() for other in names]
        if name not in names:
            raise no_such_column(self.name, name, names)
        return names.index(name)


def no_such_column(where: str, name: str, names: list[str]) -> CcormineError:
    remedy = suggestion(name, names) or "`ccormine columns` lists the names."
    return CcormineError(f"{where} has no column {quoted(name)}. {remedy}")
