"""Delimited text. A regular file goes straight through polars, and any other is mended first."""

import copy
import re
from collections.abc import Collection, Iterator

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.options import DELIMITERS, Reading
from ccormine.tables.batches import Batches
from ccormine.tables.formats.delimited.dialect import SPACES, Sample, sample_rows
from ccormine.tables.formats.delimited.encoding import to_utf8
from ccormine.tables.formats.delimited.parser import Parser
from ccormine.tables.formats.delimited.pieces import Piece
from ccormine.tables.formats.delimited.records import BrokenQuoteError, Syntax, mend
from ccormine.tables.formats.layout import stacks
from ccormine.tables.formats.layout.header import Head, find_head
from ccormine.tables.formats.layout.rows import Row, usual_width
from ccormine.tables.raw import RawTable

MOST_LATER_MESSAGES = 3  # about the pieces of a large file, each of which may have the same fault


def read_delimited(
    data: bytes,
    raw: RawTable,
    reading: Reading,
    labels: Collection[str],
    rest: Iterator[Piece] | None = None,
) -> None:
    """Read UTF-8 text, and then any `rest` of it. The cells of `labels` stay as they were typed."""
    before = copy.deepcopy(raw)
    try:
        read_largest_table(data, raw, reading, labels, rest)
    except BrokenQuoteError:
        if b'\\"' not in data:
            raise
        vars(raw).update(vars(before))
        read_largest_table(with_doubled_quotes(data), raw, reading, labels, rest)
        raw.detected.append("quotes escaped by backslashes")


def with_doubled_quotes(data: bytes) -> bytes:
    return re.sub(rb'\\(["\\])', lambda match: b'""' if match[1] == b'"' else b"\\", data)


def read_largest_table(
    data: bytes,
    raw: RawTable,
    reading: Reading,
    labels: Collection[str],
    rest: Iterator[Piece] | None,
) -> None:
    def read_from(skip: int, may_skip: bool) -> None:
        sample = sample_rows(data, raw.name, reading.separator, skip)
        if not any(map(any, sample.rows)):
            after = f" after {option('skip_rows')}" if reading.skip_rows else ""
            raise CcormineError(f"{raw.name} is empty{after}. Check the step that wrote it.")
        read_body(
            data, sample, find_head(sample.rows, reading), raw, reading, labels, may_skip, rest
        )

    stacks.read_largest(read_from, raw, reading.skip_rows)


def read_body(
    data: bytes,
    sample: Sample,
    head: Head,
    raw: RawTable,
    reading: Reading,
    labels: Collection[str],
    may_skip: bool = False,
    rest: Iterator[Piece] | None = None,
) -> None:
    delimiter, rows, unstripped, lines = sample
    body = [row for row in rows[head.body : head.end] if any(row)]
    if not body:
        if b'"' in data:  # an open quote may have swallowed the rows
            mend(data, lines[0], Syntax(delimiter), 0, raw)
        raise CcormineError(f"{raw.name} has a header and no rows. Check the step that wrote it.")

    spelled = {mark: name for name, mark in DELIMITERS.items()}.get(delimiter, repr(delimiter))
    raw.detected += [f"{spelled}-separated"]
    raw.notes += head.notes
    raw.warnings += head.warnings
    raw.has_header, raw.comma_delimited = head.names is not None, delimiter == ","
    header = head.names
    if header and header is rows[head.top]:
        header = with_stray_spaces(header, unstripped[head.top])
    raw.names = column_names(header, body, delimiter, raw)
    parser = Parser(raw, body, delimiter, reading, labels, head.typed, may_skip)
    raw.frame = parser.read(data, lines[head.body], is_last=rest is None)
    if rest is not None:
        read_rest(parser, rest, raw, reading)


def read_rest(parser: Parser, rest: Iterator[Piece], raw: RawTable, reading: Reading) -> None:
    """Go on after the first piece, which `raw` holds, and keep only what is wanted of each."""
    parser.raw, parser.may_skip = RawTable(raw.name, raw.names), False
    batches = Batches(raw, reading, lambda: raw.frame, is_large=True)
    batches.add(raw.frame)
    while not parser.has_ended and (piece := next(rest, None)):
        data, _, warning = to_utf8(piece.data, raw.name, reading.encoding, reading.separator)
        parser.raw.warnings += [f"after line {parser.lines_read:,}, {warning}"] * bool(warning)
        try:
            batches.add(parser.read(data, 0, piece.is_last))
        except BrokenQuoteError:
            try:
                batches.add(parser.read(with_doubled_quotes(data), 0, piece.is_last))
            except BrokenQuoteError as error:  # it is too late to start again
                raise CcormineError(str(error)) from None
    for ours, later in ((raw.notes, parser.raw.notes), (raw.warnings, parser.raw.warnings)):
        ours += later[:MOST_LATER_MESSAGES]
        if more := len(later[MOST_LATER_MESSAGES:]):
            ours.append(f"{counted(more, 'more such message')} came from further down.")
    batches.finish()


def with_stray_spaces(stripped: Row, typed: Row) -> Row:
    """The names with their stray spaces, as pandas and R have them, but without padding."""
    padded = sum(name != other for name, other in zip(stripped, typed, strict=True))
    return typed if padded < len(typed) / 20 else stripped


def column_names(header: Row | None, body: list[Row], delimiter: str, raw: RawTable) -> Row:
    width = usual_width(body)
    if header is None:
        return [""] * width
    if header[0].startswith("#") and (header[0][1:2] == " " or len(header) == width + 1):
        bare = header[0].lstrip("# ")  # numpy writes the header as a comment
        if not bare.startswith("of "):  # but "# of cases" is a name
            header = [bare, *header[1:]] if bare or delimiter != SPACES else header[1:]
    longest = max(map(len, body))
    if not any(header[longest:]):  # only separators at the end of the line
        header = header[:longest]
    usual = [row for row in body if len(row) == width]
    has_row_names = len({row[0] for row in usual}) == len(usual) and any(row[-1] for row in usual)
    if len(header) == width - 1 and has_row_names:
        raw.notes.append("the header is one cell short, so the first column holds row labels.")
        return ["", *header]
    return header
