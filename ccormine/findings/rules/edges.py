"""equal and bound: many rows lie on the line y = x, or press against it from one side."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.rules.forms import scaled_text
from ccormine.findings.rules.rule import Rule, exceptions_text, share_text, spread_of
from ccormine.findings.variables import Variable

FEWEST_ROWS, FEWEST_VALUES = 40, 10
GOOD_SHARE, PEAK = 0.2, 5  # of the rows are equal, and so many times those that nearly are
MOST_SLACK = 0.005  # of y's spread, for a multiple that holds only to the rounding
HARDLY_EVER = 0.03
# Pairs at random would cross the edge at least so often, or one is simply larger.
CROSSING = 0.08
PRESSING, SHARP = 0.08, 6  # of the rows lie near the edge, and so many times those just beyond


def edge_rule(first: Variable, second: Variable, level: float) -> Rule | None:
    """`level` is the chance at which a cloud may pass for a bound."""
    rows = np.flatnonzero(first.present & second.present)
    if len(rows) < FEWEST_ROWS or min(len(first.distinct), len(second.distinct)) < FEWEST_VALUES:
        return None
    x, y = sorted((first, second), key=lambda v: (np.abs(v.values[rows]).mean(), v.name))
    if np.mean(y.values[rows] < x.values[rows]) > np.mean(y.values[rows] > x.values[rows]):
        x, y = y, x
    return equal_rule(x, y, rows) or bound_rule(x, y, rows, level)


def equal_rule(x: Variable, y: Variable, rows: Ints) -> Rule | None:
    across, up = x.values[rows], y.values[rows]
    # Rows at a pile, such as 0, are equal for another reason.
    is_telling = (across != commonest(across)) & (up != commonest(up))
    x_rounding, y_rounding = x.rounding[rows], y.rounding[rows]
    ratio = commonest_ratio(across, up)
    if np.mean(np.abs(up - ratio * across) <= 0.01 * np.abs(up) + y_rounding) < GOOD_SHARE:
        ratio = 1.0
    # The factor, how far off an equal row may be, and the step to the rows that nearly are.
    tries = [(factor, y_rounding / 2, 2 * y_rounding) for factor in dict.fromkeys((1.0, ratio))]
    if ratio != 1 and np.median(
        slack := y_rounding + abs(ratio) * x_rounding
    ) <= MOST_SLACK * spread_of(up):
        tries.append((ratio, slack, 2 * slack))
    for factor, slack, step in tries:
        distances = np.abs(up - factor * across)
        is_equal = distances <= slack * 1.0001
        equal, near = (
            np.count_nonzero(is_telling & flags)
            for flags in (is_equal, ~is_equal & (distances <= slack + step))
        )
        is_peak = equal >= max(GOOD_SHARE * is_telling.sum(), PEAK * near / 2, FEWEST_ROWS / 2)
        if (
            is_peak
            and is_equal.mean() >= GOOD_SHARE
            and len(np.unique(across[is_equal])) >= FEWEST_VALUES
        ):
            term = "−" * (factor < 0) + scaled_text(abs(factor), x.name)
            text = f"{y.name} equals {term}{share_text(is_equal)}"
            text += ", and is never less." if factor == 1 and (up >= across).all() else "."
            return Rule("rule", "equal", text, y, (x,), factor * x.values)
    return None


def commonest(values: Floats) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])


def commonest_ratio(across: Floats, up: Floats) -> float:
    """The middle of the tightest sixth of the ratios, to three digits."""
    is_usable = (across != 0) & (up != 0)
    ratios = np.sort(up[is_usable] / across[is_usable])
    if (count := len(ratios) // 6) < 2:
        return 1.0
    start = int(np.argmin((ratios[count:] - ratios[:-count]) / np.abs(ratios[count:])))
    return float(f"{ratios[start + count // 2]:.3g}")


def bound_rule(x: Variable, y: Variable, rows: Ints, level: float) -> Rule | None:
    across, up = x.values[rows], y.values[rows]
    holds = up >= across
    if holds.mean() < 1 - HARDLY_EVER or np.sort(up).searchsorted(across).mean() < CROSSING * len(
        rows
    ):
        return None
    # Skewed columns are close wherever both are small, so the upper half of x must press too.
    for some in (across >= np.median(across), across > across.min()):
        room = (up - across)[some]
        if len(room) < FEWEST_ROWS / 2:
            return None
        near = min(spread_of(room) / 2, spread_of(across[some]) / 2)
        inside, outside = (room >= 0) & (room <= near), (room < 0) & (room >= -near)
        if inside.sum() < max(PRESSING * len(room), SHARP * (outside.sum() + 1.5)):
            return None
        # The rows must go right up to the edge, and not fade out before it.
        if (
            np.count_nonzero(inside & (room <= near / 3)) < inside.sum() / 6
            or len(np.unique(across[some][inside])) < FEWEST_VALUES / 2
        ):
            return None
    # At the edge of a cloud, about a quarter of the rows that are near a line lie beyond it.
    if inside.sum() * np.log(4 / 3) - outside.sum() * np.log(SHARP) < -np.log(level):
        return None
    text = f"{y.name} is at least {x.name}{share_text(holds) or ' in every row'}."
    return Rule("rule", "bound", text + exceptions_text(holds, rows, [y, x]), y, (x,), x.values)
