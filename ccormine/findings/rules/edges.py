"""equal and bound: many rows lie on the line y = x, or press against it from one side."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.rules.close_fits import quantiles
from ccormine.findings.rules.forms import scaled_text
from ccormine.findings.rules.rule import Rule, exceptions_text, middle_of, share_text, spread_of
from ccormine.findings.variables import Variable

FEWEST_ROWS, FEWEST_VALUES = 40, 10
LEAST_LINK, CLOSE_LINK = 0.25, 0.6  # |r| of a pair that may have an edge, or be a multiple
MOST_COMPARED, MOST_TRIED = 40, 8  # partners of one column
GOOD_SHARE, PEAK = 0.2, 5  # of the rows are equal, and so many times those that nearly are
MOST_SLACK = 0.005  # of y's spread, for a multiple that holds only to the rounding
HARDLY_EVER = 0.03
# Pairs at random would cross the edge at least so often, or one is simply larger.
CROSSING = 0.08
# Of the rows nearest to a line, this share lies beyond it: at a bound, and at the rim of a cloud.
BEYOND_A_BOUND, BEYOND_A_RIM = 0.03, 0.25
# A quarter of them lie within 1/4 of the furthest's distance if they go right up to the line, and
# within 1/2 if they fade out towards it.
FADING = 0.38


def likely_edges(values: Floats, links: Floats) -> Iterator[tuple[str, int, int]]:
    """The shape and places of each pair that, on a few rows, may be equal or bounded."""
    values = values.astype(np.float32)
    low, middle, high = quantiles(values, 0.15, 0.5, 0.85)
    # A column may often be a multiple of its closest partner.
    closest = links.argmax(axis=1)
    ratios = np.sort(np.where(values == 0, np.nan, values[closest] / values))
    ratios = np.column_stack((ratios, np.full(len(ratios), np.nan)))
    span = np.count_nonzero(~np.isnan(ratios), axis=1, keepdims=True) // 6 + 5
    places = np.arange(ratios.shape[1])
    later = np.take_along_axis(ratios, (places + span).clip(max=places[-1]), axis=1)
    is_multiple = (later - ratios < 0.003 * np.abs(later)).any(axis=1)
    for i in np.flatnonzero(is_multiple & (links.max(axis=1) >= CLOSE_LINK)).tolist():
        yield "equal", min(i, int(closest[i])), max(i, int(closest[i]))
    is_likely = np.triu((links >= LEAST_LINK) & (low[:, None] <= high) & (high[:, None] >= low))
    for i in np.flatnonzero(is_likely.any(axis=1)).tolist():
        others = np.flatnonzero(is_likely[i])
        others = others[np.argsort(-links[i, others], kind="stable")[:MOST_COMPARED]]
        room = values[others] - values[i]
        is_zero = room == 0
        above, below, equal = (flags.sum(axis=1) for flags in (room > 0, room < 0, is_zero))
        at_pile = is_zero[:, (values[i] == middle[i]) | (values[i] == 0)].sum(axis=1)
        n = above + below + equal
        is_ordered = np.minimum(above, below) <= HARDLY_EVER * n
        for j in others[equal - at_pile >= 0.15 * n][:MOST_TRIED].tolist():
            yield "equal", i, j
        for j in others[is_ordered][:MOST_TRIED].tolist():
            yield "bound", i, j


FEWEST_AT_A_BOUND, MANY_ROWS = 3, 300


def edge_rule(first: Variable, second: Variable, shape: str, level: float) -> Rule | None:
    """`level` is the chance at which a cloud may pass for a bound."""
    rows = np.flatnonzero(first.present & second.present)
    if len(rows) < FEWEST_ROWS:
        return None
    room = second.values[rows] - first.values[rows]
    is_larger = np.count_nonzero(room > 0) - np.count_nonzero(room < 0) or room.sum()
    x, y = (first, second) if is_larger >= 0 else (second, first)
    return equal_rule(x, y, rows) if shape == "equal" else bound_rule(x, y, rows, level)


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
    # Where x is at its least, as at 0, the bound says nothing.
    is_telling = across > across.min()
    if (
        np.count_nonzero(~holds) > HARDLY_EVER * np.count_nonzero(is_telling)
        or not is_sharp(across[is_telling], up[is_telling], x.rounding[rows[is_telling]], level)
        or np.sort(up).searchsorted(np.sort(across)).mean() < CROSSING * len(rows)
    ):
        return None
    # In a short table, two clouds may lie one above the other by luck. A true limit is reached.
    is_reached = np.count_nonzero((up == across) & is_telling) >= FEWEST_AT_A_BOUND
    if len(rows) < MANY_ROWS and not is_reached:
        return None
    text = f"{y.name} is at least {x.name}{share_text(holds) or ' in every row'}."
    text += exceptions_text(holds, rows, [y, x])
    return Rule("rule", "bound", text, y, (x,), x.values, is_partial=ever_falls(across, up))


def is_sharp(across: Floats, up: Floats, rounding: Floats, level: float) -> bool:
    """Whether the rows go right up to the line y = x and stop there, as those of a cloud do not."""
    for_one = math.log((1 - BEYOND_A_BOUND) / (1 - BEYOND_A_RIM))  # log likelihood ratios
    against_one = math.log(BEYOND_A_RIM / BEYOND_A_BOUND)
    count = math.ceil(max(-math.log(level) / for_one, 2 * math.sqrt(len(up))))
    if count > len(up) / 2:
        return False
    # Rounded rows are spread evenly over their step, so that a tie is just inside.
    room = up - across + 2 * rounding * (np.arange(1, len(up) + 1) * 0.618034 % 1)
    # Amounts are close wherever both are small, so their distance is taken over their size.
    room = room / (across + np.abs(up)) if across.min() > 0 else room
    nearest = np.argpartition(np.abs(room), count - 1)[:count]
    distances, beyond = np.abs(room[nearest]), np.count_nonzero(room[nearest] < 0)
    return bool(
        (count - beyond) * for_one - beyond * against_one >= min(-math.log(level), count * for_one)
        and np.partition(distances, count // 4)[count // 4] <= FADING * distances.max()
        and len(np.unique(across[nearest])) >= FEWEST_VALUES / 2
    )


def ever_falls(across: Floats, up: Floats) -> bool:
    """Whether the typical y clearly falls somewhere along x. A bound explains only a rise."""
    typical = np.array([middle_of(part) for part in np.array_split(up[across.argsort()], 7)])
    return bool((np.maximum.accumulate(typical) - typical).max() > spread_of(up) / 2)


def implied_by_others(rules: list[Rule]) -> list[Rule]:
    """Bounds that follow from a chain of two, and equalities that only close a ring of others."""
    above = {
        (rule.y, rule.xs[0])
        for rule in rules
        if rule.shape == "bound" or not (rule.y.values < rule.xs[0].values).any()
    }
    middles = {x for _, x in above}
    implied = [
        rule
        for rule in rules
        if rule.shape == "bound"
        and any((rule.y, m) in above and (m, rule.xs[0]) in above for m in middles)
    ]
    families = {variable: {variable} for rule in rules for variable in rule.variables}
    equalities = (rule for rule in rules if rule.shape == "equal")
    for rule in sorted(equalities, key=lambda rule: -np.sum(rule.y.values == rule.expected)):
        ours, theirs = families[rule.y], families[rule.xs[0]]
        if ours is theirs:
            implied.append(rule)
        families |= dict.fromkeys(itertools.chain(ours, theirs), ours | theirs)
    return implied
