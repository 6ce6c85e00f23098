"""Pairs in which one column follows the other, and how that is said."""

from dataclasses import replace

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.variables import Variable
from ccormine.pairs.shifting import Step, TimeGrid


class Delayed(Variable):
    """A column, so many steps after each row."""

    def __init__(self, original: Variable, grid: TimeGrid, lag: int) -> None:
        super().__init__(original.scale, grid.shifted(original.values[None], np.array([lag]))[0])
        self.is_code, self.is_place = original.is_code, original.is_place
        self.lag, self.delay = lag, delay_text(lag, grid.step)


def delay_text(lag: int, step: Step) -> str:
    """Such as "5 months later"."""
    size, unit = (abs(lag) * step.size, step.unit) if step.unit else (abs(lag), "step")
    return f"{wording.number(size)} {unit}{'s' * (size != 1)} {'later' if lag > 0 else 'earlier'}"


def with_delay(found: Description) -> Description:
    """The description, with any delay between its columns told."""
    if not isinstance(delayed := found.y if isinstance(found.y, Delayed) else found.x, Delayed):
        return found
    if found.shape in ("rising", "falling") and delayed is found.y:
        trend, _, rho = found.text.rpartition(" (ρ")
        return replace(found, text=f"{trend}, {delayed.delay} (ρ{rho}")
    other = found.x if delayed is found.y else found.y
    return replace(
        found, text=f"{found.text} {delayed.name} is taken {delayed.delay} than {other.name}."
    )
