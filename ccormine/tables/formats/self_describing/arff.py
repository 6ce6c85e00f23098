"""Weka's ARFF, dense or sparse."""

import contextlib
import re
from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from ccormine.errors import CcormineError, OptionError
from ccormine.messages.phrases import quoted
from ccormine.options import Reading
from ccormine.tables.cells.dates import read_with_format
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
ATTRIBUTE = re.compile(rf"@attribute\s+({QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
CELL = re.compile(rf"\s*+((?:\d++\s++)?(?:{QUOTED})|[^,]*+)\s*+(?:,|$)")
# A comment starts at a % outside quotes, but not at one that ends a word, as in 50%.
CONTENT = re.compile(rf"(?:{QUOTED}|[^%]|(?<=[^\s,])%(?=\s*+(?:[,}}]|$)))*+")
JAVA_DATE = re.compile(r"'([^']*)'|([A-Za-z])\2*|%")
DATE_CODES = {
    **{"yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m", "dd": "%d"},
    **{"d": "%d", "HH": "%H", "H": "%H", "hh": "%I", "h": "%I", "mm": "%M", "ss": "%S", "a": "%p"},
    **{"SSS": "%3f", "EEE": "%a", "EEEE": "%A", "D": "%j", "DDD": "%j", "Z": "%z", "XXX": "%:z"},
    "%": "%%",
}
WEIGHT = re.compile(r",\s*\{[^{}]*\}$")


class Attribute(NamedTuple):
    name: str
    zero: str  # what a sparse row means by leaving it out
    levels: int = 0  # of a nominal attribute
    date_format: str = ""


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    numbered = enumerate(map(without_comment, data.decode().split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line)
    attributes = []
    for _, line in lines:
        if line.lower().startswith("@data"):
            break
        if match := ATTRIBUTE.match(line):
            attributes.append(attribute_of(unquoted(match[1]), match[2], raw.name))
    body = list(lines)
    if not attributes or not body:
        raise CcormineError(f"{raw.name} lacks @ATTRIBUTE lines, or rows after @DATA. Mend it.")
    check_shape(raw.name, len(body), len(attributes))
    rows = [row_of(line, attributes, f"{raw.name}, line {number:,}") for number, line in body]
    if weighted := sum(bool(WEIGHT.search(line)) for _, line in body):
        raw.warnings.append(f"{weighted:,} of its rows have a weight, which is not used.")
    raw.names = [attribute.name for attribute in attributes]
    # Two levels score the same in either order, and so keep their sign.
    raw.nominal = {attribute.name: {} for attribute in attributes if attribute.levels > 2}
    raw.frame = pl.DataFrame(
        typed(
            pl.Series(name, [None if cell == "?" else unquoted(cell) for cell in cells], pl.String),
            attribute,
            raw,
        )
        for name, attribute, cells in zip(
            positions(len(attributes)), attributes, zip(*rows, strict=True), strict=True
        )
    )


def without_comment(line: str) -> str:
    content = CONTENT.match(line) if "%" in line else None
    return (content[0] if content else line).strip()


def typed(cells: pl.Series, attribute: Attribute, raw: RawTable) -> pl.Series:
    if attribute.date_format and cells.count():
        with contextlib.suppress(OptionError):
            moments = read_with_format(cells, attribute.date_format)
            if moments.nanoseconds.count() == cells.count():
                times = (moments.nanoseconds // 1000).cast(pl.Int64).cast(pl.Datetime("us"))
                exact = {"date": times.dt.date(), "time": times.dt.time()}
                return exact.get(moments.kind, times).alias(cells.name)
        raw.warnings.append(f"{quoted(attribute.name)} does not follow its declared pattern.")
    return cells.cast(pl.Categorical) if attribute.levels else cells


def attribute_of(name: str, kind: str, where: str) -> Attribute:
    if kind.lower().startswith("relational"):
        raise CcormineError(f"{where}: {quoted(name)} holds tables. Flatten it in Weka first.")
    if kind.lower().startswith("date"):
        pattern = unquoted(kind[len("date") :].strip())
        codes = JAVA_DATE.sub(lambda part: part[1] or DATE_CODES.get(part[0], part[0]), pattern)
        return Attribute(name, "0", date_format=codes)
    levels = cells_of(kind.strip("{}")) if kind.startswith("{") else []
    return Attribute(name, levels[0] if levels else "0", len(levels))


def cells_of(line: str) -> list[str]:
    if "'" in line or '"' in line:
        return [cell.strip() for cell in CELL.findall(line + ",")[:-1]] or [""]
    return [cell.strip() for cell in line.split(",")]


def row_of(line: str, attributes: list[Attribute], where: str) -> list[str]:
    line = WEIGHT.sub("", line)
    if not line.startswith("{"):
        row = cells_of(line)
        if len(row) == len(attributes) + 1 and not row[-1]:
            row.pop()
        elif len(row) == 1:
            row = line.split()
        if len(row) != len(attributes):
            raise CcormineError(f"{where}: {len(row):,} cells for {len(attributes):,} attributes.")
        return row
    row = [attribute.zero for attribute in attributes]
    for cell in filter(None, cells_of(line.strip("{}"))):
        match = re.fullmatch(r"([0-9]{1,9})\s+(.*)", cell)
        if not match or int(match[1]) >= len(row):
            raise CcormineError(
                f"{where}: {quoted(cell, 40)} is no attribute's number and a value."
            )
        row[int(match[1])] = match[2]
    return row


def unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", cell[1:-1])
    return cell
