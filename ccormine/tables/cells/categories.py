"""Text with few levels, as numbers in the alphabetical order of the levels."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.tables.table import Column, Table

MOST_LEVELS = 20


def levels_of(column: Column) -> pl.Series:
    cells = pl.Series(dtype=pl.String) if column.cells is None else column.cells
    return cells.drop_nulls().unique()


def has_few_levels(column: Column) -> bool:
    return column.skipped == "text" and len(levels_of(column)) <= min(MOST_LEVELS, column.n / 2)


def make_category(table: Table, place: int) -> None:
    column = table.columns[place]
    levels = levels_of(column).sort()
    assert column.cells is not None
    table.values[place] = column.cells.cast(pl.Enum(levels)).to_physical().to_numpy()
    column.kind, column.levels = "category", tuple(levels)
    column.skipped = "constant" if len(levels) == 1 else ""


def take_as_nominal(column: Column, row: Floats, labels: Mapping[float, str]) -> None:
    """Numbers that the file declares to be codes."""
    present = ~np.isnan(row)
    codes, places = np.unique(row[present], return_inverse=True)
    if len(codes) > MOST_LEVELS or (codes % 1).any():  # SPSS calls a new variable nominal
        column.remarks.append(f"declared nominal, but read as numbers: it has {len(codes):,}.")
        return
    names = [labels.get(code, f"{code:.0f}") for code in codes.tolist()]
    if len(set(names)) < len(names):
        names = [f"{code:.0f} {name}" for code, name in zip(codes, names, strict=True)]
    row[present] = places
    column.kind, column.levels, column.codes, column.notes = "category", tuple(names), [], []
    column.remarks.append("declared nominal, so its values are categories with no order.")


def admit_categories(table: Table, names: set[str]) -> None:
    for place, column in enumerate(table.columns):
        if column.name in names and column.skipped == "text":
            if has_few_levels(column):
                make_category(table, place)
            else:
                column.skipped = "text with too many levels"


def require_usable(table: Table, place: int) -> None:
    """A column that the user named takes part if it can, and else says why not."""
    column = table.columns[place]
    if column.skipped == "row labels" and column.kind == "number":
        column.skipped = ""
    if column.kind == "text":
        levels = len(levels_of(column))
        if levels > column.n / 2:
            raise CcormineError(
                f"{quoted(column.name)} is text with {levels:,} levels in {column.n:,} rows, "
                "too many for categories. Choose another column."
            )
        make_category(table, place)
    if column.skipped:
        remedy = (
            " ".join(column.warnings).removeprefix("skipped, since ") or "Choose another column"
        )
        raise CcormineError(
            f"{quoted(column.name)} cannot be scored ({column.skipped}): {remedy.rstrip('.')}."
        )


def as_numbers(table: Table, place: int) -> Floats:
    """A column's values, with text as the numbers of its levels."""
    column = table.columns[place]
    return level_numbers(column) if column.kind == "text" else table.values[place]


def level_numbers(column: Column) -> Floats:
    assert column.cells is not None
    return (column.cells.rank("dense").cast(pl.Float64) - 1).to_numpy()
