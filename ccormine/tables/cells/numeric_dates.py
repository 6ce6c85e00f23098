"""Dates that are written as numbers: 19580329, 2024050113, or seconds since 1970.

They are scored as the numbers that they are, and shown as dates.
"""

import datetime as dt
import re

import numpy as np

from ccormine.arrays import Floats
from ccormine.tables.cells.time_names import is_named_as_timestamp
from ccormine.tables.table import Kind

PATTERNS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
TICKS_PER_SECOND = {"seconds since 1970": 1, "milliseconds since 1970": 1000}
FIRST_YEAR, LAST_YEAR = 1800, 2199
# From 1980 to 2096. A smaller number that is named as a time is more likely a duration.
EARLIEST_EPOCH_SECOND, LATEST_EPOCH_SECOND = 3.2e8, 4e9
# Few identifiers can all read as dates by chance. One of 8 digits does in 4% of cases.
FEWEST_DATES = 10


def date_pattern(name: str, values: Floats, low: float, high: float) -> str:
    """How all the values spell dates, or nothing. `low` and `high` are the extremes."""
    if not 1e5 <= low < high < 1e14:
        return ""
    is_named = is_named_as_timestamp(name)
    pattern = PATTERNS.get(len(f"{low:.0f}"), "")
    if pattern and np.isfinite(to_seconds(np.array([low, high]), pattern)).all():
        distinct = np.unique(values[~np.isnan(values)])
        # 200101 to 200112 may as well be serial numbers.
        is_telling = len(distinct) >= FEWEST_DATES and high - low >= 100
        if (is_named or is_telling) and np.isfinite(to_seconds(distinct, pattern)).all():
            return pattern
    for pattern, ticks in TICKS_PER_SECOND.items():
        if is_named and low >= EARLIEST_EPOCH_SECOND * ticks and high < LATEST_EPOCH_SECOND * ticks:
            return pattern
    return ""


def kind_of(pattern: str) -> Kind:
    return "date" if re.search("%[md]$", pattern) else "datetime"


def to_seconds(values: Floats, pattern: str) -> Floats:
    """Seconds since 1970, and NaN for what is no date."""
    if pattern in TICKS_PER_SECOND:
        return values / TICKS_PER_SECOND[pattern]
    is_whole = (np.abs(values) < 1e14) & (np.round(values) == values)
    digits = np.where(is_whole, values, 0).astype(np.int64)
    parts = {}
    for code in reversed(pattern.split("%")[2:]):
        digits, parts[code] = np.divmod(digits, 100)
    month, day = parts["m"], parts.get("d", 1)
    hour, minute, second = (parts.get(code, 0) for code in "HMS")
    months = ((digits - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    is_date = (digits >= FIRST_YEAR) & (digits <= LAST_YEAR) & (month >= 1) & (month <= 12)
    is_date &= (
        (days.astype("datetime64[M]") == months) & (hour < 24) & (minute < 60) & (second < 60)
    )
    seconds = ((days.astype(np.int64) * 24 + hour) * 60 + minute) * 60 + second
    return np.where(is_date, seconds, np.nan)


def as_written(seconds: float, pattern: str) -> int | float:
    """The number that the file has for this moment."""
    if pattern in TICKS_PER_SECOND:
        ticks = round(seconds * TICKS_PER_SECOND[pattern], 6)
        return int(ticks) if ticks % 1 == 0 else ticks
    return int((dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds)).strftime(pattern))
