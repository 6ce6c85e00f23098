"""A table between a reader and the typing of its columns."""

from dataclasses import dataclass, field

import polars as pl

from ccormine.arrays import Ints
from ccormine.tables.table import Role


@dataclass
class RawTable:
    name: str
    names: list[str] = field(default_factory=list)  # as found: perhaps empty or repeated
    # Named by position, since polars reads some names as patterns.
    frame: pl.DataFrame = field(default_factory=pl.DataFrame)
    has_header: bool = True
    is_transposed: bool = False
    lacks_rare_columns: bool = False  # of a sparse matrix
    # What the file's plain numbers, or its dialect, suggest where a column cannot tell.
    decimal_hint: str | None = None
    comma_delimited: bool = False
    detected: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    source_rows: Ints | None = None  # of a sample: each row's place in the source
    row_names: pl.Series | None = None
    # What the format declares: the columns that describe the rows, those that name them, and for a
    # column a value that means a missing value.
    annotations: list[str] = field(default_factory=list)
    index: list[str] = field(default_factory=list)
    missing_marks: list[tuple[str, str]] = field(default_factory=list)
    # Columns whose numbers have no order, each with the labels of its values.
    nominal: dict[str, dict[float, str]] = field(default_factory=dict)
    nominal_by_default: bool = False  # as in SPSS, where the declaration may mean nothing
    roles: dict[int, Role] = field(default_factory=dict)  # by place, of all but measurements

    def take(self, frame: pl.DataFrame) -> None:
        """Adopt a frame's names and columns."""
        self.names = frame.columns
        self.frame = frame.clone()
        self.frame.columns = positions(frame.width)

    def append(self, name: str, cells: pl.Series, role: Role) -> None:
        self.roles[self.frame.width] = role
        self.frame = self.frame.hstack([cells.alias(str(self.frame.width))])
        self.names = [*self.names, name]

    def keep_rows(self, rows: Ints) -> None:
        self.frame = self.frame[rows]
        self.row_names = None if self.row_names is None else self.row_names.gather(rows)
        self.source_rows = rows if self.source_rows is None else self.source_rows[rows]

    def drop_empty_ends(self) -> None:
        """Drop the columns that are only separators at the ends of the lines."""
        width = self.frame.width
        while width and not self.names[width - 1] and not self.frame.to_series(width - 1).count():
            width -= 1
        if width < self.frame.width:
            self.names, self.frame = self.names[:width], self.frame[:, :width]
            self.roles = {place: role for place, role in self.roles.items() if place < width}


def positions(width: int) -> list[str]:
    return [str(place) for place in range(width)]
