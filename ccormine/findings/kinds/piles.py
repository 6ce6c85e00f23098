"""pile: one value of x holds many rows that are out of line, and the rest are a plain trend."""

import math
from dataclasses import dataclass

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.figures import Condition, Subset
from ccormine.findings.kinds import course
from ccormine.findings.scatter import Prediction, Scatter, Side, chi_squared_tail, fitted
from ccormine.findings.thresholds import (
    CLEAR,
    COMMON,
    FAINT,
    FEWEST_IN_A_GROUP,
    MOST_BINS,
    NOTABLE,
    STRONG,
)
from ccormine.messages.spelling import option


@dataclass(frozen=True)
class Pile:
    scatter: Scatter
    value: float
    rho: float  # of the other rows
    rest: course.Course

    @property
    def parameters(self) -> int:
        return len(self.scatter.basis)

    def predict(self) -> Prediction:
        terms = np.vstack((self.scatter.basis, self.scatter.x.values == self.value))
        y = self.scatter.y
        means = fitted(terms, y.units)
        in_units = Prediction(means, np.std(y.units - means) + 0 * means, in_units=True)
        in_scores = Prediction(fitted(terms, y.scores))
        return (
            self.scatter.better(in_scores, in_units) if y.variable.stat == "median" else in_scores
        )

    def tell(self, rows: Subset) -> Description | None:
        scatter, value = self.scatter, self.value
        x, y = scatter.x.variable, scatter.y.variable
        others = x.distinct[x.distinct != value]
        rest = rows.meeting(Condition(x, others[0], others[-1]))
        if others[0] < value < others[-1]:  # no one range leaves the pile out
            rest = rest._replace(mask=rest.mask & (x.values != value), is_adjusted=True)
        share, rho = rows.share(x, value), rest.spearman(x, y)
        text = (
            f"{x.name} is {x.said(value)} in {wording.percent(share.value)} of the rows. In the "
            f"others {wording.moving(y.name, x.name, rho.value > 0)} "
            f"(ρ {wording.signed(rho.value)})."
        )
        if may_mark_a_gap(scatter.x, value):
            text += f" If {x.said(value)} marks a gap, give {option('na_in', x.scale.name, value)}."
        size = math.sqrt(abs(self.rho * (self.rho - scatter.rho)))
        curves = (self.rest.curve(),)
        return Description(
            "pile", x, y, text, (share, rho), size, curves=curves, at=value, subject=x
        )


def fit(scatter: Scatter) -> Pile | None:
    y = scatter.y.variable
    if (
        (value := scatter.x.pile()) is None
        or y.stat != "median"
        or y.is_clock
        or len(scatter.x.distinct) < MOST_BINS
    ):
        return None
    rest = scatter.x.values != value
    if (others := np.count_nonzero(rest)) < max(FEWEST_IN_A_GROUP, NOTABLE * scatter.n):
        return None
    rho = scatter.rho_among(rest)
    is_trend = chi_squared_tail(rho**2 * others / scatter.design_effect, 1) <= scatter.level
    # Out of line: the pile lies on the wrong side of the rows that are next to it.
    side = np.sign(rho * (value - np.median(scatter.x.values[rest] / 2) * 2))
    distances = np.abs(scatter.x.values / 2 - value / 2)
    near = rest & (distances <= np.quantile(distances[rest], 2 * NOTABLE))
    scores = scatter.y.scores
    back = side * (scores[near].mean() - scores[~rest].mean())
    error = math.sqrt(scatter.design_effect * (1 / near.sum() + 1 / (scatter.n - others)))
    is_out_of_line = back >= max(CLEAR * error * scores[near].std(), STRONG)
    line = (
        course.fit(scatter.among(rest))
        if is_trend and abs(rho) >= FAINT and is_out_of_line
        else None
    )
    is_plain = line and line.line.bend < COMMON
    return Pile(scatter, value, rho, line) if line and is_plain else None


def may_mark_a_gap(side: Side, value: float) -> bool:
    """Whether it is 0 or less, and the other values keep away from it."""
    if side.variable.scale.kind != "number" or side.variable.scale.origin or value > 0:
        return False
    low, middle = np.quantile(side.values[side.values != value] / 2, [0.01, 0.5]) - value / 2
    return bool(low > max(NOTABLE * middle, CLEAR * np.diff(side.distinct / 2).min()))
