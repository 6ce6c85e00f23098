"""Which columns take part, and what the user is told about the others."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.errors import CcormineError, OptionError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import command, option
from ccormine.name_lists import NameList
from ccormine.options import Selection, min_n_remedy
from ccormine.tables.cells.categories import admit_categories, has_few_levels, require_usable
from ccormine.tables.cells.conversion import ROW_NUMBER
from ccormine.tables.code_advice import code_warnings
from ccormine.tables.table import Column, Table, matching

# Beyond this many, `ccormine columns` is the place to read them.
MOST_WARNINGS = 8


class Choice(NamedTuple):
    places: list[int]  # of the columns that take part
    targets: list[int]
    skipped: list[tuple[str, str]]  # name and reason


def choose_columns(
    table: Table,
    selection: Selection,
    observer: Observer,
    apart: Sequence[str] = (),
    among: Collection[int] | None = None,
) -> Choice:
    """The columns `apart` have another role, as the selection's own labels do.

    `among` has the places of the columns in a list of pairs, which are taken whatever their role.
    """
    names = wanted_names(table.names, selection, observer)
    target_names = {table.names[table.find(name)] for name in selection.target}
    labels = {table.names[table.find(name)] for name in (*selection.labels, *apart)}
    if both := target_names & labels:
        raise OptionError(
            f"{quoted(min(both))} cannot be the {option('target')} and also {option('by')} or "
            f"{option('on')}, nor {option('time')}, {option('unit')} or {option('given')}. For a "
            f"target that is the time, sort by it and give {option('series', True)}."
        )
    names = (names | target_names) - labels
    wanted = [
        place
        for place, column in enumerate(table.columns)
        if column.name in names
        and (
            column.name in target_names
            or (column.role == "measurement" if among is None else place in among)
            or (column.date_part and column.name in selection.include)
        )
    ]
    targets = [place for place in wanted if table.columns[place].name in target_names]
    for place in targets:
        require_usable(table, place)
    if selection.categories:
        admit_categories(table, {table.columns[place].name for place in wanted})

    columns = [table.columns[place] for place in wanted]
    report_reading(table, columns, observer)
    report_skipped(columns, observer)
    places = [place for place in wanted if not table.columns[place].skipped]
    skipped = [(column.name, column.skipped) for column in columns if column.skipped]
    observer.record(**extent_of(table.height, len(places), skipped))
    return Choice(places, targets, skipped)


def extent_of(rows: int, columns: int, skipped: Sequence[tuple[str, str]]) -> dict[str, object]:
    """The facts of a table, as a run's summary has them."""
    reasons = [{"name": name, "reason": reason} for name, reason in skipped]
    return {"rows": rows, "columns": columns, "skipped": reasons}


def named_columns(table: Table, names: Sequence[str], observer: Observer) -> list[int]:
    """The places of columns that must all take part."""
    places = [table.find(name) for name in names]
    for place in places:
        require_usable(table, place)
    report_reading(table, [table.columns[place] for place in places], observer)
    observer.record(**extent_of(table.height, len(places), []))
    return places


def common_rows(table: Table, places: Sequence[int], min_n: int) -> Floats:
    """The columns on the rows where all have a value, or an error that says why that fails."""
    values = table.values[list(places)]
    values = values[:, ~np.isnan(values).any(axis=0)]
    names, n = [table.columns[place].name for place in places], values.shape[1]
    if n < min_n:
        remedy = min_n_remedy(n)
        raise CcormineError(
            f"{listed(names)} have {counted(n, 'common row')}, fewer than {min_n}. {remedy}"
        )
    for name, column in zip(names, values, strict=True):
        if column.min() == column.max():
            raise CcormineError(
                f"{quoted(name)} is constant on the {n:,} common rows. Choose another column."
            )
    return values


def wanted_names(names: list[str], selection: Selection, observer: Observer) -> set[str]:
    included = matching(selection.include, names, "include")
    included |= listed_names(names, selection.include_from, observer)
    if selection.include_from and not included:
        raise CcormineError(
            f"no name in {selection.include_from} is a column's. Write one exact name on each "
            f"line. {command('columns')} lists them."
        )
    return (included or set(names)) - excluded_names(names, selection, observer)


def excluded_names(names: list[str], selection: Selection, observer: Observer) -> set[str]:
    excluded = matching(selection.exclude, names, "exclude")
    return excluded | listed_names(names, selection.exclude_from, observer)


def listed_names(names: list[str], wanted: NameList | None, observer: Observer) -> set[str]:
    if wanted is None:
        return set()
    known = {name.strip(): name for name in names} | {name: name for name in names}
    if lacking := [name for name in wanted.names if name not in known]:
        observer.warn(
            f"no column has {len(lacking):,} of the {counted(len(wanted.names), 'name')} in "
            f"{wanted}: {listed(lacking, 3)}."
        )
    return {known[name] for name in wanted.names if name in known}


def report_reading(table: Table, columns: Sequence[Column], observer: Observer) -> None:
    """Pass on what reading found, about the table and about those of its columns in use."""
    for note in table.notes:
        observer.skip(f"{table.name}: {note}")
    for warning in table.warnings:
        observer.warn(f"{table.name}: {warning}")
    used = [column for column in columns if not column.skipped]
    remarks = [f"{quoted(c.name)}: {remark}" for c in used for remark in c.remarks]
    for remark in remarks[:MOST_WARNINGS]:
        observer.skip(remark)
    if len(remarks) > MOST_WARNINGS:
        more = counted(len(remarks) - MOST_WARNINGS, "more note")
        observer.skip(f"{more} about columns. {command('columns')} shows them all.")
    for warning in code_warnings(table, used):
        observer.warn(warning)
    warnings = [f"{quoted(c.name)}: {warning}" for c in columns for warning in c.warnings]
    for warning in warnings[:MOST_WARNINGS]:
        observer.warn(warning)
    if len(warnings) > MOST_WARNINGS:
        more = counted(len(warnings) - MOST_WARNINGS, "more warning")
        observer.warn(f"{more} about columns. {command('columns')} shows them all.")
    if numbering := [c.name for c in columns if ROW_NUMBER in c.notes and not c.skipped]:
        observer.note(
            f"Hint: {listed(numbering)} {ROW_NUMBER}. To leave it out, use {option('exclude')}."
        )


def report_skipped(columns: Sequence[Column], observer: Observer) -> None:
    by_reason = defaultdict(list)
    for column in columns:
        if column.skipped:
            by_reason[column.skipped].append(column.name)
    for reason, names in by_reason.items():
        observer.skip(f"Skipped {counted(len(names), 'column')} ({reason}): {listed(names)}.")
    if any(map(has_few_levels, columns)):
        observer.note(f"Hint: {option('categories', True)} scores text that has few levels.")
