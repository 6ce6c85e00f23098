"""--where: keep the rows that meet some conditions."""

import csv
import math
import operator
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Flags, Floats, Ints
from ccormine.conditions import Condition, readings_of
from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, listed, quoted, suggestion
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells import dates
from ccormine.tables.cells.categories import levels_of
from ccormine.tables.cells.conversion import build_table, unique_names
from ccormine.tables.cells.date_parts import base_name, with_date_parts
from ccormine.tables.cells.numeric_dates import to_seconds
from ccormine.tables.cells.spelling import BOOLEANS
from ccormine.tables.raw import RawTable
from ccormine.tables.table import Column, Table, find_name, names_matching, no_such_column

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}
EXAMPLES = {
    "date": "a date such as 2024-07-01",
    "datetime": "a date or a time such as 2024-07-01 13:30",
    "time": "a time such as 13:30",
    "duration": "a duration such as 0:03:25, or seconds",
    "boolean": "yes or no",
}
SECONDS_IN_A_DAY = 86_400


def compared_as_labels(reading: Reading) -> list[str]:
    """The names that may stand before = or !=, whose cells must keep their spelling."""
    return [
        condition.column
        for text in reading.where
        for condition in readings_of(text)
        if condition.is_equality
    ]


def condition_on(text: str, where: str, names: list[str]) -> Condition:
    known = {*names, *map(str.strip, names)}
    readings = readings_of(text)
    if not (
        found := [reading for reading in readings if base_name(reading.column, known) in known]
    ):
        raise no_such_column(where, readings[0].column, names)
    return found[-1]


def filter_raw(raw: RawTable, reading: Reading) -> None:
    """Only the conditions' columns are typed, so that the rest are typed by the rows that stay."""
    names = unique_names(raw.names, RawTable(raw.name))
    wanted = (condition_on(text, raw.name, names).column for text in reading.where)
    places = sorted({find_name(raw.name, base_name(name, names), names) for name in wanted})
    chosen = [names[place] for place in places]
    part = replace(raw, notes=[], warnings=[], roles={}, annotations=[], nominal={})
    part.take(raw.frame[:, places])
    part.names = chosen
    marks = [
        (name, mark)
        for patterns, mark in reading.na_in
        for pattern in (patterns, *patterns.split(","))
        for name in names_matching(pattern, chosen)
    ]
    orders = tuple(order for order in reading.order if order[0] in chosen)
    for_condition = replace(
        reading, na_in=tuple(marks), order=orders, as_category=(), as_number=(), pivot=()
    )
    table = build_table(part, for_condition, compared_as_labels(reading))
    for column in table.columns:
        raw.warnings += [f"{quoted(column.name)}: {warning}" for warning in column.warnings]
    raw.keep_rows(rows_meeting(table, reading.where, raw.notes, raw.warnings))


def filter_table(table: Table, conditions: Sequence[str]) -> Table:
    """For two tables, whose rows must be matched before any is left out."""
    if not conditions:
        return table
    return table.with_rows(rows_meeting(table, conditions, table.notes, table.warnings))


def rows_meeting(
    table: Table, conditions: Sequence[str], notes: list[str], warnings: list[str]
) -> Ints:
    kept = np.ones(table.height, np.bool_)
    for text in conditions:
        condition = condition_on(text, table.name, table.names)
        table = with_date_parts(table, [condition.column])
        column = table.columns[place := table.find(condition.column)]
        meets, unmatched = rows_that_meet(condition, column, table.values[place])
        held = contents(column, table.values[place], unmatched[0] if unmatched else "")
        if not meets.any():
            raise CcormineError(f"no row of {table.name} meets {option('where', text)}. {held}")
        if not (kept := kept & meets).any():
            raise CcormineError(
                f"no row of {table.name} meets {option('where', text)} and also the conditions "
                "before it. Loosen one. For any of several values, write COL=A,B."
            )
        if unmatched:
            warnings.append(f"in {option('where', text)}, no row has {listed(unmatched)}. {held}")
    notes.append(f"{kept.sum():,} of {counted(table.height, 'row')} meet {option('where')}.")
    return np.flatnonzero(kept)


def rows_that_meet(condition: Condition, column: Column, values: Floats) -> tuple[Flags, list[str]]:
    """The rows, and any listed values that none has. A missing value meets only COL=."""
    if column.kind == "other" or column.skipped.startswith("ambiguous"):
        remedy = " ".join(column.warnings).removeprefix("skipped, since ") or "Choose another."
        raise CcormineError(
            f"{quoted(column.name)} cannot be compared ({column.skipped}): {remedy}"
        )
    cells = column.cells if column.kind == "text" else None
    present = ~np.isnan(values) if cells is None else cells.is_not_null().to_numpy()
    if not condition.is_equality:
        return compared(column, values, condition.operator, condition.value), []
    if not condition.value:
        return present == (condition.operator == "!="), []
    is_one_level = condition.value in (column.levels if cells is None else cells)
    items = (
        [condition.value]
        if is_one_level
        else next(csv.reader([condition.value], skipinitialspace=True))
    )
    matches = [
        compared(column, values, "=", item)
        if cells is None
        else (cells == item.strip()).fill_null(False).to_numpy()
        for item in items
    ]
    is_listed = np.any(matches, axis=0)
    unmatched = [item for item, rows in zip(items, matches, strict=True) if not rows.any()]
    return (is_listed if condition.operator == "=" else present & ~is_listed), unmatched


def compared(column: Column, values: Floats, sign: str, text: str) -> Flags:
    text = text.strip()
    if column.kind in ("text", "category") and sign != "=":
        raise CcormineError(
            f"{quoted(column.name)} is text, which has no order for {sign}. Use = or !=, or give "
            f"its levels an {option('order')}."
        )
    if text in column.levels:
        return COMPARISONS[sign](values, column.levels.index(text))
    if column.kind in ("ordered", "category") and sign == "=":
        return np.zeros(len(values), np.bool_)
    if column.kind == "boolean" and text.lower() in BOOLEANS:
        return COMPARISONS[sign](values, BOOLEANS[text.lower()])
    if column.kind in ("number", "boolean", "duration", "empty") and (found := as_number(text)):
        return COMPARISONS[sign](values, found[0] - column.origin)
    if (seconds := as_moment(column, text)) is None:
        expected = f"one of {listed(column.levels)}" if column.levels else "a number"
        raise CcormineError(
            f"{option('where')} expected {EXAMPLES.get(column.kind, expected)} for "
            f"{quoted(column.name)}, and not {quoted(text)}. Give each condition its own "
            f"{option('where')}."
        )
    times = to_seconds(values, column.date_pattern) if column.date_pattern else values
    if column.kind not in ("time", "duration") and ":" not in text:  # a date stands for all its day
        times, days = (times + column.origin) // SECONDS_IN_A_DAY, seconds // SECONDS_IN_A_DAY
        return COMPARISONS[sign](times, days)
    return COMPARISONS[sign](times, seconds - column.origin)


def as_number(text: str) -> tuple[float] | None:
    """A whole number keeps all its digits."""
    if re.fullmatch(r"[+-]?[0-9]{1,38}", text):
        return (int(text),)
    try:
        number = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return None
    return None if math.isnan(number) else (number,)


def as_moment(column: Column, text: str) -> float | None:
    """Seconds on the column's clock, if the text is a moment of its kind."""
    is_date = column.kind in ("date", "datetime") or bool(column.date_pattern)
    if not (is_date or column.kind in ("time", "duration")):
        return None
    found = dates.read_moments(pl.Series([text]))
    if found.doubt or not found.nanoseconds.count() or is_date != found.kind.startswith("date"):
        return None
    shift = 0 if found.offsets is None else column.utc_offset - found.offsets[0]
    return found.nanoseconds[0] / dates.SECOND + shift


def contents(column: Column, values: Floats, sought: str) -> str:
    """A sentence on what the column does hold."""
    if levels := list(column.levels) or levels_of(column).sort().to_list() * (
        column.kind == "text"
    ):
        return suggestion(sought, levels[:1000]) or f"{quoted(column.name)} has {listed(levels)}."
    if column.kind != "number" or column.origin or not column.n:
        return "Check its value."
    return f"{quoted(column.name)} runs from {np.nanmin(values):g} to {np.nanmax(values):g}."
