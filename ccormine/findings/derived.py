"""Columns that the table does not have: parts of dates, durations, and dummies as one category."""

import calendar
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.variables import Adjusted, Variable
from ccormine.mining.pictures import Scale
from ccormine.tables.cells.date_parts import part_values, period_numbers

# By their values, so weekdays and months have nothing at 0.
PART_LEVELS = {
    "hour": tuple(f"{hour}:00" for hour in range(24)),
    "weekday": ("", *calendar.day_name),
    "month": tuple(calendar.month_name),
}
MOST_DURATIONS = 3
LEAST_SHARE_IN_ORDER = 0.95  # of the rows, for one timestamp to be the end of what another starts


class DatePart(Variable):
    is_adjusted = True

    def __init__(self, column: str, part: str, seconds: Floats) -> None:
        scale = Scale(f"{column.strip()}.{part}", "ordered", 0.0, PART_LEVELS[part])
        super().__init__(scale, part_values(seconds, part))
        self.column, self.part, self.has_proper_names = column, part, True
        self.periods = period_numbers(seconds, part)  # each row's day, week or year

    def cell(self, value: float) -> Any:
        return round(value)


class Detrended(Adjusted):
    """A column less its slow movement, about its overall level."""


class Duration(Variable):
    is_adjusted = True

    def __init__(self, start: Variable, end: Variable) -> None:
        seconds = end.values - start.values + (end.scale.origin - start.scale.origin)
        super().__init__(Scale(f"({end.name} − {start.name})", "duration", 0.0, ()), seconds)
        self.column, self.part = end.column, f"since {start.column}"
        self.members = self.start, self.end = start, end


def durations(dates: Sequence[Variable]) -> Iterator[Duration]:
    """The times between dates of which one is nearly always the later."""
    for start, end in itertools.islice(itertools.permutations(dates, 2), 4 * MOST_DURATIONS):
        duration = Duration(start, end)
        known = duration.values[duration.present]
        if len(duration.distinct) > 2 and np.mean(known >= 0) >= LEAST_SHARE_IN_ORDER:
            yield duration


class JoinedDummies(Variable):
    """A category whose levels are the names of 0/1 columns."""

    is_adjusted = True

    def __init__(self, members: Sequence[Variable]) -> None:
        ones = np.array([member.values for member in members])
        codes = np.where((ones == 1).any(axis=0), (ones == 1).argmax(axis=0), len(members))
        is_unknown = (codes == len(members)) & np.isnan(ones).any(axis=0)
        levels = (*(member.name for member in members), "none of them")
        name = f"{members[0].name} … {members[-1].name}"
        super().__init__(Scale(name, "category", 0.0, levels), np.where(is_unknown, np.nan, codes))
        self.column, self.part, self.members = members[0].column, "dummies", members
