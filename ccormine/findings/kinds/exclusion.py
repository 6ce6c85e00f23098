"""exclusion: each is often high, but hardly ever both."""

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description, Question, size_of
from ccormine.findings.scatter import Side

HIGH = 0.25  # of the way up a side's range
OFTEN, HARDLY_EVER = 0.15, 0.08  # of the rows, and of those that independence would put in both
FEWEST_EXPECTED = 8
ARM_RHO = 0.3  # a steady fall along an arm makes it a curve


def describe(question: Question) -> Description | None:
    scatter = max(question.ways, key=lambda way: way.y.name)
    x, y = scatter.x, scatter.y
    if scatter.rho > -0.1 or min(x.level_count, y.level_count) < 10:
        return None
    limits = limit_of(x), limit_of(y)
    x_high, y_high = x.values > limits[0], y.values > limits[1]
    both, expected = float(np.mean(x_high & y_high)), x_high.mean() * y_high.mean()
    if min(x_high.mean(), y_high.mean()) < OFTEN or both > HARDLY_EVER * expected:
        return None
    if expected * scatter.effective_n < FEWEST_EXPECTED - np.log(scatter.level) / 2:
        return None
    if min(scatter.rho_among(x_high), scatter.rho_among(y_high)) < -ARM_RHO:
        return None
    if not scatter.is_beyond_chance(gain := scatter.whole_gain, scatter.freedom):
        return None
    text = (
        f"{x.name} is above {x.variable.said(limits[0])} in {wording.percent(x_high.mean())} of "
        f"the rows, and {y.name} above {y.variable.said(limits[1])} in "
        f"{wording.percent(y_high.mean())}, but both in "
        f"{wording.percent(both) if both else 'none'}."
    )
    return Description(
        "exclusion", x.variable, y.variable, text, gain, size_of(gain), limits=limits
    )


def limit_of(side: Side) -> float:
    low, high = side.quantiles([0.05, 0.95])
    return side.variable.rounded(low + HIGH * (high - low))
