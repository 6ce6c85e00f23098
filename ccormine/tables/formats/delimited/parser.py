"""The rows below a text table's header, as a frame."""

import contextlib
import csv
import inspect
from collections.abc import Collection
from typing import Any

import numpy as np
import polars as pl

from ccormine.arrays import Flags
from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells import spelling
from ccormine.tables.cells.conversion import declared_categories
from ccormine.tables.cells.long_integers import EXACT_INTEGERS
from ccormine.tables.cells.missing_marks import is_mark
from ccormine.tables.formats.delimited.dialect import SPACES
from ccormine.tables.formats.delimited.records import (
    Syntax,
    check_lengths,
    lines_of,
    mend,
    shielded,
)
from ccormine.tables.formats.layout import footer, stacks
from ccormine.tables.formats.layout.rows import Row
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

PIECE = 1 << 20
MOST_BREAKS = 2000  # blank rows after which another table is looked for
KNOWN_WORDS = [*spelling.MISSING, *spelling.BOOLEANS, spelling.NOT_A_TIME.lower()]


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
        typed: list[int],
        may_skip: bool,
    ) -> None:
        self.typed = [place for place in typed if place < len(raw.names)]
        self.raw, self.body, self.syntax = raw, body, Syntax(delimiter)
        self.width = len(raw.names)
        self.lines_read, self.has_ended = 0, False  # of a file that comes in pieces
        self.may_skip = may_skip  # to a larger table further down
        cells = pl.Series([(row + [""] * self.width)[: self.width] for row in body]).explode()
        is_marker = is_mark(cells, reading)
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
        as_typed = {*labels, *declared_categories(raw.names, reading)}
        self.is_float &= [name not in as_typed for name in raw.names]
        self.is_float[0] &= bool(raw.names[0] or not raw.has_header) and not reading.transpose
        if reading.date_format or (labels and (reading.transpose or self.markers)):
            self.is_float[:] = False

    def read(self, data: bytes, skip: int, is_last: bool) -> pl.DataFrame:
        """The rows of a file, or of its next piece, after `skip` lines."""
        frame = self.parse_if_regular(data, skip) if self.syntax.delimiter != SPACES else None
        frame = self.mend_and_parse(data, skip, is_last) if frame is None else frame
        self.lines_read += 0 if is_last else occurrences(data, "\n", 0)
        return frame

    def parse_if_regular(self, data: bytes, skip: int) -> pl.DataFrame | None:
        """The frame, or None unless each line is a row of the right length."""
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
        if frame.height != lines or self.width == 1 or self.may_hold_names(frame):
            return None
        if frame.to_series(-1).has_nulls():
            marks = occurrences(data, self.syntax.delimiter, start)
            if has_quotes or marks != lines * (self.width - 1):
                return None
        last_line = data[data.rfind(b"\n", 0, len(data) - 1) + 1 :].decode()
        return None if footer.may_be_footer(self.split([last_line])[0]) else frame

    def may_hold_names(self, frame: pl.DataFrame) -> bool:
        """Whether a row has words in the last two columns of values."""
        columns = [frame.to_series(place) for place in self.typed[-2:]]
        if not columns or any(column.dtype != pl.String for column in columns):
            return False
        is_word = pl.all().str.contains(r"^\s*\pL") & ~pl.all().str.to_lowercase().is_in(
            KNOWN_WORDS
        )
        return pl.DataFrame(columns).select(pl.all_horizontal(is_word).any()).item()

    def has_regular_quotes(self, data: bytes, skip: int) -> bool:
        lines = lines_of(data, skip)
        is_regular = pl.col("text").str.contains(self.syntax.regular_record).all()
        return lines.select(is_regular).collect().item()

    def mend_and_parse(self, data: bytes, skip: int, is_last: bool) -> pl.DataFrame:
        records = mend(data, skip, self.syntax, self.width, self.raw, self.lines_read)
        records = self.own_rows(records, is_last)
        tail = records.tail(footer.rows_judged(self.width) if is_last or self.has_ended else 0)
        last: list[Row] = []
        for row, gap in zip(self.split(tail["text"].to_list()), blank_before(tail), strict=True):
            last += [[], row] if gap else [row]
        length = footer.footer_length(last, self.body, self.width, self.raw)
        dropped = sum(bool(row) for row in last[len(last) - length :])
        records = records.head(records.height - dropped)
        if records.is_empty() and self.lines_read:
            return pl.DataFrame(schema=dict.fromkeys(positions(self.width), pl.Null))
        if records.is_empty():
            raise CcormineError(
                f"{self.raw.name} has no rows of data. Check {option('skip_rows')}."
            )
        check_shape(self.raw.name, records.height, self.width)
        is_cut_off = not dropped and ends_within(data, records, self.lines_read)
        check_lengths(records, self.width, is_cut_off, self.raw)
        padding = pl.lit(self.syntax.regular_delimiter * self.width).str.head(
            (self.width - pl.col("cells").cast(pl.Int64)).clip(0)
        )
        regular = records.select((pl.col("text") + padding + "\n").str.join("").cast(pl.Binary))
        return self.parse(regular.item(), 0, truncate=True)

    def own_rows(self, records: pl.DataFrame, is_last: bool) -> pl.DataFrame:
        """The frame less any repeated header, another table below, and blank rows at the end."""
        text, names = pl.col("text"), [name.strip() for name in self.raw.names]
        bare = text.str.replace_all(rf"\s*{self.syntax.mark}\s*", "\0").str.replace_all('"', "")
        is_header = bare.str.strip_chars() == "\0".join(names)
        is_repeat = records.select(is_header & bool(self.typed and any(names))).to_series()
        is_blank = records["text"].str.contains(rf'^(?:[\s{self.syntax.mark}]|"")*$')
        # Right after a blank row the same names only open a new page. After a title, a new table.
        starts = (blank_before(records) | is_blank.shift(fill_value=False)) & ~is_blank & ~is_repeat

        def rows_from(i: int) -> list[Row]:
            return self.split(records["text"].slice(i, stacks.LONGEST_HEAD).to_list())

        breaks = starts.arg_true()[: MOST_BREAKS * bool(self.typed)]
        end, largest = stacks.find_tables(breaks, rows_from, names, records.height)
        if largest and self.may_skip:
            raise stacks.LargerTableBelowError(records["line"][largest] - 1)
        if end is not None:
            self.has_ended = True
            self.raw.warnings.append(stacks.another_table(records["line"][end], rows_from(end)[0]))
        if count := int(is_repeat[:end].sum()):
            self.raw.notes.append(f"passed over {counted(count, 'repeat')} of the header.")
        used = (~is_blank[:end] & ~is_repeat[:end]).arg_true()
        length = used[-1] + 1 if len(used) else 0
        length = length if is_last or self.has_ended else records.height
        return records.head(length).filter(~is_repeat.head(length))

    def split(self, records: list[str]) -> list[Row]:
        csv.field_size_limit(max(csv.field_size_limit(), sum(map(len, records))))
        rows = csv.reader(records, delimiter=self.syntax.regular_delimiter)
        return [[cell.strip() for cell in row] for row in rows]

    def parse(self, data: bytes, skip: int, truncate: bool = False) -> pl.DataFrame:
        data, skip = shielded(data, skip)

        def read(is_float: Flags, only: list[int] | None = None) -> pl.DataFrame:
            types = [pl.Float64 if flag else pl.String for flag in is_float]
            return pl.read_csv(
                data,
                has_header=False,
                separator=self.syntax.regular_delimiter,
                skip_lines=skip,
                schema=dict(zip(positions(self.width), types, strict=True)),
                null_values=self.markers if self.markers and is_float.any() else None,
                columns=only,
                truncate_ragged_lines=truncate,
                **extra_columns("ignore" if truncate else "raise"),
            )

        if self.is_float.any():
            with contextlib.suppress(pl.exceptions.ComputeError):  # text further down
                frame = read(self.is_float)
                rounded = has_huge_values(frame, self.is_float)
                frame = read(self.is_float & ~rounded) if rounded.any() else frame
                # The marks were taken out of the words too, where they may be levels.
                gappy = [
                    p for p in np.flatnonzero(~self.is_float).tolist() if frame[:, p].has_nulls()
                ]
                if self.markers and gappy:
                    frame = frame.with_columns(read(np.zeros(self.width, np.bool_), gappy))
                return frame
        return read(np.zeros(self.width, np.bool_))


def has_huge_values(frame: pl.DataFrame, is_float: Flags) -> Flags:
    """The columns in which a float may have lost an integer's last digits."""
    huge = np.zeros(frame.width, np.bool_)
    for place, column in enumerate(frame.get_columns()):
        if is_float[place]:
            low, high = column.min() or 0.0, column.max() or 0.0
            huge[place] = EXACT_INTEGERS <= max(-low, high) < 1e38  # type: ignore[operator]
    return huge


def ends_within(data: bytes, records: pl.DataFrame, lines_before: int) -> bool:
    """Whether the file ends in the last of these records, without a line break."""
    last = records["line"][-1] - lines_before + records["text"][-1].count("\n")
    return not data.endswith(b"\n") and last > data.count(b"\n")


def blank_before(records: pl.DataFrame) -> pl.Series:
    ends = pl.col("line") + pl.col("text").str.count_matches("\n", literal=True)
    return records.select((pl.col("line") > ends.shift() + 1).fill_null(False)).to_series()


def extra_columns(treatment: str) -> dict[str, Any]:
    """The keyword that polars 2 needs for a first row that is wider than the schema."""
    is_known = "extra_columns" in inspect.signature(pl.read_csv).parameters
    return {"extra_columns": treatment} if is_known else {}
