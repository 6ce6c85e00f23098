"""Write a frame. Files get full precision, a batch at a time."""

import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO

import polars as pl

from ccormine.mining.spill import batches_of
from ccormine.output.destination import Destination
from ccormine.output.text import printable

ROWS_AT_A_TIME = 1 << 17
# What a spreadsheet would run as a formula.
FORMULA_START = r"^([=+\-@\t\r])"


def write_frame(frame: pl.LazyFrame, destination: Destination) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for, print_frame

        with console_for(destination) as console:
            print_frame(frame.collect(), console)
        return
    if destination.format == "parquet":
        job = destination.describe()
        with destination.open() as file:
            write_parquet(frame, file, {"ccormine": json.dumps(job)} if job else None)
    else:
        write_text(in_batches(frame), destination)


def write_text(batches: Iterable[pl.DataFrame], destination: Destination) -> None:
    """A pipe gets each batch at once, since the next may be long in coming."""
    with destination.open() as file:
        for number, batch in enumerate(batches):
            file.write(as_text(batch, destination, header=number == 0).encode())
            if number and destination.path is None:
                file.flush()


def in_batches(frame: pl.LazyFrame) -> Iterator[pl.DataFrame]:
    """The frame in batches. The first is empty, so that there is a header even without rows."""
    yield pl.DataFrame(schema=frame.collect_schema())
    yield from batches_of(frame, ROWS_AT_A_TIME)


def as_text(batch: pl.DataFrame, destination: Destination, header: bool) -> str:
    if destination.is_terminal:
        batch = inert_in_terminals(batch)
    if destination.format == "jsonl":
        return batch.write_ndjson()
    if not destination.verbatim_names:
        batch = inert_in_spreadsheets(batch)
    separator = "\t" if destination.format == "tsv" else ","
    return batch.write_csv(separator=separator, include_header=header)


def inert_in_spreadsheets(frame: pl.DataFrame) -> pl.DataFrame:
    inert = frame.with_columns(pl.col(pl.String).str.replace(FORMULA_START, "'$1"))
    inert.columns = renamed(frame.columns, lambda name: re.sub(FORMULA_START, r"'\1", name))
    if frame.schema.get("group") != pl.String:
        return inert
    is_number = frame["group"].str.contains(r"^-\d+(\.\d+)?$")  # a value, and not a name
    return inert.with_columns(frame["group"].zip_with(is_number, inert["group"]))


def inert_in_terminals(frame: pl.DataFrame) -> pl.DataFrame:
    inert = frame.with_columns(pl.col(pl.String).map_elements(printable, return_dtype=pl.String))
    inert.columns = renamed(frame.columns, printable)
    return inert


def renamed(names: list[str], change: Callable[[str], str]) -> list[str]:
    """A matrix has the user's names in its header, where they must stay distinct."""
    taken, out = set(names), []
    for name in names:
        new = change(name)
        while new != name and new in taken:
            new = f"'{new}"
        taken.add(new)
        out.append(new)
    return out


class Relay(io.RawIOBase):
    """Remembers why a write failed, which polars would wrap beyond recognition."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.error: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return self.file.write(data)
        except OSError as error:
            self.error = error
            raise


def write_parquet(frame: pl.LazyFrame, file: BinaryIO, metadata: dict[str, str] | None) -> None:
    relay = Relay(file)
    try:
        frame.sink_parquet(relay, row_group_size=ROWS_AT_A_TIME, metadata=metadata)  # type: ignore[call-overload]
    except (pl.exceptions.PolarsError, OSError) as error:
        raise relay.error or error from None
