"""Pairs in which one column follows the other, and how that is said."""

from dataclasses import replace

from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.figures import Subset
from ccormine.findings.variables import Variable
from ccormine.mining.lag_span import lag_span
from ccormine.pairs.shifting import Step, TimeGrid


class Delayed(Variable):
    """A column, so many steps after each row."""

    is_adjusted = True

    def __init__(self, original: Variable, grid: TimeGrid, lag: int) -> None:
        super().__init__(original.scale, grid.shifted(original.values, lag))
        self.is_code, self.is_place = original.is_code, original.is_place
        self.original, self.grid = original, grid
        self.lag, self.delay = lag, delay_text(lag, grid.step)


def delay_text(lag: int, step: Step, furthest: int | None = None) -> str:
    """Such as "5 months later", or "5 to 8 months later"."""
    size, unit = (step.size, step.unit) if step.unit else (1, "step")
    ends = sorted({abs(end) * size for end in (lag, furthest or lag)})
    amount = " to ".join(map(wording.number, ends))
    return f"{amount} {unit}{'s' * (ends != [1])} {'later' if lag > 0 else 'earlier'}"


def span_sentence(delayed: Delayed, other: Variable) -> str:
    """Which column leads, and the lags that fit about as well. Empty if one lag is clearly best."""
    nearest, furthest = lag_span(other.values, delayed.original.values, delayed.grid, delayed.lag)
    if nearest == furthest:
        return ""
    leader, follower = (other, delayed) if delayed.lag > 0 else (delayed, other)
    span = delay_text(abs(nearest), delayed.grid.step, abs(furthest))
    return f"{leader.name} leads, and {follower.name} follows {span}: those lags fit about as well."


def with_delay(found: Description, delayed: Delayed, other: Variable, rows: Subset) -> Description:
    """The description, with the delay between its columns told. Of a trend, that is the news."""
    if found.shape in ("rising", "falling"):
        rho = rows.spearman(found.x, found.y)
        trend = wording.moving(delayed.name, other.name, rho.value > 0)
        text = f"{trend}, {delayed.delay} (ρ {wording.signed(rho.value)})."
        found = replace(found, figures=(rho,), shape="rising" if rho.value > 0 else "falling")
    else:
        text = f"{found.text} {delayed.name} is taken {delayed.delay} than {other.name}."
    return replace(found, text=f"{text} {span_sentence(delayed, other)}".rstrip())
