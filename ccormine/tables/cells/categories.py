"""Text with few levels, as numbers in the alphabetical order of the levels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.table import Column, Table

MOST_LEVELS = 20
FEWEST_IN_A_LEVEL, LONGEST_LABEL = 5, 60  # rows, and characters on average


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


def take_as_nominal(
    column: Column, row: Floats, labels: Mapping[float, str], is_default: bool
) -> None:
    """Read as a category the numbers that the file declares to be codes, if they can be."""
    codes = np.unique(row[~np.isnan(row)])
    most = MOST_LEVELS if is_default else max(MOST_LEVELS, column.n / 2)
    if len(codes) > most or (is_default and (codes % 1).any()):
        column.remarks.append(
            f"declared nominal, but read as numbers: it has {len(codes):,}. "
            f"See {option('as_category')}."
        )
    else:
        codes_to_levels(column, row, labels)
        column.remarks.append("declared nominal, so its values are categories with no order.")


def take_as_category(table: Table, place: int, labels: Mapping[float, str]) -> None:
    """Read a column as --as-category asks. `labels` are the file's own names for its codes."""
    column, row = table.columns[place], table.values[place]
    if column.kind in ("empty", "category") or column.skipped == "constant":
        return
    if column.kind not in ("number", "boolean", "ordered", "text"):
        raise CcormineError(
            f"{quoted(column.name)} is of the kind {column.kind}, and holds no codes. Drop it from "
            f"{option('as_category')}."
        )
    if column.kind == "text":
        require_few_levels(column, len(levels_of(column)))
        make_category(table, place)
    elif column.skipped in ("", "row labels"):
        require_few_levels(column, len(np.unique(row[~np.isnan(row)])))
        codes_to_levels(column, row, labels or dict(enumerate(column.levels)))


def codes_to_levels(column: Column, row: Floats, labels: Mapping[float, str]) -> None:
    present = ~np.isnan(row)
    codes, row[present] = np.unique(row[present], return_inverse=True)
    names = [labels.get(code, f"{code + column.origin:.15g}") for code in codes.tolist()]
    if len(set(names)) < len(names):
        names = [f"{code:.17g} {name}" for code, name in zip(codes, names, strict=True)]
    column.kind, column.levels, column.origin = "category", tuple(names), 0.0
    column.codes, column.notes, column.skipped = [], [], ""


def require_few_levels(column: Column, levels: int) -> None:
    if levels > column.n / 2:
        what = "is text with" if column.kind == "text" else "has"
        raise CcormineError(
            f"{quoted(column.name)} {what} {levels:,} levels in {column.n:,} rows, "
            "too many for categories. Choose another column."
        )


def admit_categories(table: Table, names: set[str]) -> None:
    for place, column in enumerate(table.columns):
        if column.name in names and column.skipped == "text":
            if has_few_levels(column):
                make_category(table, place)
            else:
                column.skipped = "text with too many levels"


def admit_all_categories(table: Table) -> None:
    """Take as categories all text but identifiers and prose, however many levels it has."""
    for place, column in enumerate(table.columns):
        if column.skipped == "text" and column.role == "measurement" and column.cells is not None:
            counts = column.cells.drop_nulls().unique_counts()
            is_shared = counts.filter(counts >= FEWEST_IN_A_LEVEL).sum() >= column.n / 2
            length: Any = column.cells.cast(pl.String).str.len_chars().mean()
            if has_few_levels(column) or (is_shared and length <= LONGEST_LABEL):
                make_category(table, place)
            else:
                column.skipped = "identifiers or prose"


def require_usable(table: Table, place: int) -> None:
    """Let a column that the user named take part, or raise an error that says why it cannot."""
    column = table.columns[place]
    if column.skipped == "row labels" and column.kind not in ("text", "other", "empty"):
        column.skipped = ""
    if column.kind == "text":
        require_few_levels(column, len(levels_of(column)))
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
