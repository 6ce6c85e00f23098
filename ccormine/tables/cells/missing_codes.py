"""Numbers that may be codes for a missing value, such as −999."""

import contextlib
import re

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.options import Reading
from ccormine.tables.table import Table

# 99, −999.9, 8888, 9998 and the like.
NINES = re.compile(r"-?(?:9+(?:\.9+)?|9+[78]|88+|77+|999+0+)|-0\.99+|-?32767|-32768|65535")
MOST_FEW_VALUES, MOST_CODES = 12, 5
# Fill values, such as 1e20 and netCDF's 9.96921e36, are this large and so many times all else.
LEAST_FILL, TIMES_THE_REST = 1e19, 1e9
# A value continues the spacing of a few others if its step is at most so many times theirs.
WIDEST_STEP = 1.5
# A trend is followed for so many times the range of the other values, and from such a correlation.
FURTHEST_TREND, LEAST_TREND = 3, 0.5
MOST_COLUMNS_COMPARED, MOST_ROWS_COMPARED = 50, 5000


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
    if not is_whole and abs(value) < 9 and not -1 < value <= -0.99:  # spelling is slow
        return False
    is_fill = abs(value) >= LEAST_FILL
    return is_fill or (value < 0 and is_whole) or bool(NINES.fullmatch(spelled(value)))


def codes_from(column: Floats, end: float, is_lowest: bool) -> list[float]:
    """The missing-value codes at one end of a column. A survey may have several: −66, −77, −88."""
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
    """Whether the lowest or highest value stands apart from the rest, as a missing-value code does.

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
    if value < 0 <= low and is_nines and spread:
        return not continues_spacing(value, rest)
    if (gap <= 1 and value != -1) or continues_spacing(value, rest):
        return False
    if value == -1:  # the end of a scale, unless all else counts up from 0
        many = len(np.unique(rest[:5000])) > MOST_FEW_VALUES
        return low >= 0 and many and count > 2 * int((rest == low).sum()) and count > 4
    if value < 0 <= low and spread:
        return (count > 2 and gap > spread / 10) or count > len(column) / 100 + 2
    if not is_nines:
        return count > 2 and gap > spread > 0
    return gap > max(spread / 2, 2) and (spread > 0 or abs(value) > 90)


def continues_spacing(value: float, rest: Floats) -> bool:
    """Whether a value is the next of a few that are evenly spaced, as in 3, 6, 9 or 11, 33, 99."""
    distinct = np.unique(rest[:MOST_ROWS_COMPARED])
    if not 2 <= len(distinct) <= MOST_FEW_VALUES:
        return False
    near, further = distinct[-1:-3:-1] if value > distinct[-1] else distinct[:2]
    steps = (value - near) / (near - further)
    if value < 0 <= near:  # a change of sign says more than a step that is nearly right
        return bool(np.isclose(steps, 1))
    return bool(steps <= WIDEST_STEP or np.isclose(value * further, near**2))


def codes_in(column: Floats, low: float, high: float, reading: Reading) -> list[float]:
    """The codes at both ends of a column, whose extremes are `low` and `high`."""
    codes = (
        code
        for end in filter(may_be_code, (low, high))
        for code in codes_from(column, end, end == low)
    )
    return [code for code in codes if spelled(code) not in reading.not_na]


def seek_known_codes(table: Table, reading: Reading) -> None:
    """Judge the codes by the whole table: drop those on a trend, and seek the rest everywhere."""
    numbers = [p for p, c in enumerate(table.columns) if c.kind == "number" and not c.origin]
    for place in [p for p in numbers if table.columns[p].codes][:MOST_COLUMNS_COMPARED]:
        others = [other for other in numbers[:MOST_COLUMNS_COMPARED] if other != place]
        if lies_on_trend(table, place, others):
            table.columns[place].codes = []
    known = {code for column in table.columns for code in column.codes}
    for _, mark in reading.na_in:
        with contextlib.suppress(ValueError):
            known.add(float(mark))
    for code in sorted(known):
        if not NINES.fullmatch(spelled(code)) or spelled(code) in reading.not_na:
            continue
        is_held = (table.values == code).any(axis=1)
        for place in (place for place in numbers if is_held[place]):
            column = table.columns[place]
            if code not in column.codes and stands_apart(table.values[place], code, column.codes):
                column.codes.append(code)


def stands_apart(column: Floats, code: float, other_codes: list[float]) -> bool:
    """A weaker test than `is_code`, for a value that is known to be a code in another column."""
    rest = column[~np.isnan(column) & ~np.isin(column, [code, *other_codes])]
    if not len(rest) or continues_spacing(code, rest):
        return False
    gap, spread = max(rest.min() - code, code - rest.max()), np.ptp(rest)
    is_unlikely = abs(code) > 99  # to be hit by a measurement
    return bool(spread and (gap > 0 if is_unlikely else gap > max(spread / 4, 2)))


def lies_on_trend(table: Table, place: int, others: list[int]) -> bool:
    """Whether a column's codes are where its closest partner says that real values would be."""
    x, codes = table.values[place, :MOST_ROWS_COMPARED], table.columns[place].codes
    is_coded = np.isin(x, codes)
    is_plain = ~is_coded & ~np.isnan(x)
    if min(codes) < 0 or not is_coded.any() or not is_plain.any():
        return False
    if max(codes) - x[is_plain].max() > FURTHEST_TREND * np.ptp(x[is_plain]):
        return False
    closest, verdict = LEAST_TREND, False
    for other in others:
        y = table.values[other, :MOST_ROWS_COMPARED]
        known = ~np.isnan(y) & ~np.isin(y, [*codes, *table.columns[other].codes])
        plain, coded = is_plain & known, is_coded & known
        if not coded.any() or plain.sum() < 10:
            continue
        with np.errstate(all="ignore"):
            rho = np.corrcoef(x[plain], y[plain])[0, 1]
            # The rows with the code, in standard deviations from the others.
            along_x, along_y = (
                (v[coded].mean() - v[plain].mean()) / v[plain].std() for v in (x, y)
            )
        # A column that was computed from this one follows its codes too.
        if closest < abs(rho) < 0.99:
            closest, verdict = abs(rho), bool(0.6 < along_y / (rho * along_x) < 1.5)
    return verdict
