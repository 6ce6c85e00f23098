"""Two tables side by side, with their rows matched."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import command, option
from ccormine.tables.cells.conversion import ROW_NUMBER
from ccormine.tables.reshaping.keys import (
    is_default_index,
    joined_key,
    places_of,
    require_unique,
    unmatched,
)
from ccormine.tables.selection import report_reading
from ccormine.tables.table import Table

MOSTLY = 0.75
MOST_KEYS_TRIED = 200


def combine(first: Table, second: Table, on: Sequence[str], observer: Observer) -> Table:
    tables = first, second
    for table in tables:
        report_reading(table, [], observer)
    names = set(first.names), set(second.names)
    if not on and len(names[0] & names[1]) > MOSTLY * max(map(len, names)):
        observer.note(
            f"Hint: the tables have the same columns, and are put side by side. For what differs "
            f"between them, use {command('compare')}."
        )
    rows = matched_rows(first, second, on, observer)
    columns = [
        column.with_rows(kept)
        for table, kept in zip(tables, rows, strict=True)
        for column in table.columns
    ]
    values = np.concatenate([t.values[:, kept] for t, kept in zip(tables, rows, strict=True)])
    return Table(
        f"{first.name} and {second.name}",
        columns,
        values,
        first_table=len(first.columns),
        source_rows=first.row_numbers[rows[0]] - 1,
    )


def check_columns_in_both(table: Table, given: Sequence[str], observer: Observer) -> None:
    """Refuse a confounder that both tables hold with different values."""
    for name in given:
        found = table.names[table.find(name)]
        places = [place for place, other in enumerate(table.names) if other == found]
        if len(places) < 2:
            continue
        ours, theirs = (comparable(table, place) for place in places)
        if differing := int(
            ours.ne_missing(theirs).sum() if ours.dtype == theirs.dtype else len(ours)
        ):
            raise CcormineError(
                f"both tables have {quoted(name)}, and they differ in "
                f"{counted(differing, 'row')}. Rename or remove one, so that it is clear which "
                f"{option('given')} means."
            )
        observer.skip(f"Both tables have {quoted(name)}, with the same values. It is given once.")


def comparable(table: Table, place: int) -> pl.Series:
    column = table.columns[place]
    if column.kind == "text" and column.cells is not None:
        return column.cells
    return pl.Series(table.values[place] + column.origin - column.utc_offset, nan_to_null=True)


def matched_rows(first: Table, second: Table, on: Sequence[str], observer: Observer) -> list[Ints]:
    if on:
        both = [key_columns(first, second, name) for name in on]
        keys, what = [joined_key(parts) for parts in zip(*both, strict=True)], listed(on)
    elif named := row_names(first, second, observer):
        keys, what = named
        if keys[0].equals(keys[1]):
            return [np.arange(first.height)] * 2
        observer.note(f"Rows were matched by {what}.")
    elif first.height == second.height:
        if name := key_in_another_order(first, second):
            observer.warn(
                f"rows were matched by position, but both tables have {quoted(name)}, with the "
                f"same values in another order. To match them by it, give {option('on', name)}."
            )
        else:
            observer.note(
                f"Rows were matched by position. To match them by a column, give {option('on')}."
            )
        return [np.arange(first.height)] * 2
    else:
        raise CcormineError(
            f"{first.name} has {first.height:,} rows and {second.name} has {second.height:,}, so "
            "they cannot be matched by position. Name a column that both have with "
            f"{option('on')}."
        )

    for table, key in zip((first, second), keys, strict=True):
        require_unique(
            key,
            f"{table.name} has {what}",
            "Rows are matched by a key that is unique: remove or combine the duplicates.",
        )
    places = places_of(*keys)
    if not places.count():
        examples = " and ".join(listed(list(map(str, key.head(2)))) for key in keys)
        raise CcormineError(
            f"the tables have no {what} in common ({examples}). Check {option('on')}."
        )
    for table, key, other in zip((first, second), keys, keys[::-1], strict=True):
        if alone := unmatched(key, other):
            observer.warn(
                f"{table.name}: left out {counted(len(alone), 'row')} with no match by {what}, "
                f"such as {listed(alone[:3])}."
            )
    return [np.flatnonzero(places.is_not_null()), places.drop_nulls().to_numpy().astype(np.int64)]


def key_in_another_order(first: Table, second: Table) -> str | None:
    """A column of both tables that tells their rows apart, and says that they are not in step."""
    places = {name: place for place, name in enumerate(second.names)}
    shared = [(place, places[name]) for place, name in enumerate(first.names) if name in places]
    for here, there in shared[:MOST_KEYS_TRIED]:
        ours, theirs = comparable(first, here), comparable(second, there)
        if (
            ours.dtype == theirs.dtype
            and distinct(ours) == distinct(theirs) == first.height
            and ours.is_in(theirs.implode()).sum() > MOSTLY * first.height
            and not ours.equals(theirs)
        ):
            return first.names[here]
    return None


def row_names(
    first: Table, second: Table, observer: Observer
) -> tuple[list[pl.Series], str] | None:
    """The names that both tables give their rows, and what to call them."""
    ours, theirs = names_in(first), names_in(second)
    if ours is None or theirs is None:
        return None
    keys = (
        [ours, theirs]
        if ours.dtype == theirs.dtype
        else [ours.cast(pl.String), theirs.cast(pl.String)]
    )
    if first.is_transposed and second.is_transposed:
        return keys, "sample name"
    common = keys[0].is_in(keys[1].implode()).sum()
    # A first column only seems to name the rows, so it must agree with the other for the most part.
    is_declared = all(
        t.row_names is not None or t.columns[0].skipped == "row labels" for t in (first, second)
    )
    if common >= (
        1 if is_declared else max(map(len, keys)) * (0.5 if ours.name == theirs.name else 1)
    ):
        return keys, "row name" if is_declared else quoted(first.names[0])
    if (is_declared or ours.name == theirs.name) and first.height == second.height:
        observer.warn(
            f"the tables name their rows differently ({listed([str(key[0]) for key in keys])}), "
            f"so rows were matched by position. If that is wrong, give {option('on')}."
        )
    return None


def names_in(table: Table) -> pl.Series | None:
    """The table's declared names of rows, or a first column that tells them all apart."""
    column, names = table.columns[0], table.row_names
    if names is not None and not is_default_index(names):
        return names.alias("")
    if column.kind == "text" and column.cells is not None:
        cells = column.cells
    elif (
        column.skipped == "row labels"
        or ROW_NUMBER in column.notes
        or column.kind in ("date", "datetime")
    ):
        cells = pl.Series(table.values[0] + column.origin - column.utc_offset, nan_to_null=True)
        cells = cells.cast(pl.Int64, strict=False) if column.kind == "number" else cells
    else:
        return names
    return cells.alias(column.name) if distinct(cells) == table.height else names


def key_columns(first: Table, second: Table, on: str) -> list[pl.Series]:
    """Both tables' keys: by value where that loses nothing, so that 7 and 007 match."""
    texts, values = [], []
    for table in (first, second):
        place = table.find(on)
        column = table.columns[place]
        assert column.cells is not None
        is_moment = column.kind in ("date", "datetime")
        number = (
            comparable(table, place)
            if is_moment
            else pl.Series(table.values[place], nan_to_null=True)
        )
        texts.append(column.cells)
        is_whole = (number.drop_nulls() % 1 == 0).all() and (number.abs() < 2**53).all()
        if (
            distinct(number) == distinct(column.cells)
            and (is_moment or not column.origin)
            and is_whole
        ):
            values.append(number.cast(pl.Int64))
    kinds = {first.columns[first.find(on)].kind, second.columns[second.find(on)].kind}
    if len(values) < 2:
        return texts
    if kinds <= {"date", "datetime"}:
        return [pl.from_epoch(seconds) for seconds in values]
    return values


def distinct(series: pl.Series) -> int:
    return series.drop_nulls().n_unique()
