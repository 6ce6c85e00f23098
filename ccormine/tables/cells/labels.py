"""Columns that look like numbers and are names: the versions 3.1 and 3.10, or the seats 4 and C."""

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.messages.phrases import listed, quoted
from ccormine.messages.spelling import repeated
from ccormine.tables.table import Column

PLAIN_NUMBER = r"^\d+(?:\.\d+)*$"
LETTERED = r"^(?:[A-Za-z]|\d+[A-Fa-f])$"
# Among numbers these letters usually stand for missing, trace, suppressed and the like.
LETTERS_OF_MISSING_VALUES = set("MNRSTUX")
MOST_LETTERS_NAMED = 6


def merged_spellings(cells: pl.Series, values: Floats) -> list[str]:
    """Two cells that are one number in two spellings, or none. 1 and 1.0 are one spelling."""
    rows = pl.DataFrame({"cell": cells, "value": values}, nan_to_null=True).drop_nulls().unique()
    plain = rows.filter(pl.col("cell").str.contains(PLAIN_NUMBER))
    plain = plain.with_columns(pl.col("cell").str.replace(r"\.0+$", "")).unique()
    merged = plain.filter(pl.col("value").is_duplicated()).sort("value", "cell")
    return merged["cell"].head(2).to_list()


def lettered_levels(cells: pl.Series, values: Floats) -> list[str]:
    """The cells such as C and 12a among whole numbers, if they are names as the numbers are."""
    others = cells.filter(np.isnan(values)).drop_nulls().unique().sort()
    numbers = values[~np.isnan(values)]
    are_names = (
        len(others) > 1
        and others.str.contains(LETTERED).all()
        and not set(others.str.to_uppercase()) <= LETTERS_OF_MISSING_VALUES
        and ((numbers >= 0) & (np.round(numbers) == numbers)).all()
    )
    return others.to_list() if are_names else []


def take_as_text(column: Column, cells: pl.Series) -> None:
    column.kind, column.skipped, column.cells, column.n = "text", "text", cells, cells.count()
    column.origin, column.notes, column.remarks, column.warnings = 0.0, [], [], []


def keep_names(
    column: Column, cells: pl.Series, values: Floats, is_label: bool, is_category: bool
) -> list[str]:
    """Make text of a column of numbers that would lose some of its names. Returns notes on that.

    `cells` are stripped, and null where they are missing.
    """
    if (is_label or is_category) and (merged := merged_spellings(cells, values)):
        take_as_text(column, cells)
        return [f"in {quoted(column.name)}, kept {listed(merged)} apart, as they are spelled."]
    if not is_label and column.warnings and (letters := lettered_levels(cells, values)):
        take_as_text(column, cells)
        marks = repeated("na", [(letter,) for letter in letters[:MOST_LETTERS_NAMED]])
        column.warnings += [
            f"read as text, since it has {listed(letters, 3)} among its whole numbers. If such "
            f"cells mean missing, give {marks}."
        ] * (not is_category)
    return []
