"""JSON Lines, and arrays of records. Nested records give names such as wind.speed."""

import json
from collections.abc import Collection, Iterator
from typing import Any

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.options import Reading
from ccormine.tables.limits import check_memory, check_shape
from ccormine.tables.raw import RawTable, positions

BYTES_PER_BYTE = 12  # as Python's objects


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """polars' reader takes its types from the first rows, and a later value may not fit them."""
    check_memory(f"{raw.name}, as JSON,", BYTES_PER_BYTE * len(data))
    try:
        rows = [
            dict(flattened(record)) for record in records_in(list(values_in(data.decode())), raw)
        ]
    except (json.JSONDecodeError, RecursionError) as error:
        raise CcormineError(f"{raw.name} is not valid JSON ({error}). Mend or export it.") from None
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_shape(raw.name, len(rows), len(names))
    raw.names = [name.encode(errors="replace").decode() for name in names]
    columns = (series_of([row.get(name) for row in rows]) for name in names)
    raw.frame = pl.DataFrame(dict(zip(positions(len(names)), columns, strict=True)))


def values_in(text: str) -> Iterator[Any]:
    # Numbers stay as they were typed, so that long integers lose nothing.
    decoder, at = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str), 0
    while (at := json.decoder.WHITESPACE.match(text, at).end()) < len(text):  # type: ignore[attr-defined]
        value, at = decoder.raw_decode(text, at)
        yield value


def is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def records_in(values: list[Any], raw: RawTable) -> list[dict[str, Any]]:
    if len(values) == 1 and isinstance(values[0], dict):
        inner = [key for key, value in values[0].items() if is_records(value)]
        if len(inner) == 1:
            raw.notes.append(f"read the records under {quoted(inner[0])}.")
        values = values[0][inner[0]] if len(inner) == 1 else []
    elif len(values) == 1:
        values = values[0]
    if not is_records(values):
        raise CcormineError(
            f"{raw.name} is JSON, but no list of records. Export a record for each row, "
            'as pandas does with to_json(orient="records").'
        )
    return values


def flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def series_of(cells: list[Any]) -> pl.Series:
    if any(isinstance(cell, list) for cell in cells):
        return pl.Series([None if cell is None else [] for cell in cells], dtype=pl.List(pl.Null))
    texts = [None if cell is None else str(cell).encode(errors="replace") for cell in cells]
    return pl.Series(texts, dtype=pl.Binary).cast(pl.String)
