"""pile: one value holds many rows that are out of line, and the rest are a plain trend."""

import numpy as np

from ccormine.findings import wording
from ccormine.findings.description import Description, Question, best_of, size_of
from ccormine.findings.scatter import Scatter, Side
from ccormine.messages.spelling import option

LEAST_RHO, FEWEST_OTHERS = 0.25, 30
LEAST_RISE = 0.08  # of |ρ|, once the pile is left out
LEAST_GAIN = 0.02


def describe(question: Question) -> Description | None:
    found = []
    for side in (question.scatter.x, question.scatter.y):
        way = next((way for way in question.ways if way.x is side), question.ways[0])
        found.append(piled(way, side))
    return best_of(*found)


def piled(scatter: Scatter, side: Side) -> Description | None:
    other = scatter.y if side is scatter.x else scatter.x
    if (value := side.pile()) is None or other.level_count < 5:
        return None
    rest = side.values != value
    if (others := np.count_nonzero(rest)) < max(FEWEST_OTHERS, 0.1 * scatter.n):
        return None
    rho = scatter.rho_among(rest)
    is_trend = abs(rho) >= max(LEAST_RHO, 3.5 * (scatter.design_effect / others) ** 0.5)
    if not is_trend or abs(rho) - np.sign(rho) * scatter.rho < LEAST_RISE:
        return None
    gain = scatter.gain_of_parts(scatter.tables_of(rest.astype(np.int64)))
    if gain < LEAST_GAIN or not scatter.is_beyond_chance(gain):
        return None
    variable = side.variable
    text = (
        f"{side.name} is {variable.said(value)} in {wording.percent(1 - others / scatter.n)} of "
        f"the rows. In the others {wording.moving('it', other.name, rho > 0)} (ρ "
        f"{wording.signed(rho)})."
    )
    if may_mark_a_gap(side, value):
        text += (
            f" If {variable.said(value)} marks a gap, give "
            f"{option('na_in', variable.scale.name, value)}."
        )
    x, y = scatter.x.variable, scatter.y.variable
    return Description("pile", x, y, text, gain, size_of(gain), value, subject=variable)


def may_mark_a_gap(side: Side, value: float) -> bool:
    """Whether it is 0 or less, and the other values keep away from it."""
    if side.variable.scale.kind != "number" or side.variable.scale.origin or value > 0:
        return False
    low, middle = np.quantile(side.values[side.values != value], [0.01, 0.5])
    step = np.diff(side.variable.distinct).min()
    return bool(low - value > max(0.12 * (middle - value), 3 * step))
