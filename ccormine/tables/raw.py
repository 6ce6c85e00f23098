"""A table between a reader and the typing of its columns."""

from dataclasses import dataclass, field

import polars as pl


@dataclass
class RawTable:
    name: str
    names: list[str] = field(default_factory=list)  # as found: perhaps empty or repeated
    # Named by position, since polars reads some names as patterns.
    frame: pl.DataFrame = field(default_factory=pl.DataFrame)
    has_header: bool = True
    # What the file's plain numbers, or its dialect, suggest where a column cannot tell.
    decimal_hint: str | None = None
    comma_delimited: bool = False
    detected: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    row_names: pl.Series | None = None
    # What the format declares: the columns that describe the rows, those that name them, and for a
    # column a value that means a gap.
    annotations: list[str] = field(default_factory=list)
    index: list[str] = field(default_factory=list)
    gaps: list[tuple[str, str]] = field(default_factory=list)
    # Columns whose numbers have no order, each with the labels of its values.
    nominal: dict[str, dict[float, str]] = field(default_factory=dict)

    def take(self, frame: pl.DataFrame) -> None:
        """Adopt a frame's names and columns."""
        self.names = frame.columns
        self.frame = frame.clone()
        self.frame.columns = positions(frame.width)


def positions(width: int) -> list[str]:
    return [str(place) for place in range(width)]
