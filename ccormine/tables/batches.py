"""Gather a large file's rows batch by batch, keeping only the rows and columns that are wanted."""

from collections.abc import Callable

import polars as pl

from ccormine.conditions import readings_of
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import UNNAMED, build_table, unique_names
from ccormine.tables.cells.date_parts import base_name
from ccormine.tables.depth import FEWEST_COLUMNS, has_uneven_depth, sides_of
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions
from ccormine.tables.sampling import RowSample, sample_notes, stacked, units_in
from ccormine.tables.table import names_matching, no_such_column

# A smaller table is read whole, since its other columns may still tell groups apart.
LARGE_TABLE = 1 << 22  # cells
ROWS_PROBED = 200


class Batches:
    """`raw` has the file's names. The batches have all its columns, or only those at `places`."""

    def __init__(
        self,
        raw: RawTable,
        reading: Reading,
        first_rows: Callable[[], pl.DataFrame],
        is_large: bool,
    ) -> None:
        self.raw, self.reading, self.frames = raw, reading, list[pl.DataFrame]()
        self.sample = RowSample(reading.max_rows, reading.seed) if reading.max_rows else None
        self.places, self.height = list(range(len(raw.names))), 0
        if is_large and reading.only_needed and not needs_depth(raw, first_rows):
            self.keep_needed_columns()

    def keep_needed_columns(self) -> None:
        raw, reading = self.raw, self.reading
        names = unique_names(raw.names, raw)
        known, wanted = dict.fromkeys(names), set[str]()
        for pattern in (*reading.needed, *reading.as_typed):
            if not (matches := names_matching(base_name(pattern, known), known)):
                raise no_such_column(raw.name, pattern, names)
            wanted |= matches
        compared = {
            base_name(condition.column, known)
            for text in reading.where
            for condition in readings_of(text)
        }
        wanted |= {name for name in names if name.strip() in compared}
        # An option that names only columns which are left out would be taken for a mistake.
        declared = (*reading.as_category, *reading.as_number, *(c for c, _ in reading.na_in))
        for pattern in (*reading.mentioned, *declared):
            for part in [pattern] if names_matching(pattern, known) else pattern.split(","):
                if not (matches := names_matching(part, known)) & wanted:
                    wanted |= set(sorted(matches)[:1])
        self.places = [place for place, name in enumerate(names) if name in wanted]
        if len(self.places) < len(names):
            raw.notes.append(
                f"read only {len(self.places):,} of its {len(names):,} columns, as it is large. "
                f"{option('include')} adds others."
            )
        is_unnamed = raw.has_header and raw.names[0] in UNNAMED
        raw.names = [raw.names[0] if is_unnamed and not p else names[p] for p in self.places]

    def add(self, frame: pl.DataFrame) -> None:
        frame = frame[:, self.places] if frame.width > len(self.places) else frame.clone()
        frame.columns = positions(frame.width)
        if self.sample:
            self.sample.add(frame, units_in(self.raw, frame, self.reading))
            self.frames, self.height = self.sample.frames, len(self.sample.places)
        else:
            self.frames.append(frame)
            self.height += frame.height
        check_shape(self.raw.name, self.height, frame.width)

    def finish(self) -> None:
        self.raw.frame = stacked(self.frames)
        if self.sample:
            self.raw.source_rows = self.sample.places
            self.raw.notes += sample_notes(self.raw.frame.height, self.sample.seen, self.reading)


def needs_depth(raw: RawTable, first_rows: Callable[[], pl.DataFrame]) -> bool:
    """Whether the first rows look like counts, whose depth comes from all the columns."""
    if len(raw.names) < FEWEST_COLUMNS:
        return False
    probe = RawTable(raw.name)
    probe.take(first_rows().head(ROWS_PROBED))
    table = build_table(probe, Reading(), ())
    return has_uneven_depth(table, sides_of(table)[0])
