"""A column as models and sentences see it: its levels, its scale and how its values are written."""

import contextlib
import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.rounding import rounding_of
from ccormine.messages.phrases import quoted
from ccormine.mining.pictures import Scale
from ccormine.roles.times import is_only_time
from ccormine.tables.cells.categories import level_numbers, levels_of
from ccormine.tables.cells.numeric_dates import as_written
from ccormine.tables.cells.time_names import name_words
from ccormine.tables.table import Column

DATETIME_KINDS = ("date", "datetime", "time")
PROPER_NAME = re.compile(r"[A-Z][a-z]{2,}")


# A median hides change in a column with so few values, or with this share of its rows at one.
FEW_VALUES, COMMON_SHARE = 12, 0.25
# A column is seen on a log axis if its 95th percentile is so many times its 5th, and is so many
# times as far from the median.
LOG_RATIO, LOG_SKEW = 4.5, 1.5


class Variable:
    is_adjusted = False  # its values are not the file's
    is_code = False  # whole numbers whose order means nothing
    is_coordinate = False
    orders_rows = False  # it is the time, or the label that the file is sorted by
    members: Sequence["Variable"] = ()  # the columns that it is made of, if there are several
    row_numbers: Ints | None = None  # in the source, for a rule to name the rows that break it
    part: str | None = None  # of a derived column: hour, weekday, month, "since COL" or dummies

    def __init__(self, scale: Scale, values: Floats) -> None:
        self.scale, self.values, self.present = scale, values, ~np.isnan(values)
        self.column = scale.name  # of the table, which it is or is derived from
        self.levels = scale.levels or ("no", "yes") * (scale.kind == "boolean")

    @property
    def name(self) -> str:
        return self.scale.name.strip()

    @functools.cached_property
    def _unique(self) -> tuple[Floats, Ints]:
        return np.unique(self.values[self.present], return_counts=True)

    @property
    def distinct(self) -> Floats:
        return self._unique[0]

    @property
    def counts(self) -> Ints:
        return self._unique[1]

    @functools.cached_property
    def codes(self) -> Ints:
        """Each row's place in `distinct`, and one beyond for a missing value."""
        return self.distinct.searchsorted(self.values)

    @functools.cached_property
    def percentiles(self) -> Floats:
        """The 5th, 50th and 95th."""
        below = self.counts.cumsum()
        return self.distinct[below.searchsorted(np.array([0.05, 0.5, 0.95]) * below[-1])]

    @functools.cached_property
    def rounding(self) -> Floats:
        return rounding_of(self.values)

    @functools.cached_property
    def is_whole(self) -> bool:
        return self.scale.kind == "number" and not (self.distinct % 1).any()

    @functools.cached_property
    def is_skewed(self) -> bool:
        """Whether it is best seen on a log axis. A few zeros do not prevent that."""
        if self.scale.kind != "number" or self.scale.origin or len(self.distinct) < FEW_VALUES:
            return False
        low, middle, high = self.percentiles
        if self.distinct[0] < 0 or low <= 0 or high / LOG_RATIO < low or middle == low:
            return False
        skew = (high - middle) / (middle - low)
        return bool(skew >= LOG_SKEW and skew * np.log(high / middle) / np.log(middle / low) >= 1)

    @functools.cached_property
    def is_time(self) -> bool:
        return is_only_time(self.scale.name, self.scale.kind)

    @functools.cached_property
    def is_clock(self) -> bool:
        """A time or an age, which people expect to see as x."""
        return self.is_time or name_words(self.name)[:1] in (["age"], ["year"])

    @property
    def is_unordered(self) -> bool:
        return self.is_code or self.scale.kind in ("category", "text")

    @property
    def is_nominal(self) -> bool:
        """Whether it has more than two levels, in no order."""
        return self.is_unordered and len(self.distinct) > 2

    @property
    def is_binary(self) -> bool:
        return len(self.distinct) == 2 and self.scale.kind not in DATETIME_KINDS

    @property
    def is_label(self) -> bool:
        """Whether its values are told one by one, and not as stretches."""
        return self.is_code or bool(self.levels) or self.is_binary

    @functools.cached_property
    def stat(self) -> str:
        """The statistic that stands for it in a set of rows."""
        if self.is_label:
            return "share"
        is_tied = self.counts.max() >= COMMON_SHARE * self.counts.sum()
        return "mean" if is_tied or len(self.distinct) <= FEW_VALUES else "median"

    @functools.cached_property
    def event(self) -> float:
        """The value whose share is told: yes, 1, or else the rarer."""
        if self.scale.kind == "boolean" or (not self.levels and self.distinct[0] == 0):
            return float(self.distinct[-1])
        return float(self.distinct[self.counts.argmin()])

    def drawn(self, values: Floats) -> Floats:
        """The values on its axis."""
        if not self.is_skewed:
            return values
        return np.log(values.clip(self.distinct[self.distinct > 0][0] / 2))

    @functools.cached_property
    def spread(self) -> float:
        low, _, high = self.percentiles.tolist()
        return high - low or float(self.distinct[-1]) - float(self.distinct[0])

    def rounded(self, value: float, is_average: bool = False) -> float:
        """The value that `said` spells, so that a claim can be checked as it will be read."""
        if self.scale.kind not in ("number", "remainder", "duration") or self.scale.origin:
            return value
        unit = wording.unit_of_time(value)[1] if self.scale.kind == "duration" else 1
        value = unit * wording.to_precision(float(value) / unit, self.spread / unit)
        return float(round(value)) if self.is_whole and not is_average else value

    def said(self, value: float) -> str:
        scale = self.scale
        if self.levels:
            level = self.levels[round(value)]  # long ones often differ only at their ends
            return quoted(level if len(level) <= 40 else f"{level[:14]}…{level[-25:]}")
        if scale.kind in DATETIME_KINDS:
            return wording.moment(value + scale.origin, scale.kind, self.spread)
        if scale.kind == "duration":
            return wording.duration(value + scale.origin)
        if max(1e12, 1e4 * self.spread) <= abs(value + scale.origin) < 1e39:  # all digits matter
            return f"{round(value) + round(scale.origin):,}".replace("-", "−")
        return wording.number(value + scale.origin)

    def about(self, value: float, is_average: bool = False) -> str:
        return self.said(self.rounded(value, is_average))

    @functools.cached_property
    def has_proper_names(self) -> bool:
        """Whether its levels read as names with no quotation marks, as those of species do."""
        return len(self.levels) > 2 and all(map(PROPER_NAME.fullmatch, self.levels))

    def label(self, value: float) -> str:
        return self.levels[round(value)] if self.has_proper_names else self.said(value)

    def border(self, value: float) -> str:
        """The end of a stretch, without digits that no one would read, such as a float's last."""
        if self.scale.kind != "number" or self.is_whole or self.scale.origin:
            return self.label(value)
        return self.said(wording.to_precision(value, min(self.spread, abs(value)) / 30))

    def cell(self, value: float) -> Any:
        """A value as the file has it, for JSON."""
        if self.scale.kind == "boolean" and not self.scale.levels:
            return bool(value)
        if self.levels:
            return self.cells[round(value)]
        value = float(value + self.scale.origin)
        if self.scale.date_pattern:
            return as_written(value, self.scale.date_pattern)
        if self.scale.kind in DATETIME_KINDS:
            return wording.iso(value, self.scale.kind)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    @functools.cached_property
    def cells(self) -> list[Any]:
        """The levels, as numbers or booleans where a reader of the file would take them so."""
        if [level.lower() for level in self.levels] == ["false", "true"]:
            return [False, True]
        with contextlib.suppress(ValueError):
            if all(str(int(level)) == level for level in self.levels):
                return list(map(int, self.levels))
        return list(self.levels)


class Transformed(Variable):
    """Another variable, with other values."""

    def __init__(self, source: Variable, scale: Scale, values: Floats) -> None:
        super().__init__(scale, values)
        self.source, self.column, self.part = source, source.column, source.part
        self.is_adjusted |= source.part is not None


class Missingness(Transformed):
    """Whether a column's cell is missing."""

    def __init__(self, source: Variable) -> None:
        scale = Scale(source.scale.name, "boolean", 0.0, ("filled", "missing"))
        super().__init__(source, scale, ~source.present * 1.0)
        self.event = 1.0


class Indicator(Transformed):
    """Whether a category has one of its levels."""

    def __init__(self, source: Variable, level: float) -> None:
        scale = Scale(source.scale.name, "boolean", 0.0, ("any other", source.said(level)[1:-1]))
        super().__init__(source, scale, np.where(source.present, source.values == level, np.nan))
        self.level, self.is_adjusted = level, source.is_adjusted


class Adjusted(Transformed):
    """A column less what others account for, in its own units. A yes or no becomes a share."""

    is_adjusted = True

    def __init__(self, source: Variable, values: Floats) -> None:
        scale = Scale(source.scale.name, "number", 0.0, ()) if source.is_label else source.scale
        super().__init__(source, scale, values)
        self.stat, self.is_coordinate = source.stat, source.is_coordinate

    @property
    def is_label(self) -> bool:
        return False


def text_variable(column: Column, rows: Ints | slice, most_levels: int) -> Variable | None:
    if len(levels := levels_of(column)) > most_levels:
        return None
    scale = Scale(column.name, "text", 0.0, tuple(levels.sort()))
    return Variable(scale, level_numbers(column)[rows])
