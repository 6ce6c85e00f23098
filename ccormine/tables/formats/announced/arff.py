"""Weka's ARFF, dense or sparse."""

import re
from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.options import Reading
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
ATTRIBUTE = re.compile(rf"@attribute\s+({QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
CELL = re.compile(rf"\s*+((?:\d++\s++)?(?:{QUOTED})|[^,]*+)\s*+(?:,|$)")
WEIGHT = re.compile(r",\s*\{[^{}]*\}$")


class Attribute(NamedTuple):
    name: str
    zero: str  # what a sparse row means by leaving it out
    is_nominal: bool


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    numbered = enumerate(map(str.strip, data.decode().split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("%"))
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
    raw.frame = pl.DataFrame(
        pl.Series(
            name, [None if cell == "?" else unquoted(cell) for cell in cells], pl.String
        ).cast(pl.Categorical if attribute.is_nominal else pl.String)
        for name, attribute, cells in zip(
            positions(len(attributes)), attributes, zip(*rows, strict=True), strict=True
        )
    )


def attribute_of(name: str, kind: str, where: str) -> Attribute:
    if kind.lower().startswith("relational"):
        raise CcormineError(f"{where}: {quoted(name)} holds tables. Flatten it in Weka first.")
    is_nominal = kind.startswith("{")
    return Attribute(name, cells_of(kind.strip("{}"))[0] if is_nominal else "0", is_nominal)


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
