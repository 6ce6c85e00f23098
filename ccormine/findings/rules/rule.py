"""Something that holds by the way a table was made."""

from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings import wording
from ccormine.findings.rules.forms import Formula
from ccormine.findings.variables import Variable
from ccormine.messages.phrases import counted


@dataclass(frozen=True, eq=False)
class Rule:
    aside: str  # rule, layout, or check for a formula that is only close
    shape: str
    text: str
    y: Variable
    xs: tuple[Variable, ...]  # each makes a pair with y
    expected: Floats | None = None  # y by the rule, in each row
    is_copy: bool = False  # y says just what its one x does
    is_coarser: bool = False  # y is its one x cut into bands, or a dummy for some of its values
    is_partial: bool = False  # the pair has a shape that this leaves untold
    has_exceptions: bool = False
    formula: Formula | None = None  # whose places are y and then the xs

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (*self.xs, self.y)


def spread_of(values: Floats) -> float:
    """About the sd, but unmoved by a few wild values."""
    low, high = np.sort(values)[[len(values) // 20, -1 - len(values) // 20]]
    return float(values.clip(low, high).std() or values.std())


def middle_of(values: Floats) -> float:
    """The upper median, which on a few rows costs a tenth of `np.median`."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def exceptions_text(holds: Flags, rows: np.ndarray, shown: list[Variable]) -> str:
    """How many of these rows break a rule, and the first that does."""
    if holds.all():
        return ""
    first, count = int(rows[holds.argmin()]), int(np.count_nonzero(~holds))
    cells = ", ".join(f"{v.name} {v.said(float(f'{v.values[first]:.10g}'))}" for v in shown)
    verb, which = ("breaks", "") if count == 1 else ("break", "the first is ")
    number = first + 1 if (numbers := shown[0].row_numbers) is None else numbers[first]
    return f" {counted(count, 'row')} {verb} it: {which}row {number:,} ({cells})."


def share_text(holds: Flags) -> str:
    return "" if holds.all() else f" in {wording.percent(float(holds.mean()))} of the rows"
