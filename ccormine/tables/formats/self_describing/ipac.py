"""Astronomers' IPAC tables. Bars around the names mark where each column's cells stand."""

import itertools
from collections.abc import Collection

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted
from ccormine.options import Reading
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

MARKS_OF_GAPS = 3  # the row of the header, after names, types and units


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    lines = [line for line in data.decode().split("\n") if line.strip()]
    comments = sum(line.lstrip().startswith("\\") for line in lines)
    lines = [line for line in lines if not line.lstrip().startswith("\\")]
    head = list(itertools.takewhile(lambda line: line.startswith("|"), lines))
    if not head or len(head) == len(lines):
        raise CcormineError(f"{raw.name} has no rows below its names. Download it again.")
    body = pl.Series(lines[len(head) :])
    raw.names = cells_of(head[0])
    check_shape(raw.name, len(body), len(raw.names))
    words = body.str.extract_all(r"\S+")
    bars = [at for at, character in enumerate(head[0]) if character == "|"]
    is_aligned = not any(body.str.slice(at - 1, 2).str.contains(r"\S\S").any() for at in bars[1:-1])
    # A file edited by hand may have lost its alignment, and still have a word for each name.
    if not is_aligned and (words.list.len() == len(raw.names)).all():
        columns = [words.list.get(place) for place in range(len(raw.names))]
    else:
        lengths = [stop - start for start, stop in itertools.pairwise(bars[:-1])]
        columns = list(map(body.str.slice, bars[:-1], [*lengths, None]))
    raw.frame = pl.DataFrame(dict(zip(positions(len(columns)), columns, strict=True)))
    if len(head) > MARKS_OF_GAPS:
        marks = zip(raw.names, head[MARKS_OF_GAPS].split("|")[1:], strict=False)
        raw.missing_marks = [(name, mark.strip()) for name, mark in marks if mark.strip()]
    if comments:
        raw.notes.append(f"passed over {counted(comments, 'line')} of metadata.")


def cells_of(line: str) -> list[str]:
    return [cell.strip(" \t-") for cell in line.strip().split("|")[1:-1]]
