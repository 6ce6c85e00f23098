"""Columns that place or name the rows."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.rules.recodes import (
    EXACT,
    FEWEST_TELLING,
    MOST_LEVELS,
    goodman_kruskal_lambda,
)
from ccormine.findings.rules.rule import Rule
from ccormine.findings.variables import Variable
from ccormine.tables.cells.conversion import ID_NAME
from ccormine.tables.cells.time_names import name_words

NORTH, EAST = re.compile("lat|latitude|northing"), re.compile("lon|long|lng|longitude|easting")
DAYS_IN_A_YEAR = 366
MOST_PARTS = 9  # of a date. More such names are a measurement for each week, say.
IN_RUNS = 0.9  # of the steps from one code to the next are 1
EXPECTED_REPEATS = 6  # of which a measurement has none one time in 400


def may_be_identifier(sample: Variable) -> bool:
    is_unique = len(sample.distinct) >= max(IN_RUNS * sample.present.sum(), 1)  # or nearly
    return sample.is_whole and (is_unique or bool(ID_NAME.fullmatch(sample.name)))


def identifiers(variables: Sequence[Variable]) -> Iterator[Rule]:
    for variable in variables:
        if not variable.is_whole or variable.is_time:
            continue
        count, is_named = int(variable.present.sum()), ID_NAME.fullmatch(variable.name)
        is_unique = len(variable.distinct) == count
        if (
            is_unique
            and np.ptp(variable.distinct) == count - 1
            and (is_named or is_in_order(variable))
        ):
            yield Rule("layout", "identifier", f"{variable.name} numbers the rows.", variable, ())
        elif (
            is_catalogue(variable)
            or (is_unique and is_code(variable))
            or (
                is_named
                and (is_unique or name_words(variable.name)[-1] == "id")
                and len(variable.distinct) > MOST_LEVELS
            )
        ):
            yield Rule("layout", "identifier", f"{variable.name} is an identifier.", variable, ())


def is_code(variable: Variable) -> bool:
    """Whether whole numbers come in runs, or lie so close that measurements would have repeated."""
    gaps = np.diff(variable.distinct)
    if len(gaps) < MOST_LEVELS:
        return False
    if is_in_order(variable):
        return bool(np.mean(gaps == 1) >= IN_RUNS)
    is_grid = np.mean(gaps == gaps.min()) > 0.5  # as ranks are, which do not repeat either
    return not is_grid and len(gaps) * np.log(2) / np.median(gaps) / 2 >= EXPECTED_REPEATS


def is_catalogue(variable: Variable) -> bool:
    """Whether the rows are listed by numbers of one length that use most first digits.

    Measurements that span so much would not all have the same number of digits.
    """
    low, high = variable.distinct[[0, -1]]
    if low < 100 or len(f"{low:.0f}") != len(f"{high:.0f}") or high < 7 * low:
        return False
    steps = np.diff(variable.values[variable.present])
    return len(steps) >= MOST_LEVELS and bool(np.mean(steps > 0) >= IN_RUNS**2)


def is_in_order(variable: Variable) -> bool:
    return bool((np.diff(variable.values[variable.present]) > 0).all())


def maps(variables: Sequence[Variable]) -> Iterator[Rule]:
    def named(pattern: re.Pattern[str]) -> dict[tuple[str, ...], Variable]:
        """By the rest of their names, as "pickup" is of "pickup_lat"."""
        return {
            tuple(word for word in words if not pattern.fullmatch(word)): variable
            for variable in variables
            if any(map(pattern.fullmatch, words := name_words(variable.name)))
            and variable.scale.kind == "number"
        }

    easts = named(EAST)
    for rest, north in named(NORTH).items():
        if east := easts.get(rest):
            yield Rule(
                "layout",
                "map",
                f"{east.name} and {north.name} are coordinates: their plot is a map.",
                north,
                (east,),
            )


def calendars(variables: Sequence[Variable]) -> Iterator[Rule]:
    """A date with the columns that follow from it, or else the named parts of one."""
    dates = [v for v in variables if v.scale.kind in ("date", "datetime")]
    parts = [v for v in variables if v.is_time and v not in dates]
    for date in sorted(dates, key=lambda v: (-len(v.distinct), v.name)):
        pieces = calendar_pieces(date)
        own = [part for part in parts if any(is_function(piece, part) for piece in pieces)]
        if 0 < len(own) <= MOST_PARTS:
            verb = "is part" if len(own) == 1 else "are parts"
            yield Rule(
                "layout",
                "calendar",
                f"{wording.joined([v.name for v in own])} {verb} of {date.name}.",
                date,
                tuple(own),
            )
            parts = [part for part in parts if part not in own]
    # What has a wider range is a duration, or a whole time in itself.
    parts = [part for part in parts if part.is_whole and np.ptp(part.distinct) <= DAYS_IN_A_YEAR]
    if 1 < len(parts) <= MOST_PARTS:
        text = f"{wording.joined([v.name for v in parts])} are parts of one date or time."
        yield Rule("layout", "calendar", text, parts[0], tuple(parts[1:]))


def calendar_pieces(date: Variable) -> list[Floats]:
    """Each row's year, month, day of the year, of the month and of the week, hour and minute."""
    seconds = (
        np.nan_to_num(date.values + date.scale.origin).clip(-1e12, 1e12).astype("datetime64[s]")
    )
    years, months, days, hours, minutes = (
        seconds.astype(f"datetime64[{unit}]") for unit in "YMDhm"
    )
    pieces = (
        years,
        months - years,
        days - years,
        days - months,
        days.astype(np.int64) % 7,
        hours - days,
        minutes - hours,
    )
    return [np.where(date.present, piece.astype(np.int64), np.nan) for piece in pieces]


def is_function(piece: Floats, part: Variable) -> bool:
    known = part.present & ~np.isnan(piece)
    distinct, codes = np.unique(piece[known], return_inverse=True)
    if not 1 < len(part.distinct) <= len(distinct) <= 400:
        return False
    holds, share = goodman_kruskal_lambda(codes, part.codes[known])
    return bool(share >= EXACT or (holds.all() and len(holds) >= 2 * FEWEST_TELLING))
