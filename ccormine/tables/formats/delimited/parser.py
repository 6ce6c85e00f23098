"""The rows below a text table's header, as a frame."""

import contextlib
import csv
from collections.abc import Collection

import numpy as np
import polars as pl

from ccormine.arrays import Flags
from ccormine.errors import CcormineError
from ccormine.options import Reading
from ccormine.tables.cells import spelling
from ccormine.tables.cells.long_integers import EXACT_INTEGERS
from ccormine.tables.formats import footer
from ccormine.tables.formats.delimited.records import Syntax, check_lengths, mend
from ccormine.tables.formats.header import Row
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

PIECE = 1 << 20


def occurrences(data: bytes, character: str, start: int) -> int:
    view = np.frombuffer(data, np.uint8)
    pieces = (view[at : at + PIECE] for at in range(start, len(view), PIECE))
    return sum(int(np.count_nonzero(piece == ord(character))) for piece in pieces)


class Parser:
    """Reads as floats the columns that start with plain numbers, and the rest as text."""

    def __init__(
        self,
        raw: RawTable,
        body: list[Row],
        delimiter: str,
        reading: Reading,
        labels: Collection[str],
    ) -> None:
        self.raw, self.body, self.syntax = raw, body, Syntax(delimiter)
        self.width = len(raw.names)
        cells = pl.Series([(row + [""] * self.width)[: self.width] for row in body]).explode()
        is_marker = cells.str.to_lowercase().is_in(spelling.MISSING) | cells.is_in(reading.na)
        is_plain = is_marker | cells.cast(pl.Float64, strict=False).is_not_null()
        self.markers = sorted({*cells.filter(is_marker), *reading.na} - {""})
        if cells.str.contains(spelling.DECIMAL_POINT).any():
            raw.decimal_hint = "."
        # Without a sure decimal point, 1.234 may be a thousand where other signs say so.
        suspect = delimiter == ";" or cells.str.contains(spelling.COMMA_IN_NUMBER).any()
        trusted = reading.decimal == "." or (
            not reading.decimal and (raw.decimal_hint or not suspect)
        )
        all_plain = np.asarray(is_plain.to_numpy().reshape(len(body), -1).all(axis=0))
        self.is_float: Flags = all_plain & bool(trusted)
        self.is_float &= [name not in labels for name in raw.names]
        self.is_float[0] &= bool(raw.names[0] or not raw.has_header) and not reading.transpose
        if reading.date_format or (labels and (reading.transpose or self.markers)):
            self.is_float[:] = False

    def parse_if_regular(self, data: bytes, skip: int) -> pl.DataFrame | None:
        """None unless each line is a row of the right length, which polars does not check."""
        start = 0
        for _ in range(skip):
            start = data.index(b"\n", start) + 1
        lines = occurrences(data, "\n", start) + (not data.endswith(b"\n"))
        check_shape(self.raw.name, min(lines, len(data) // self.width + 1), self.width)
        has_quotes = data.find(b'"', start) >= 0
        if has_quotes and not self.has_regular_quotes(data, skip):
            return None
        try:
            frame = self.parse(data, skip)
        except pl.exceptions.PolarsError:
            return None
        if frame.height != lines or self.width == 1:
            return None
        if frame.to_series(-1).has_nulls():
            marks = occurrences(data, self.syntax.delimiter, start)
            if has_quotes or marks != lines * (self.width - 1):
                return None
        last_line = data[data.rfind(b"\n", 0, len(data) - 1) + 1 :].decode()
        return None if footer.may_be_footer(self.split([last_line])[0]) else frame

    def has_regular_quotes(self, data: bytes, skip: int) -> bool:
        lines = pl.scan_lines(data, name="text").slice(skip)
        is_regular = pl.col("text").str.contains(self.syntax.regular_record).all()
        return lines.select(is_regular).collect().item()

    def mend_and_parse(self, data: bytes, skip: int) -> pl.DataFrame:
        records = mend(data, skip, self.syntax, self.width, self.raw)
        tail = records.tail(footer.ROWS_JUDGED)
        last: list[Row] = []
        for row, gap in zip(self.split(tail["text"].to_list()), blank_before(tail), strict=True):
            last += [[], row] if gap else [row]
        length = footer.footer_length(last, self.body, self.width, self.raw)
        dropped = sum(bool(row) for row in last[len(last) - length :])
        records = records.head(records.height - dropped)
        if records.is_empty():
            raise CcormineError(f"{self.raw.name} has no rows of data. Check --skip-rows.")
        check_shape(self.raw.name, records.height, self.width)
        check_lengths(records, self.width, not dropped and not data.endswith(b"\n"), self.raw)
        padding = pl.lit(self.syntax.regular_delimiter * self.width).str.head(
            (self.width - pl.col("cells").cast(pl.Int64)).clip(0)
        )
        regular = records.select((pl.col("text") + padding + "\n").str.join("").cast(pl.Binary))
        return self.parse(regular.item(), 0, truncate=True)

    def split(self, records: list[str]) -> list[Row]:
        csv.field_size_limit(max(csv.field_size_limit(), sum(map(len, records))))
        rows = csv.reader(records, delimiter=self.syntax.regular_delimiter)
        return [[cell.strip() for cell in row] for row in rows]

    def parse(self, data: bytes, skip: int, truncate: bool = False) -> pl.DataFrame:
        def read(is_float: Flags) -> pl.DataFrame:
            types = [pl.Float64 if flag else pl.String for flag in is_float]
            return pl.read_csv(
                data,
                has_header=False,
                separator=self.syntax.regular_delimiter,
                skip_lines=skip,
                schema=dict(zip(positions(self.width), types, strict=True)),
                null_values=self.markers if self.markers and is_float.any() else None,
                truncate_ragged_lines=truncate,
                extra_columns="ignore" if truncate else "raise",
            )

        if self.is_float.any():
            with contextlib.suppress(pl.exceptions.ComputeError):  # text further down
                frame = read(self.is_float)
                rounded = has_huge_values(frame, self.is_float)
                return read(self.is_float & ~rounded) if rounded.any() else frame
        return read(np.zeros(self.width, np.bool_))


def has_huge_values(frame: pl.DataFrame, is_float: Flags) -> Flags:
    """The columns in which a float may have lost an integer's last digits."""
    huge = np.zeros(frame.width, np.bool_)
    for place, column in enumerate(frame.get_columns()):
        if is_float[place]:
            low, high = column.min() or 0.0, column.max() or 0.0
            huge[place] = EXACT_INTEGERS <= max(-low, high) < 1e38  # type: ignore[operator]
    return huge


def blank_before(records: pl.DataFrame) -> list[bool]:
    ends = pl.col("line") + pl.col("text").str.count_matches("\n", literal=True)
    return (
        records.select((pl.col("line") > ends.shift() + 1).fill_null(False)).to_series().to_list()
    )
