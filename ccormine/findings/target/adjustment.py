"""What becomes of the difference that a sentence quotes, once another column is allowed for."""

from collections.abc import Sequence

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.basis import basis_with_missing, fitted_values
from ccormine.findings.contrasts import half_width, scaled
from ccormine.findings.design import Design
from ccormine.findings.finding import MONOTONE, AdjustedEffect, Finding, Interval
from ccormine.findings.sample import sample_of_pair
from ccormine.findings.variables import Variable

MOST_TRIED = 6  # of the columns above
# An adjustment is worth a sentence if it takes half of the difference away, or doubles it.
LEAST_CHANGE, MOST_REACH = 2, 1.5
LEAST_OVERLAP = 0.05  # of the variance of the two sides' indicator, that the other column leaves


def adjusted_effect(
    design: Design, found: Finding, above: Sequence[Variable]
) -> AdjustedEffect | None:
    """For the column that moves it most, by regression on the rows of its outer statistics."""
    x, y = found.x, found.y
    if (
        found.shape not in (*MONOTONE, "levels")
        or design.residualizer
        or (y.is_label and not y.is_binary)
    ):
        return None
    if not (sample := sample_of_pair(design, x, y)):
        return None
    first, last = (
        sample.all_rows.meeting(statistic.where[-1]).mask[sample.rows]
        for statistic in (found.statistics[0], found.statistics[-1])
    )
    rows, is_last = sample.rows[first | last], last[first | last]
    if min(first.sum(), last.sum()) < sample.fewest_rows:
        return None
    values, unit = (y.drawn(y.values), 1.0) if y.is_skewed else scaled(y)
    values = values[rows]
    raw = values[is_last].mean() - values[~is_last].mean()
    fits = [
        (
            *regression(is_last.astype(np.float64), values, basis_with_missing(variable, rows)),
            variable,
        )
        for variable in above[:MOST_TRIED]
    ]
    change, influences, confounder = max(
        fits, key=lambda fit: abs(fit[0] - raw), default=(raw, values, x)
    )
    if not raw or 1 / LEAST_CHANGE < change / raw < LEAST_CHANGE:
        return None
    clusters = sample.groupings[0][1].codes[rows] if sample.groupings else None
    # The highest and the lowest level were chosen by looking, so it must hold for any two.
    tests = len(x.distinct) * (len(x.distinct) - 1) // 2 if x.is_label else 1
    reach = half_width(influences, [~is_last, is_last], clusters, tests)
    if reach > MOST_REACH * max(abs(raw), abs(change)):  # it would say nothing
        return None
    return AdjustedEffect(
        confounder,
        Interval(*(unit * (change + offset) for offset in (0, -reach, reach))),
        y.is_skewed,
    )


def regression(side: Floats, y: Floats, basis: Floats) -> tuple[float, Floats]:
    """The coefficient of `side`, and how much each row moves it (Frisch, Waugh and Lovell)."""
    left, rest = (column - fitted_values(basis, column) for column in (side, y))
    if left.var() < LEAST_OVERLAP * side.var():  # the two sides cannot be compared at one value
        left, rest = side - side.mean(), y - y.mean()
    change = float(left @ rest / (left @ left))
    return change, left * (rest - change * left) / (left @ left) * np.sqrt(
        len(y) / max(len(y) - len(basis), 1)
    )
