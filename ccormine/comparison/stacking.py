"""Two tables as one, with their columns matched by name and their levels by label."""

from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed, quoted
from ccormine.messages.spelling import command
from ccormine.tables.cells.categories import make_category
from ccormine.tables.table import Column, Table

YES_OR_NO = {"boolean", "number"}  # True and False may be written as 1 and 0
FLOAT32_ERROR = 2.0**-23
NUMBERS, DATES, TEXT = "numbers", "dates", "text"
CONTENTS = {
    **dict.fromkeys(("number", "boolean"), NUMBERS),
    **dict.fromkeys(("date", "datetime"), DATES),
    **dict.fromkeys(("text", "category", "ordered"), TEXT),
    "time": "times of day",
    "duration": "durations",
}


def stack(a: Table, b: Table) -> tuple[Table, dict[str, tuple[Column | None, Column | None]]]:
    """The rows of a and then of b, and by name the columns that could not be matched."""
    ours, theirs = ({c.name: place for place, c in enumerate(t.columns)} for t in (a, b))
    if ours.keys().isdisjoint(theirs):
        raise CcormineError(
            f"{a.name} and {b.name} share no column: one has {listed(a.names, 3)}, and the other "
            f"{listed(b.names, 3)}. Columns are matched by name; {command('columns')} lists them."
        )
    unmatched, shared = {}, []
    for name in ours | theirs:
        first = a.columns[ours[name]] if name in ours else None
        second = b.columns[theirs[name]] if name in theirs else None
        if first and second and are_alike(first, second):
            shared.append((ours[name], theirs[name]))
        elif not all(side.skipped == "row labels" for side in (first, second) if side):
            unmatched[name] = first, second
    table = Table(f"{a.name} and {b.name}", [], np.empty((len(shared), a.height + b.height)))
    for i, j in shared:
        append(table, [(a.columns[i], a.values[i]), (b.columns[j], b.values[j])])
    return table, unmatched


def contents(column: Column) -> str:
    if column.unit:
        return f"numbers in {quoted(column.unit)}"
    return TEXT if column.levels else CONTENTS.get(column.kind, "cells of another type")


def are_alike(a: Column, b: Column) -> bool:
    kinds = {a.kind, b.kind}
    if a.unit and b.unit:
        return a.unit == b.unit
    return len(kinds) == 1 or "empty" in kinds or kinds <= YES_OR_NO or contents(a) == contents(b)


def append(table: Table, parts: list[tuple[Column, Floats]]) -> None:
    both, place = [part for part, _ in parts], len(table.columns)
    filled = [side for side in both if side.kind != "empty"] or both
    column = replace(
        max(filled, key=lambda side: side.kind in ("datetime", "number")),
        n=sum(side.n for side in both),
        clock_shifts=None,
        warnings=list(dict.fromkeys(text for side in both for text in side.warnings)),
        codes=sorted({code for side in both for code in side.codes}),
        skipped=next((side.skipped for side in filled if side.skipped not in ("", "constant")), ""),
    )
    table.columns.append(column)
    row, kinds = table.values[place], {side.kind for side in filled}
    has_same_levels = kinds <= YES_OR_NO or len({side.levels for side in filled}) == 1
    is_text = "text" in kinds or not has_same_levels
    if is_text or any(side.cells is not None for side in both):
        column.cells = pl.concat([texts_of(*part) for part in parts])
    if is_text:
        column.kind, column.levels, column.skipped, row[:] = "text", (), "text", np.nan
        if kinds != {"text"} or all(side.skipped == "constant" for side in filled):
            make_category(table, place)
        return
    start = column.origin - column.utc_offset
    row[:] = np.concatenate([values + (c.origin - c.utc_offset - start) for c, values in parts])
    if kinds == {"number"}:
        snap(*np.split(row, [len(parts[0][1])]))
    if not column.skipped and np.fmin.reduce(row) == np.fmax.reduce(row):
        column.skipped = "constant" * (not np.isnan(row).any())


def snap(a: Floats, b: Floats) -> None:
    """Give fractions in b the value in a that they differ from only by how floats are stored."""
    known = np.unique(a[a % 1 > 0])
    if len(known):
        nearest = known[np.searchsorted(known[1:] / 2 + known[:-1] / 2, b)]
        # Values that a itself tells apart so finely are left as they are.
        reach = min(FLOAT32_ERROR, np.min(np.diff(known) / np.abs(known[1:]) / 4, initial=1))
        is_same = np.abs(b / 2 - nearest / 2) <= reach * np.abs(nearest) / 2
        b[is_same] = nearest[is_same]


def texts_of(column: Column, values: Floats) -> pl.Series:
    if column.levels:
        codes = pl.Series(values, nan_to_null=True).cast(pl.UInt32)
        return pl.Series(column.levels, dtype=pl.String).gather(codes)
    cells = pl.Series(values, nan_to_null=True) if column.cells is None else column.cells
    return cells.cast(pl.String).alias("")
