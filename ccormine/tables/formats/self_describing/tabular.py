"""Tables of genes, which are tab-separated once their metadata is passed over."""

import re
from collections.abc import Collection

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted
from ccormine.options import Reading
from ccormine.tables.formats.delimited.dialect import sample_rows
from ccormine.tables.formats.delimited.reader import read_body
from ccormine.tables.formats.layout.header import Head
from ccormine.tables.raw import RawTable


def read_from_line(
    line: int, more: int, data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]
) -> None:
    """The header is after so many lines, and has `more` rows of metadata under it."""
    header = sample_rows(data, raw.name, "\t", line)
    sample = sample_rows(data, raw.name, "\t", line + 1 + more)
    if not header.rows or not any(header.rows[0]) or not sample.rows:
        raise CcormineError(f"{raw.name} has no table of values. They may be in another file.")
    read_body(data, sample, Head(header.rows[0], 0, 0, len(sample.rows), []), raw, reading, labels)


def geo(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    start, end = (data.find(b"!series_matrix_table_" + mark) for mark in (b"begin", b"end"))
    if not 0 <= start < end:
        raise CcormineError(f"{raw.name} lacks !series_matrix_table_end. Download it again.")
    lines = data.count(b"\n", 0, start) + 1
    raw.notes.append(f"passed over {counted(lines, 'line')} of metadata.")
    read_from_line(lines, 0, data[:end], raw, reading, labels)
    raw.annotations = raw.names[:1]


def gct(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    sizes = [int(size) for size in re.findall(rb"\d{1,9}", data[:4096].split(b"\n")[1])]
    rows, _, about_rows, about_samples = sizes if len(sizes) == 4 else [sizes[0], 0, 1, 0]
    read_from_line(2, about_samples, data, raw, reading, labels)
    raw.annotations = raw.names[: 1 + about_rows]
    if about_samples:
        raw.notes.append(f"passed over {counted(about_samples, 'row')} describing the samples.")
    if raw.frame.height != rows:
        raw.warnings.append(f"it declares {counted(rows, 'row')}, but has {raw.frame.height:,}.")


def counts(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    read_from_line(int(data.startswith(b"#")), 0, data, raw, reading, labels)
    raw.annotations = raw.names[:6]
