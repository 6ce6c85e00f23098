"""Marks of a gap, which among words may be levels, and numbers that may be codes for one."""

import re
from collections.abc import Collection

import numpy as np
import polars as pl

from ccormine.arrays import Flags, Floats
from ccormine.options import Reading
from ccormine.tables.cells.spelling import MISSING

# 99, −999.9, 8888, 9998 and the like.
NINES = re.compile(r"-?(?:9+(?:\.9+)?|9+[78]|88+|77+|999+0+)|-?32767|-32768|65535")
MOST_FEW_VALUES, MOST_CODES = 12, 5
# Fill values, such as 1e20 and netCDF's 9.96921e36, are this large and so many times all else.
LEAST_FILL, TIMES_THE_REST = 1e19, 1e9


def is_mark(cells: pl.Series, reading: Reading) -> pl.Series:
    """Whether each cell, which must be stripped, is a mark of a gap."""
    found = cells.str.to_lowercase().is_in(MISSING) | cells.is_in(reading.na)
    return found & ~cells.is_in(reading.not_na) if reading.not_na else found


def without_marks(cells: pl.Series, reading: Reading) -> pl.Series:
    cells = cells.str.strip_chars()
    return pl.select(pl.when(~is_mark(cells, reading)).then(cells)).to_series()


def levels_among(marks: Collection[str], words: Collection[str]) -> set[str]:
    """The marks that are more likely levels beside these words."""
    levels = {mark for mark in marks if mark.lower() in ("none", "nil") or mark == "Na"}
    if any(word and set(word) <= set("+/-") for word in words):
        levels |= {mark for mark in marks if set(mark) == {"-"}}
    if len(words) > 1 and all(re.fullmatch("[A-Z]{2}", word) for word in words):
        levels |= {"NA"} & set(marks)  # North America, or Namibia
    return levels


def spelled(code: float) -> str:
    """A code as it is usually written. A fill value has the digits of a 32-bit float."""
    return f"{code:.6g}" if abs(code) >= LEAST_FILL else f"{code:.15g}"


def equals_code(values: Floats, code: float) -> Flags:
    """Which values are the code. A fill value is written to any number of digits from six."""
    if not LEAST_FILL <= abs(code) < np.inf:
        return values == code
    return np.abs(values / code - 1) < 1e-5


def may_be_code(value: float) -> bool:
    is_whole = value % 1 == 0
    if not is_whole and abs(value) < 9:  # most extremes, and spelling is slow
        return False
    is_fill = abs(value) >= LEAST_FILL
    return is_fill or (value < 0 and is_whole) or bool(NINES.fullmatch(spelled(value)))


def codes_from(column: Floats, end: float, is_lowest: bool) -> list[float]:
    """The codes for a gap at one end of a column. A survey may have several: −66, −77, −88."""
    candidates: list[tuple[float, Floats]] = []  # each with the values from there inwards
    column, value = column[~np.isnan(column)], end
    while len(candidates) < MOST_CODES and may_be_code(value):
        if not len(rest := column[column != value]):
            break
        candidates.append((value, column))
        column, value = rest, float(rest.min() if is_lowest else rest.max())
    for place, (value, inner) in reversed(list(enumerate(candidates))):
        if is_code(inner, value, len(candidates[0][1]) - len(inner)):
            return [code for code, _ in candidates[: place + 1]]
    return []


def is_code(column: Floats, value: float, beyond: int) -> bool:
    """Whether the lowest or highest value stands apart from the rest, as a code for a gap does.

    `beyond` counts the cells further out that may be codes too, and were taken out of `column`.
    """
    count = int(np.count_nonzero(column == value))
    is_nines = bool(NINES.fullmatch(spelled(value)))
    rest = column[column != value]
    if abs(value) >= LEAST_FILL:
        ordinary = np.abs(rest[rest != -value]).max(initial=0)
        return bool(ordinary < abs(value) / TIMES_THE_REST)
    if count + beyond * is_nines < (1 if is_nines and abs(value) > 990 else 2):
        return False
    low, high = float(rest.min()), float(rest.max())
    gap, spread = max(low - value, value - high), high - low
    if gap <= 1 and value != -1:
        return False
    if value == -1:  # the end of a scale, unless all else counts up from 0
        many = len(np.unique(rest[:5000])) > MOST_FEW_VALUES
        return low >= 0 and many and count > 2 * int((rest == low).sum()) and count > 4
    if value < 0 <= low and spread:
        return is_nines or (count > 2 and gap > spread / 10) or count > len(column) / 100 + 2
    if not is_nines:
        return count > 2 and gap > spread > 0
    return gap > max(spread / 2, 2) and (spread > 0 or abs(value) > 90)
