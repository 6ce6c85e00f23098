"""What became of each column."""

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.tables.cells.missing_codes import spelled
from ccormine.tables.table import Column, Table

SCHEMA = {
    "name": pl.String,
    "kind": pl.String,
    "n": pl.Int64,
    "distinct": pl.Int64,
    "scanned": pl.Boolean,
    "note": pl.String,
}


def describe_columns(table: Table, wanted: set[str]) -> pl.DataFrame:
    rows = []
    for column, values in zip(table.columns, table.values, strict=True):
        reason = column.skipped if column.role == "measurement" else "paired only as a target"
        reason = reason if column.name in wanted else "excluded"
        codes = [f"{spelled(code)} looks like a code for a missing value" for code in column.codes]
        said = [reason, *column.notes, *column.remarks, *codes, *column.warnings]
        note = "; ".join(filter(None, said)) or None
        rows.append(
            (column.name, column.kind, column.n, distinct(column, values), not reason, note)
        )
    return pl.DataFrame(rows, SCHEMA, orient="row")


def distinct(column: Column, values: Floats) -> int | None:
    if column.kind == "text" and column.cells is not None:
        return column.cells.drop_nulls().n_unique()
    return None if column.kind == "other" else len(np.unique(values[~np.isnan(values)]))
