"""Delimited text. A regular file goes straight through polars, and any other is mended first."""

import copy
import re
from collections.abc import Collection

from ccormine.errors import CcormineError
from ccormine.messages.spelling import option
from ccormine.options import DELIMITERS, Reading
from ccormine.tables.formats.delimited.dialect import SPACES, Sample, sample_rows
from ccormine.tables.formats.delimited.parser import Parser
from ccormine.tables.formats.delimited.records import BrokenQuoteError, Syntax, mend
from ccormine.tables.formats.layout import stacks
from ccormine.tables.formats.layout.header import Head, find_head
from ccormine.tables.formats.layout.rows import Row, usual_width
from ccormine.tables.raw import RawTable


def read_delimited(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """Read UTF-8 text. `labels` names the columns whose cells must stay as they were typed."""
    before = copy.deepcopy(raw)
    try:
        read_largest_table(data, raw, reading, labels)
    except BrokenQuoteError:
        if b'\\"' not in data:
            raise
        vars(raw).update(vars(before))
        doubled = re.sub(rb'\\(["\\])', lambda match: b'""' if match[1] == b'"' else b"\\", data)
        read_largest_table(doubled, raw, reading, labels)
        raw.detected.append("quotes escaped by backslashes")


def read_largest_table(
    data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]
) -> None:
    def read_from(skip: int, may_skip: bool) -> None:
        sample = sample_rows(data, raw.name, reading.separator, skip)
        if not any(map(any, sample.rows)):
            after = f" after {option('skip_rows')}" if reading.skip_rows else ""
            raise CcormineError(f"{raw.name} is empty{after}. Check the step that wrote it.")
        read_body(data, sample, find_head(sample.rows, reading), raw, reading, labels, may_skip)

    stacks.read_largest(read_from, raw, reading.skip_rows)


def read_body(
    data: bytes,
    sample: Sample,
    head: Head,
    raw: RawTable,
    reading: Reading,
    labels: Collection[str],
    may_skip: bool = False,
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
    frame = parser.parse_if_regular(data, lines[head.body]) if delimiter != SPACES else None
    raw.frame = frame if frame is not None else parser.mend_and_parse(data, lines[head.body])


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
