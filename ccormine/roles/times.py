"""Which columns may be a time."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.tables.cells.time_names import TIME_WORDS, name_words
from ccormine.tables.table import Column, Table

MOST_WORDS = 3  # a longer name, such as "cases per year of life", is of something else
IN_ORDER = 0.9  # of a time's steps go one way. The rest start a new year, or a new unit.


def is_date(column: Column) -> bool:
    return column.kind in ("date", "datetime")


def may_be_time(column: Column) -> bool:
    """Whether it holds dates, or has a word for a time in its name."""
    words = name_words(column.name)
    return is_date(column) or (len(words) <= MOST_WORDS and any(map(TIME_WORDS.fullmatch, words)))


def is_only_time(name: str, kind: str) -> bool:
    """Whether it is a date, or named as nothing but a time, like "day_of_week" or "yearID"."""
    words = [word for word in name_words(name) if word not in ("of", "id")]
    is_named = bool(words) and all(map(TIME_WORDS.fullmatch, words))
    return kind in ("date", "datetime") or is_named


def falling_time(table: Table, groups: list[Ints], units: Floats | None) -> str | None:
    """The name of a time that falls from row to row within groups and units, if none rises."""
    before, after = (
        np.concatenate([rows[side] for rows in groups]) for side in (slice(-1), slice(1, None))
    )
    in_one_unit = True if units is None else units[before] == units[after]
    falling = []
    for column, values in zip(table.columns, table.values, strict=True):
        if is_date(column) or (column.kind == "number" and is_only_time(column.name, "number")):
            steps = (values[after] - values[before]) * in_one_unit
            rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
            if rises > IN_ORDER * (rises + falls):
                return None
            if falls > IN_ORDER * (rises + falls):
                falling.append(column.name)
    return next(iter(falling), None)
