"""The step of a table's time, and each row's place on a grid of such steps."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, quoted
from ccormine.messages.spelling import option
from ccormine.options import ScoreOptions
from ccormine.pairs.shifting import Step, TimeGrid, grid_of
from ccormine.roles.times import is_date
from ccormine.tables.cells.numeric_dates import to_seconds
from ccormine.tables.reshaping.ordering import RowOrder
from ccormine.tables.table import Column, Table

OFF_THE_GRID = 0.06  # of a step, which allows for a month written as 1950.08
MOST_PLACES_FOR_A_ROW = 10
SECONDS = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def time_grid(order: RowOrder, time: Column | None, options: ScoreOptions) -> TimeGrid:
    """The grid that lags move along. `time` is None if the rows only come in order."""
    first = order.units.searchsorted(order.units)
    steps, step = np.arange(len(first)) - first, Step(1, "row")
    if time is not None:
        steps, step = steps_of(order, first, time)
    lengths = steps[np.flatnonzero(np.diff(order.units, append=-1))] + 1
    if options.lags > (most := longest_lag(lengths, options.min_n)):
        remedy = f"The largest that works is {most}" if most else f"Lower {option('min_n')}"
        raise CcormineError(
            f"{option('lags', options.lags)} leaves fewer than {counted(options.min_n, 'row')} "
            f"({option('min_n')}) that overlap. {remedy}."
        )
    return grid_of(steps, order.units, options.lags, step)


def uneven_time(table: Table, groups: list[Ints], units: Floats | None) -> str | None:
    """The name of a date that lies on a grid, on which the rows skip steps or are out of order."""
    dates = [place for place, c in enumerate(table.columns) if is_date(c) or c.date_pattern]
    for place in dates[:1]:
        column, is_uneven = table.columns[place], False
        for rows in groups:
            times = table.values[place, rows]
            if np.isnan(times).any():
                return None
            codes = np.zeros(len(rows)) if units is None else units[rows]
            order = np.lexsort((times, codes))
            arranged = RowOrder(np.unique(codes, return_inverse=True)[1][order], times[order])
            in_one_unit = np.diff(arranged.units) == 0
            if (np.diff(arranged.times)[in_one_unit] == 0).any():
                return None
            try:
                steps, _ = steps_of(arranged, arranged.units.searchsorted(arranged.units), column)
            except CcormineError:
                return None
            skips = (np.diff(steps)[in_one_unit] > 1).any() and not on_weekdays(times, column)
            is_uneven |= bool(skips or (np.diff(order)[in_one_unit] != 1).any())
        if is_uneven:
            return column.name
    return None


def on_weekdays(times: Floats, column: Column) -> bool:
    """Whether these are days of business, for which a row is the usual step."""
    seconds = to_seconds(times, column.date_pattern) if column.date_pattern else times
    weekdays = ((seconds + column.origin) // SECONDS["day"] + 3) % 7  # 1970 began on a Thursday
    return set(np.unique(weekdays)) == {0, 1, 2, 3, 4}


def longest_lag(lengths: Ints, fewest_rows: int) -> int:
    """The largest lag at which units of these lengths still overlap in so many places."""
    longer = np.cumsum(np.bincount(lengths)[::-1])[::-1][1:]  # than each lag
    return max(int(np.count_nonzero(np.cumsum(longer[::-1]) >= fewest_rows)) - 1, 0)


def steps_of(order: RowOrder, first: Ints, time: Column) -> tuple[Ints, Step]:
    """Each row's steps from the first row of its unit."""
    times, unit, kind = order.times, "", time.kind
    if time.date_pattern:
        times, kind = to_seconds(times, time.date_pattern), "date"
    if kind in ("date", "datetime", "time", "duration"):
        months = whole_months(times + time.origin) if kind.startswith("date") else None
        times, unit = (times, "second") if months is None else (months, "month")
    gaps = np.diff(times)[np.diff(order.units) == 0]
    if not len(gaps):
        return np.zeros(len(times), np.int64), Step(1, unit)
    # Rounded times make the least gap too short, so the step is the mean of all single ones.
    counts = np.round(gaps / np.mean(gaps[gaps < 1.5 * gaps.min()]))
    size = float(gaps.sum() / counts.sum())
    jitter = np.abs(gaps - size * counts).max()
    if jitter > 2 * OFF_THE_GRID * size or counts.sum() > MOST_PLACES_FOR_A_ROW * len(times):
        raise CcormineError(
            f"{option('lags')} needs times on an even grid, though some may be missing, and "
            f"{quoted(time.name)} lies on none. Round it to a regular step, or give "
            f"{option('series', True)} in place of {option('time')} to count lags in rows."
        )
    moves = np.zeros(len(times), np.int64)
    moves[1:][np.diff(order.units) == 0] = counts
    places = np.cumsum(moves)
    # Each unit's span of time is off by the jitter at its two ends, at most.
    error = 2 * jitter * (order.units[-1] + 1) / counts.sum()
    return places - places[first], in_largest_unit(size, error, unit)


def whole_months(seconds: Floats) -> Floats | None:
    """The number of each date's month, if all have the same place in theirs."""
    day = SECONDS["day"]
    elapsed = np.round((seconds - seconds[0]) / day)
    if np.ptp(seconds - elapsed * day) > SECONDS["hour"]:  # which summer time may add
        return None
    for start in (seconds[0] // day, seconds[0] // day + 1):  # east of UTC, it is a day later
        days = (start + elapsed).astype(np.int64).astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        if any(np.ptp((days - edge).astype(np.int64)) == 0 for edge in (months, months + 1)):
            return months.astype(np.float64)
    return None


def in_largest_unit(size: float, error: float, unit: str) -> Step:
    """The step as a whole number of the largest unit that fits it, to within `error`."""
    sizes = {"second": SECONDS, "month": {"year": 12}}.get(unit, {})
    for name, unit_size in sizes.items():
        if (count := round(size / unit_size)) and abs(size - count * unit_size) <= error:
            return Step(count, name)
    return Step(size, unit)
