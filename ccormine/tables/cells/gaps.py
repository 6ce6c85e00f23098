"""Marks of a gap, which among words may be levels, and numbers that may be codes for one."""

import itertools
import re
from collections.abc import Collection

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.options import Reading
from ccormine.tables.cells.spelling import MISSING

# 99, −999.9, 8888, 9998 and the like.
NINES = re.compile(r"-?(?:9+(?:\.9+)?|9+[78]|88+|77+|999+0+)|-?32767|-32768|65535")
MOST_FEW_VALUES, MOST_CODES, ROWS_PROBED = 12, 5, 2000


def is_mark(cells: pl.Series, reading: Reading) -> pl.Series:
    """`cells` are stripped."""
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


def may_be_code(value: float) -> bool:
    is_whole = value % 1 == 0
    if not is_whole and abs(value) < 9:  # most extremes, and spelling is slow
        return False
    return (value < 0 and is_whole) or bool(NINES.fullmatch(f"{value:.15g}"))


def codes_from(column: Floats, end: float, is_lowest: bool) -> list[float]:
    """The codes for a gap at one end of a column. A survey may have several: −66, −77, −88."""
    sign = 1 if is_lowest else -1
    few = sign * column[:: len(column) // ROWS_PROBED + 1]
    outermost = (sign * np.unique(few[~np.isnan(few)])[: MOST_CODES + 1]).tolist()[:-1]
    for inner in reversed(list(itertools.takewhile(may_be_code, outermost))):
        is_beyond = sign * column < sign * inner
        beyond = (sign * np.unique(sign * column[is_beyond])).tolist()
        if beyond and all(map(may_be_code, beyond)) and is_code(column[~is_beyond], inner):
            return [*beyond, inner]
    return [end] * is_code(column, end)


def is_code(column: Floats, value: float) -> bool:
    """Whether the lowest or highest value stands apart from the rest, as a code for a gap does."""
    count = int(np.count_nonzero(column == value))
    spelled = f"{value:.15g}"
    is_nines = bool(NINES.fullmatch(spelled))
    if count < (1 if is_nines and abs(value) > 990 else 2):
        return False
    rest = column[(column != value) & ~np.isnan(column)]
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
