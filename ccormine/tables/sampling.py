"""--max-rows: a seeded random sample of rows, or of whole units.

Each row gets a key from its number or its unit, and the rows with the smallest keys are kept. So
the sample is the same whatever the format, and however many rows are read at a time.
"""

import zlib
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ccormine.arrays import Ints
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import as_text, unique_names
from ccormine.tables.raw import RawTable
from ccormine.tables.table import Table, find_name

Keys = NDArray[np.uint64]
NO_LIMIT = np.uint64(2**64 - 1)


def splitmix64(numbers: Keys) -> Keys:
    mixed = (numbers + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed ^ (mixed >> np.uint64(31))


def sampling_keys(places: Ints, units: pl.Series | None, seed: int) -> Keys:
    """A random key for each row, which the rows of one unit share."""
    numbers = places.astype(np.uint64)
    if units is not None and units.count():
        # A unit may come as 7 from one part of a file, and as 7.0 from another.
        names = as_text(units).str.strip_chars().str.strip_suffix(".0")
        distinct = names.drop_nulls().unique()
        sums = pl.Series([zlib.crc32(name.encode()) for name in distinct], dtype=pl.UInt64)
        row_sums = names.drop_nulls().replace_strict(distinct, sums).to_numpy()
        numbers[names.is_not_null().to_numpy()] = ~row_sums  # far from any row's number
    return splitmix64(numbers ^ splitmix64(np.array([seed], np.uint64)))


def key_limit(keys: Keys, most: int, limit: np.uint64 = NO_LIMIT) -> np.uint64:
    """The key below which at most `most` rows lie, or else only the rows of one unit."""
    if len(keys) <= most:
        return limit
    first_beyond = np.partition(keys, most)[most]
    return (
        keys[keys > keys.min()].min(initial=limit) if first_beyond == keys.min() else first_beyond
    )


def sampled_rows(height: int, units: pl.Series | None, reading: Reading) -> Ints:
    keys = sampling_keys(np.arange(height), units, reading.seed)
    return np.flatnonzero(keys < key_limit(keys, reading.max_rows or height))


class RowSample:
    """A sample of the rows so far, which never holds many more than it is to keep."""

    def __init__(self, most: int, seed: int) -> None:
        self.most, self.seed, self.limit = most, seed, NO_LIMIT
        self.frames: list[pl.DataFrame] = []
        self.keys, self.places, self.seen = np.empty(0, np.uint64), np.empty(0, np.int64), 0

    def add(self, frame: pl.DataFrame, units: pl.Series | None) -> None:
        places = np.arange(self.seen, self.seen + frame.height)
        keys = sampling_keys(places, units, self.seed)
        self.seen += frame.height
        earlier, is_new = len(self.keys), keys < self.limit
        keys, places = np.append(self.keys, keys[is_new]), np.append(self.places, places[is_new])
        self.limit = key_limit(keys, self.most, self.limit)
        is_kept = keys < self.limit
        is_new[is_new] = is_kept[earlier:]
        self.frames = [frame.filter(is_kept[:earlier]) for frame in self.frames]
        self.frames = [stacked([*self.frames, compacted(frame.filter(is_new))])]
        self.keys, self.places = keys[is_kept], places[is_kept]


def stacked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """One frame. A column that is text in any becomes text in all, with 3 for 3.0."""
    texts = {name for frame in frames for name, dtype in frame.schema.items() if dtype == pl.String}
    return pl.concat(
        [
            frame.with_columns(
                frame[name].cast(pl.String).str.strip_suffix(".0")
                for name in texts
                if frame[name].dtype == pl.Float64
            )
            for frame in frames
        ],
        how="vertical_relaxed",
    )


def compacted(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with its own copy of its text, which else keeps all of a batch's text in memory."""
    return frame.with_columns(cells + "" for cells in frame if cells.dtype == pl.String)


def units_in(raw: RawTable, frame: pl.DataFrame, reading: Reading) -> pl.Series | None:
    if reading.unit is None:
        return None
    return frame.to_series(find_name(raw.name, reading.unit, unique_names(raw.names, RawTable(""))))


def sample_notes(kept: int, height: int, reading: Reading) -> list[str]:
    units = ", in whole units" * (reading.unit is not None)
    note = f"took {kept:,} of its {height:,} rows at random{units} ({option('max_rows')})."
    return [note] * (kept < height)


def sample_raw(raw: RawTable, reading: Reading) -> None:
    """Sample a table that its reader has read whole."""
    height = raw.frame.height
    raw.keep_rows(rows := sampled_rows(height, units_in(raw, raw.frame, reading), reading))
    raw.notes += sample_notes(len(rows), height, reading)


def sample_table(table: Table, reading: Reading) -> Table:
    """Sample a table whose rows had first to be matched or compared."""
    if reading.max_rows is None:
        return table
    units = None if reading.unit is None else table.columns[table.find(reading.unit)].cells
    rows = sampled_rows(table.height, units, reading)
    notes = [*table.notes, *sample_notes(len(rows), table.height, reading)]
    return replace(table.with_rows(rows), notes=notes)
