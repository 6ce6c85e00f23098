"""What can be said of a pair, once it has been checked on the rows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ccormine.findings.scatter import Scatter
from ccormine.findings.variables import Variable


@dataclass(frozen=True)
class Description:
    shape: str
    x: Variable
    y: Variable
    text: str
    gain: float  # how much of the pair's shape it accounts for; see `Scatter`
    size: float  # how plain to see it is, from 0 to 1
    at: float | None = None  # a value of x, or of `subject`
    split_by: Variable | None = None
    # The column that it is really about. All descriptions with one subject make one finding.
    subject: Variable | None = None
    limits: tuple[float, float] | None = None  # of x and of y, that the sentence names

    @property
    def sentence(self) -> str:
        """The text with a capital, unless it starts with a column's name."""
        names = (
            variable.scale.name.strip() for variable in (self.x, self.y, self.split_by) if variable
        )
        return (
            self.text
            if self.text.startswith(tuple(names))
            else self.text[0].upper() + self.text[1:]
        )


class Question(NamedTuple):
    """A pair to describe, and what its table allows."""

    scatter: Scatter
    ways: Sequence[Scatter]  # round, that it may be told
    splitters: Sequence[Variable]  # columns of few levels


Describer = Callable[[Question], Description | None]


def size_of(gain: float) -> float:
    """The correlation that holds as much information (Linfoot)."""
    return math.sqrt(1 - math.exp(-2 * max(gain, 0)))


def best_of(*found: Description | None) -> Description | None:
    """The one that accounts for most. Names settle a tie, so that the order of columns cannot."""
    return max(filter(None, found), key=lambda d: (round(d.gain, 9), d.y.name), default=None)


def is_stepped(way: Scatter) -> bool:
    """Whether x has far fewer values than y, as an age or a dose has beside an outcome."""
    return way.x.level_count <= min(way.y.level_count / 2, 100)
