"""exclusion: each is often high, but hardly ever both."""

from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags
from ccormine.findings.description import Description, size_beyond_line
from ccormine.findings.figures import Subset, spelt
from ccormine.findings.scatter import Prediction, Scatter, Side, means_by
from ccormine.findings.thresholds import BANDS, COMMON, FEW_VALUES, NOTABLE

TOP = 0.95  # the quantile that is told


@dataclass(frozen=True)
class Exclusion:
    scatter: Scatter
    is_high: Flags  # x
    parameters = 3

    def predict(self) -> Prediction:
        sides, scores = self.is_high.astype(np.int64), self.scatter.y.scores
        means = means_by(sides, scores)[sides]
        return Prediction(means, np.sqrt(means_by(sides, (scores - means) ** 2))[sides])

    def tell(self, rows: Subset) -> Description | None:
        x, y = self.scatter.x, self.scatter.y
        low, high = (rows.meeting(x.stretch_of(own)) for own in (~self.is_high, self.is_high))
        figures = low.quantile(y.variable, TOP), high.quantile(y.variable, TOP)
        tops = spelt(figures)
        text = (
            f"{x.name} and {y.name} are hardly ever both high: {TOP:.0%} of {y.name} is within "
            f"{tops[0]} where {low.where[-1].clause}, but within {tops[1]} at "
            f"{high.where[-1].text}."
        )
        size = size_beyond_line(self)
        at = high.where[-1].low
        return Description("exclusion", x.variable, y.variable, text, figures, size, at=at)


def fit(scatter: Scatter) -> Exclusion | None:
    x, y = scatter.x, scatter.y
    if scatter.rho >= 0 or min(len(x.distinct), len(y.distinct)) < FEW_VALUES:
        return None
    x_high, y_high = high_rows(x), high_rows(y)
    shares = x_high.mean(), y_high.mean()
    if min(shares) < 2 * NOTABLE or np.mean(x_high & y_high) > NOTABLE * np.prod(shares):
        return None
    # A plain cloud of mostly zeros has an empty corner too, but is looser.
    if "mean" in (x.variable.stat, y.variable.stat) and scatter.strength < COMMON:
        return None
    # A steady fall along an arm makes it a curve.
    if min(scatter.rho_among(x_high), scatter.rho_among(y_high)) < -BANDS:
        return None
    return Exclusion(scatter, x_high)


def high_rows(side: Side) -> Flags:
    low, high = side.quantiles([1 - TOP, TOP])
    return side.values > (1 - COMMON) * low + COMMON * high
