"""A column at a lag."""

from ccormine.findings import wording
from ccormine.findings.variables import Transformed, Variable
from ccormine.pairs.shifting import Step, TimeGrid


class Delayed(Transformed):
    """A column, so many steps after each row."""

    is_adjusted = True

    def __init__(self, source: Variable, grid: TimeGrid, lag: int) -> None:
        super().__init__(source, source.scale, grid.shifted(source.values, lag))
        self.is_code, self.is_coordinate = source.is_code, source.is_coordinate
        self.grid, self.lag, self.delay = grid, lag, delay_text(lag, grid.step)


def delay_text(lag: int, step: Step, furthest: int | None = None) -> str:
    """Such as "5 months later", or "5 to 8 months later"."""
    size, unit = (step.size, step.unit) if step.unit else (1, "step")
    ends = sorted({abs(end) * size for end in (lag, furthest or lag)})
    amount = " to ".join(map(wording.number, ends))
    return f"{amount} {unit}{'s' * (ends != [1])} {'later' if lag > 0 else 'earlier'}"
