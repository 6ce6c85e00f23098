"""Marks of a missing value, which among words may be levels."""

import re
from collections.abc import Collection

import polars as pl

from ccormine.options import Reading
from ccormine.tables.cells.spelling import MISSING, NOT_A_TIME


def is_mark(cells: pl.Series, reading: Reading) -> pl.Series:
    """Whether each cell, which must be stripped, is a mark of a missing value."""
    found = cells.str.to_lowercase().is_in(MISSING) | cells.is_in([*reading.na, NOT_A_TIME])
    return found & ~cells.is_in(reading.not_na) if reading.not_na else found


def without_marks(cells: pl.Series, reading: Reading) -> pl.Series:
    cells = cells.str.strip_chars()
    return pl.select(pl.when(~is_mark(cells, reading)).then(cells)).to_series()


def levels_among(marks: Collection[str], words: Collection[str]) -> set[str]:
    """The marks that are more likely levels beside these words."""
    levels = {
        mark for mark in marks if mark.lower() in ("none", "nil") or mark in ("Na", NOT_A_TIME)
    }
    if any(word and set(word) <= set("+/-") for word in words):
        levels |= {mark for mark in marks if set(mark) == {"-"}}
    if len(words) > 1 and all(re.fullmatch("[A-Z]{2}", word) for word in words):
        levels |= {"NA"} & set(marks)  # North America, or Namibia
    return levels
