"""--samples: add what a sample sheet knows of each row."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import COL, option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import TEXTS, as_text
from ccormine.tables.raw import RawTable
from ccormine.tables.reshaping.keys import (
    is_default_index,
    joined_key,
    places_of,
    require_unique,
    unmatched,
)
from ccormine.tables.table import no_such_column

MOST_KEYS_TRIED = 50


class Key(NamedTuple):
    """A candidate key of a table's rows."""

    places: tuple[int, ...]  # of its columns; none for declared names of rows
    cells: pl.Series


def add_samples(raw: RawTable, sheet: RawTable, reading: Reading) -> None:
    """Append the sheet's columns. A row without a match is kept, with missing values in them."""
    raw.drop_empty_ends()
    sheet.drop_empty_ends()
    raw.notes += [f"in {sheet.name}, {note}" for note in sheet.notes]
    raw.warnings += [f"in {sheet.name}, {warning}" for warning in sheet.warnings]
    if lacking := [name for name in reading.on if name not in (*raw.names, *sheet.names)]:
        raise no_such_column(sheet.name, lacking[0], sheet.names)
    ours, theirs = list(row_keys(raw, sheet, reading.on)), list(sheet_keys(sheet, raw, reading.on))
    if ours:
        couples = [(one, other) for one in ours for other in theirs]
        one, other = max(couples, key=lambda both: count_shared(both[0].cells, both[1].cells))
        if not count_shared(one.cells, other.cells):
            raise no_match(raw, sheet, one, theirs, reading)
        rows, used = (
            matched_rows(raw, sheet, *without_leading_zeros(one.cells, other.cells)),
            other.places,
        )
        raw.annotations = [
            *raw.annotations,
            *(raw.names[p] for p in one.places if p not in raw.roles),
        ]
    elif raw.frame.height == sheet.frame.height and not (
        is_unique(theirs[0].cells) and reads_as_names(theirs[0].cells)
    ):
        raw.notes.append(f"its rows have no names, and were matched to {sheet.name} by position.")
        rows, used = pl.int_range(raw.frame.height, eager=True), ()
    else:
        raise no_match(raw, sheet, None, theirs, reading)
    for place, name in enumerate(sheet.names):
        if place not in used or (name and name not in raw.names):
            raw.append(name, sheet.frame.to_series(place).gather(rows), "sample")
    raw.nominal |= sheet.nominal


def key_of(table: RawTable, *places: int) -> Key:
    columns = (table.frame.to_series(place) for place in places)
    return Key(places, joined_key(list(map(as_names, columns))))


def as_names(cells: pl.Series) -> pl.Series:
    text = as_text(cells).str.strip_chars().replace("", None)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def declared_keys(table: RawTable, on: tuple[str, ...]) -> list[Key]:
    if on and set(on) <= set(table.names):
        return [key_of(table, *map(table.names.index, on))]
    names = table.row_names
    if names is None or names.dtype.is_nested():
        return []
    return [] if is_default_index(names) else [Key((), as_names(names))]


def row_keys(raw: RawTable, sheet: RawTable, on: tuple[str, ...]) -> Iterator[Key]:
    """Declared names, or else a first column that reads as names, or is named as the sheet's."""
    if declared := declared_keys(raw, on):
        yield from declared
        return
    if len(raw.index) > 1:
        yield key_of(raw, *map(raw.names.index, raw.index))
    first, is_named = key_of(raw, 0), raw.names[0] in ("", *sheet.names, *raw.index)
    if reads_as_names(first.cells) or (raw.has_header and is_named):
        yield first
    if sheet.names[0] and sheet.names[0] in raw.names[1:]:
        yield key_of(raw, raw.names.index(sheet.names[0]))


def sheet_keys(sheet: RawTable, raw: RawTable, on: tuple[str, ...]) -> Iterator[Key]:
    """The first column, and any other that could name the rows."""
    yield from (declared := declared_keys(sheet, on))
    if declared and declared[0].places:
        return
    if len(raw.index) > 1 and set(raw.index) <= set(sheet.names):
        yield key_of(sheet, *map(sheet.names.index, raw.index))
    yield key_of(sheet, 0)
    for place, cells in enumerate(sheet.frame.get_columns()[1:MOST_KEYS_TRIED], 1):
        if (cells.dtype in TEXTS or sheet.names[place] == raw.names[0]) and is_unique(cells):
            yield key_of(sheet, place)


def reads_as_names(cells: pl.Series) -> bool:
    """Whether the cells are words, or whole numbers that all differ."""
    is_words = cells.cast(pl.Float64, strict=False).count() == 0
    return is_words or (is_unique(cells) and cells.str.contains(r"^\d+$").all())


def is_unique(cells: pl.Series) -> bool:
    return cells.drop_nulls().is_unique().all()


def without_leading_zeros(ours: pl.Series, theirs: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Both keys without leading zeros, which a spreadsheet drops, unless some would merge."""
    one, other = (cells.str.replace(r"^0+(\d+)$", "${1}") for cells in (ours, theirs))
    is_safe = (one.n_unique(), other.n_unique()) == (ours.n_unique(), theirs.n_unique())
    return (one, other) if is_safe else (ours, theirs)


def count_shared(ours: pl.Series, theirs: pl.Series) -> int:
    ours, theirs = without_leading_zeros(ours, theirs)
    return int(ours.drop_nulls().unique().is_in(theirs.implode()).sum())


def matched_rows(raw: RawTable, sheet: RawTable, ours: pl.Series, theirs: pl.Series) -> pl.Series:
    """The sheet's row for each of the table's, or null."""
    require_unique(
        theirs.filter(theirs.is_in(ours.implode())),
        f"{sheet.name} has",
        f"Keep one row for each sample, or name another key with {option('on', COL)}.",
    )
    if alone := unmatched(ours, theirs):
        raw.warnings.append(
            f"{counted(len(alone), 'row')} with no match in {sheet.name} will have missing "
            f"values in its columns: {listed(alone, 3)}."
        )
    if spare := unmatched(theirs, ours):
        raw.notes.append(
            f"{counted(len(spare), 'row')} of {sheet.name} matched none of its own: "
            f"{listed(spare, 3)}."
        )
    return places_of(ours, theirs)


def no_match(
    raw: RawTable, sheet: RawTable, ours: Key | None, theirs: list[Key], reading: Reading
) -> CcormineError:
    def example(key: Key) -> str:
        return quoted(key.cells.drop_nulls().first() or "")  # type: ignore[arg-type]

    remedy = f"Make the names agree, or name a column that both have with {option('on', COL)}."
    if any(count_shared(as_names(pl.Series(raw.names)), key.cells) for key in theirs):
        change = "drop" if reading.transpose else "give"
        remedy = f"The sheet names its columns, so {change} {option('transpose', True)}."
    rows = f"Its rows have names such as {example(ours)}" if ours else "Its rows have no names"
    return CcormineError(
        f"no row of {raw.name} matches {sheet.name}. {rows}, and the sheet's have names such as "
        f"{example(theirs[0])}. {remedy}"
    )
