"""Two tables side by side, with their rows matched."""

from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.observer import Observer
from ccormine.phrases import counted, listed, quoted
from ccormine.tables.selection import report_reading
from ccormine.tables.table import Table


def combine(first: Table, second: Table, on: str | None, observer: Observer) -> Table:
    tables = first, second
    for table in tables:
        report_reading(table, [], observer)
    rows = matched_rows(first, second, on, observer)
    columns = [
        column if column.cells is None else replace(column, cells=column.cells.gather(kept))
        for table, kept in zip(tables, rows, strict=True)
        for column in table.columns
    ]
    values = np.concatenate([t.values[:, kept] for t, kept in zip(tables, rows, strict=True)])
    return Table(f"{first.name} and {second.name}", columns, values, first_table=len(first.columns))


def matched_rows(first: Table, second: Table, on: str | None, observer: Observer) -> list[Ints]:
    if on is not None:
        keys, what = key_columns(first, second, on), quoted(on)
    elif first.row_names is not None and second.row_names is not None:
        keys, what = [first.row_names, second.row_names], "sample name"
    elif first.height == second.height:
        observer.note("Rows were matched by position. To match them by a column, give --on.")
        return [np.arange(first.height)] * 2
    else:
        raise CcormineError(
            f"{first.name} has {first.height:,} rows and {second.name} has {second.height:,}, so "
            "they cannot be matched by position. Name a column that both have with --on."
        )

    frames = [key.alias("key").to_frame().with_row_index() for key in keys]
    for table, key in zip((first, second), keys, strict=True):
        if len(repeated := key.filter(key.is_duplicated()).drop_nulls()):
            raise CcormineError(
                f"{table.name} has {what} {quoted(str(repeated[0]))} more than once. "
                "Rows are matched by a key that is unique: remove or combine the duplicates."
            )
    matches = frames[0].join(frames[1], on="key", maintain_order="left")
    if matches.is_empty():
        examples = " and ".join(listed(list(map(str, key.head(2)))) for key in keys)
        raise CcormineError(f"the tables have no {what} in common ({examples}). Check --on.")
    for table, frame in zip((first, second), frames, strict=True):
        if len(alone := frame.join(matches, on="key", how="anti", maintain_order="left")["key"]):
            examples = listed(["" if key is None else str(key) for key in alone[:3]])
            observer.warn(
                f"{table.name}: left out {counted(len(alone), 'row')} with no match by {what}, "
                f"such as {examples}."
            )
    return [matches[name].to_numpy().astype(np.int64) for name in ("index", "index_right")]


def key_columns(first: Table, second: Table, on: str) -> list[pl.Series]:
    """By value where that loses nothing, so that 7, 007 and 7.0 match. Otherwise as typed."""
    texts, values = [], []
    for table in (first, second):
        place = table.find(on)
        column = table.columns[place]
        assert column.cells is not None
        number = pl.Series(table.values[place], nan_to_null=True)
        texts.append(column.cells)
        is_whole = (number.drop_nulls() % 1 == 0).all() and (number.abs() < 2**53).all()
        if distinct(number) == distinct(column.cells) and not column.origin and is_whole:
            values.append(number.cast(pl.Int64))
    kinds = {first.columns[first.find(on)].kind, second.columns[second.find(on)].kind}
    if len(values) < 2:
        return texts
    if kinds <= {"date", "datetime"}:
        return [pl.from_epoch(seconds) for seconds in values]
    return values


def distinct(series: pl.Series) -> int:
    return series.drop_nulls().n_unique()
