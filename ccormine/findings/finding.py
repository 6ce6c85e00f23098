"""What was found of a pair, as numbers. `sentences.py` puts it into words."""

from dataclasses import dataclass
from typing import NamedTuple

from ccormine.arrays import Floats
from ccormine.findings.rules.rule import Rule
from ccormine.findings.statistic import Statistic
from ccormine.findings.variables import Variable

MONOTONE = ("rising", "falling", "curve", "plateau", "threshold")
TURNS = ("hump", "valley", "wave")
BRANCHES = ("fork", "cross", "ring")


class Curve(NamedTuple):
    """A fitted line, in the values of x and y. For a yes or no, y is a share."""

    x: Floats
    y: Floats
    level: float | None = None  # the value of `split_by` in the group that it is of


class Interval(NamedTuple):
    """A difference between two sets of rows, with its 95% interval."""

    difference: float
    low: float
    high: float


class AdjustedEffect(NamedTuple):
    """The difference that a sentence quotes, once another column is allowed for."""

    confounder: Variable
    interval: Interval
    is_ratio: bool  # the difference is of logs


class LevelsCompared(NamedTuple):
    number: int  # of which a sentence may quote only the highest and the lowest
    fewest_rows: int  # that a level needed, or 0 if none was left out


class Outlier(NamedTuple):
    row: int  # among the variables' rows
    number: int  # as the user counts it
    label: str | None


@dataclass(frozen=True, eq=False)
class Finding:
    shape: str
    x: Variable
    y: Variable
    statistics: tuple[Statistic, ...] = ()  # in the order in which the sentence quotes them
    strength: float = 0.0  # the share of y's variation that x accounts for
    # What it is ranked by: its strength, plus what a monotone fit misses or a third column adds.
    importance: float = 0.0
    is_plain: bool = True  # a correlation, or a summary by level, would show it
    variant: str = ""  # of a shape that has several, such as a threshold's "step" and "knee"
    at: float | None = None  # the value of x at which it turns or jumps
    jump: float | None = None  # in y
    curves: tuple[Curve, ...] = ()
    levels: LevelsCompared | None = None
    split_by: Variable | None = None
    contrast: Interval | None = None
    adjusted: AdjustedEffect | None = None
    given: tuple[str, ...] = ()
    lag_span: tuple[int, int] | None = None  # the nearest and furthest lags that fit about as well
    lag_profile: tuple[tuple[int, float], ...] = ()  # the strength at each lag near those
    outliers: tuple[Outlier, ...] = ()  # the furthest first
    others: tuple[Variable, ...] = ()  # of which the same is true as of y
    evidence: "Finding | Rule | None" = None  # for a leak or a pattern of missing values

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (self.x, self.y, *filter(None, [self.split_by]))
