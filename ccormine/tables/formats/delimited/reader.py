"""Delimited text. A regular file goes straight through polars, and any other is mended first."""

import re
from collections.abc import Collection

from ccormine.errors import CcormineError
from ccormine.options import DELIMITERS, Reading
from ccormine.tables.formats.delimited.dialect import SPACES, sample_rows
from ccormine.tables.formats.delimited.encoding import to_utf8
from ccormine.tables.formats.delimited.parser import Parser
from ccormine.tables.formats.delimited.records import Syntax, mend
from ccormine.tables.formats.header import Row, find_head, usual_width
from ccormine.tables.raw import RawTable

NOT_A_TABLE = re.compile(rb'\s*(?:(\[\s*)?\{\s*"|<\?xml|<!doctype|<html)', re.IGNORECASE)


def read_delimited(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """`labels` names the columns whose cells must stay as they were typed."""
    data, encoding, warning = to_utf8(data, raw.name, reading.encoding, reading.separator)
    if NOT_A_TABLE.match(data):
        raise CcormineError(f"{raw.name} is JSON, XML or a web page. Export the table as CSV.")
    sample = sample_rows(data, raw.name, reading.separator, reading.skip_rows or 0)
    delimiter, rows, unstripped, lines = sample
    if not any(map(any, rows)):
        after = " after --skip-rows" if reading.skip_rows else ""
        raise CcormineError(f"{raw.name} is empty{after}. Check the step that wrote it.")
    head = find_head(rows, reading)
    body = [row for row in rows[head.body :] if any(row)]
    if not body:
        if b'"' in data:  # an open quote may have swallowed the rows
            mend(data, lines[0], Syntax(delimiter), 0, raw)
        raise CcormineError(f"{raw.name} has a header and no rows. Check the step that wrote it.")

    spelled = {mark: name for name, mark in DELIMITERS.items()}.get(delimiter, repr(delimiter))
    raw.detected += [f"{encoding} text", f"{spelled}-separated"]
    raw.notes += head.notes
    raw.warnings += filter(None, [warning, *head.warnings])
    raw.has_header, raw.comma_delimited = head.names is not None, delimiter == ","
    header = head.names and with_stray_spaces(head.names, unstripped[head.top])
    raw.names = column_names(header, body, delimiter, raw)
    parser = Parser(raw, body, delimiter, reading, labels)
    frame = parser.parse_if_regular(data, lines[head.body]) if delimiter != SPACES else None
    raw.frame = frame if frame is not None else parser.mend_and_parse(data, lines[head.body])


def with_stray_spaces(stripped: Row, typed: Row) -> Row:
    """Padding is layout, but a stray space is part of a name, as it is to pandas and R."""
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
    usual = [row for row in body if len(row) == width]
    has_row_names = len({row[0] for row in usual}) == len(usual) and any(row[-1] for row in usual)
    if len(header) == width - 1 and has_row_names:
        raw.notes.append("the header is one cell short, so the first column holds row labels.")
        return ["", *header]
    return header
