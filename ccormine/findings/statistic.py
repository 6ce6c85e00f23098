"""The numbers that a sentence quotes. Each is computed from stated rows, never from a fit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings import wording
from ccormine.findings.derived import DatePart
from ccormine.findings.variables import DATETIME_KINDS, Adjusted, Indicator, Missingness, Variable


class Condition(NamedTuple):
    """The rows in which a column is from `low` to `high`, both included."""

    variable: Variable
    low: float
    high: float

    @property
    def text(self) -> str:
        """Such as "3 to 5", "4 or more" or "Adelie"."""
        variable, is_moment = self.variable, self.variable.scale.kind in DATETIME_KINDS
        if isinstance(variable, Missingness):
            return variable.levels[round(self.low)]
        if isinstance(variable, DatePart) and self.low < self.high:
            return f"{variable.label(self.low)} to {variable.label(self.high)}"
        low, high = map(variable.border, (self.low, self.high))
        if low == high:
            return low
        if self.low <= variable.distinct[0]:
            return f"{high} or {'earlier' if is_moment else 'less'}"
        if self.high >= variable.distinct[-1]:
            return f"{low} or {'later' if is_moment else 'more'}"
        return f"{low} to {high}"

    @property
    def place(self) -> str:
        """Such as "at 4 or more", or "between 3 and 5", which a "to" before it cannot confuse."""
        if self.variable.is_label:
            return f"for {self.text}"
        low, to, high = self.text.partition(" to ")
        return f"between {low} and {high}" if to else f"at {low}"

    @property
    def clause(self) -> str:
        return f"{self.variable.name} is {self.text}"

    def to_json(self) -> dict[str, Any]:
        variable, low, high = self
        if isinstance(variable, Missingness):
            if low:
                return {"in": [None]}
            low, high = variable.source.distinct[[0, -1]]
            variable = variable.source
        if variable.is_label:
            return {"in": [variable.cell(v) for v in variable.distinct if low <= v <= high]}
        return {"from": outward(variable.cell(low), -1), "to": outward(variable.cell(high), 1)}


def outward(end: Any, side: int) -> Any:
    """A long end of a range, moved out a hair, since readers differ in a number's last digit."""
    is_long = isinstance(end, float) and float(f"{end:.14g}") != end and abs(end) < 1e300
    return float(f"{end + side * abs(end) * 1e-13:.14g}") if is_long else end


class Statistic(NamedTuple):
    stat: str
    of: Variable
    where: tuple[Condition, ...]
    n: int
    value: float
    details: dict[str, Any]  # `level`, `at` or `with`
    is_adjusted: bool

    def to_json(self) -> dict[str, Any]:
        is_moment = self.of.scale.kind in DATETIME_KINDS and self.stat not in ("share", "spearman")
        is_value = self.stat in ("median", "mean", "quantile")
        value = self.value + is_value * self.of.scale.origin
        return {
            "stat": self.stat,
            "of": self.of.scale.name,
            **self.details,
            "where": {clause.variable.scale.name: clause.to_json() for clause in self.where},
            "n": self.n,
            "value": self.of.cell(self.value) if is_moment else value,
            **({"adjusted": True} if self.is_adjusted else {}),
        }


class Subset(NamedTuple):
    """Some of a group's rows, and the conditions that pick them from the file."""

    mask: Flags
    where: tuple[Condition, ...] = ()
    is_adjusted: bool = False  # no conditions can pick them

    def meeting(self, *conditions: Condition) -> "Subset":
        mask, is_adjusted = self.mask, self.is_adjusted
        for variable, low, high in conditions:
            mask = mask & (variable.values >= low) & (variable.values <= high)
            is_adjusted |= variable.is_adjusted
        return Subset(mask, self.where + conditions, is_adjusted)

    def at(self, variable: Variable, value: float) -> "Subset":
        return self.meeting(Condition(variable, value, value))

    def values(self, variable: Variable) -> Floats:
        return variable.values[self.mask & variable.present]

    def statistic(self, stat: str, of: Variable, n: int, value: float, **details: Any) -> Statistic:
        is_adjusted = self.is_adjusted or of.is_adjusted
        return Statistic(stat, of, self.where, n, float(value), details, is_adjusted)

    def typical(self, y: Variable, stat: str | None = None) -> Statistic:
        if y.stat == "share":
            return self.share(y, 1.0 if isinstance(y, Adjusted) else y.event)
        values, stat = np.sort(self.values(y)), stat or y.stat
        if not (n := len(values)):
            return self.statistic(stat, y, 0, math.nan)
        if stat == "median":  # by halves, since the largest floats cannot be added
            return self.statistic(stat, y, n, values[(n - 1) // 2] / 2 + values[n // 2] / 2)
        return self.statistic(stat, y, n, values.mean() if y.spread < 1e200 else (values / n).sum())

    def share(self, y: Variable, value: float) -> Statistic:
        values = self.values(y)
        hits = values if isinstance(y, Adjusted) else values == value
        share = min(max(hits.mean(), 0), 1) if len(values) else math.nan
        column, level = told_level(y, value)
        cell = None if isinstance(column, Missingness) else column.cell(level)
        return self.statistic("share", y, len(values), share, level=cell)

    def quantile(self, y: Variable, at: float) -> Statistic:
        values = self.values(y)
        value = 2 * np.quantile(values / 2, at) if len(values) else math.nan
        return self.statistic("quantile", y, len(values), value, at=at)

    def spearman(self, x: Variable, y: Variable) -> Statistic:
        both = self._replace(mask=self.mask & x.present & y.present)
        ranks = [average_ranks(both.values(side)) for side in (x, y)]
        both = both._replace(is_adjusted=self.is_adjusted or x.is_adjusted)
        rho = correlation(*ranks)
        return both.statistic("spearman", y, len(ranks[0]), rho, **{"with": x.scale.name})


def told_level(y: Variable, value: float) -> tuple[Variable, float]:
    """The column of the file, and its value, of which a share is told."""
    if isinstance(y, Adjusted):
        return told_level(y.source, y.source.event)
    return (y.source, y.level) if isinstance(y, Indicator) else (y, value)


def average_ranks(values: Floats) -> Floats:
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[codes]


def correlation(a: Floats, b: Floats) -> float:
    a, b = a - a.sum() / max(len(a), 1), b - b.sum() / max(len(b), 1)
    return float(a @ b / math.sqrt((a @ a) * (b @ b) or 1))


def formatted(statistics: Sequence[Statistic]) -> list[str]:
    """Statistics of one kind, with enough digits to tell them apart."""
    values, (stat, of, *_) = [statistic.value for statistic in statistics], statistics[0]
    if stat == "share":
        return list(map(wording.percent, values))
    if of.scale.kind == "duration" and len(
        set(texts := [of.about(value) for value in values])
    ) == len(values):
        return texts
    if of.scale.kind not in ("number", "duration") or of.scale.origin:
        return list(map(of.said, values))
    spread = min(of.spread, 3 * (max(values) - min(values))) or of.spread
    values = [
        0.0 if abs(v) < spread / 500 and not of.is_skewed and stat == "mean" else v for v in values
    ]
    # Three digits, but for a value that happens to lie near 0 in a column of either sign.
    coarsest = spread / 10 * (of.distinct[0] < 0)
    return [
        of.said(wording.to_precision(value, min(spread, max(0.15 * abs(value), coarsest))))
        for value in values
    ]
