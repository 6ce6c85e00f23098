"""What is said of groups: where each lies, and how it slopes."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.scatter import Scatter, Side
from ccormine.findings.variables import Variable

FEWEST_IN_A_GROUP, SMALLEST_GROUP = 8, 0.03
FEWEST_TO_CONTRAST = 20  # rows: the steepest of many small groups is mostly luck
CLEAR_RHO = 0.2
TELLS_X = 0.17  # the share of x's variance from which the groups' x is given too


class Level(NamedTuple):
    name: str
    size: int
    rho: float
    x: float  # the medians
    y: float


def levels_of(scatter: Scatter, splitter: Variable) -> list[Level]:
    codes = splitter.codes[scatter.rows]
    sizes = np.bincount(codes)
    (x_ranks, x), (y_ranks, y) = (within_levels(s, codes, sizes) for s in (scatter.x, scatter.y))
    xy, xx, yy = (
        np.bincount(codes, a * b)
        for a, b in ((x_ranks, y_ranks), (x_ranks, x_ranks), (y_ranks, y_ranks))
    )
    rho = xy / np.sqrt(np.maximum(xx * yy, 1e-9))
    fewest = max(FEWEST_IN_A_GROUP, SMALLEST_GROUP * scatter.n)
    figures = zip(splitter.distinct, *(own.tolist() for own in (sizes, rho, x, y)), strict=False)
    return [Level(splitter.said(value), *own) for value, *own in figures if own[0] >= fewest]


def within_levels(side: Side, codes: Ints, sizes: Ints) -> tuple[Floats, Floats]:
    """Each row's average rank in its level, less their mean, and each level's median."""
    keys, starts = codes * len(side.counts) + side.codes, sizes.cumsum() - sizes
    order, ranks = keys.argsort(), np.empty(side.n)
    keys = keys[order]
    ranks[order] = (keys.searchsorted(keys) + keys.searchsorted(keys, side="right")) / 2
    low, high = (side.values[order[starts + (sizes - less) // 2]] for less in (1, 0))
    return ranks - (starts + sizes / 2)[codes], (low + high) / 2


def is_clear(scatter: Scatter, level: Level) -> bool:
    return abs(level.rho) >= max(CLEAR_RHO, 2.5 * (scatter.design_effect / level.size) ** 0.5)


def slopes_text(levels: list[Level]) -> str:
    ordered = sorted((level.rho for level in levels), key=abs)
    ends = dict.fromkeys(map(wording.signed, (ordered[0], ordered[-1])))
    return f"ρ {' to '.join(ends)}"


def each(scatter: Scatter, splitter: Variable, levels: list[Level]) -> str:
    present = np.count_nonzero(np.bincount(splitter.codes[scatter.rows])[: len(splitter.distinct)])
    return f"each {'' if present == len(levels) else 'common '}{splitter.name}"


def reversal_text(scatter: Scatter, splitter: Variable, levels: list[Level]) -> str:
    whole = wording.moving(scatter.y.name, scatter.x.name, scatter.rho > 0)
    return (
        f"{whole} (ρ {wording.signed(scatter.rho)}), but within {each(scatter, splitter, levels)} "
        f"it {'falls' if scatter.rho > 0 else 'rises'} ({slopes_text(levels)})."
    )


def groups_text(
    scatter: Scatter, splitter: Variable, levels: list[Level], share_of_x: float
) -> str:
    x, y = scatter.x, scatter.y
    low, high = (pick(levels, key=lambda level: (level.y, level.x)) for pick in (min, max))
    sentences = [f"{splitter.name} parts the rows."]
    if abs(np.mean(y.values < high.y) - np.mean(y.values < low.y)) >= 0.15:
        places = [y.variable.about(level.y) for level in (low, high)]
        names = f"{y.name} is"
        if share_of_x >= TELLS_X:
            names = f"{y.name} and {x.name} are"
            places = [
                f"{at} and {x.variable.about(level.x)}"
                for at, level in zip(places, (low, high), strict=True)
            ]
        sentences = [
            (
                f"{splitter.name} parts the rows: {names} typically {places[0]} for {low.name}, "
                f"and {places[1]} for {high.name}."
            )
        ]
    return " ".join([*sentences, within_text(scatter, splitter, levels)])


def within_text(scatter: Scatter, splitter: Variable, levels: list[Level]) -> str:
    levels = [level for level in levels if level.rho] or levels  # a constant side has no slope
    x, y, clear = scatter.x.name, scatter.y.name, [is_clear(scatter, level) for level in levels]
    if len(levels) == 1:
        return f"For {levels[0].name}, ρ is {wording.signed(levels[0].rho)}."
    overall = f"against {wording.signed(scatter.rho)} over all rows"
    lowest, highest = (pick(levels, key=lambda level: level.rho) for pick in (min, max))
    if all(clear) and lowest.rho * highest.rho > 0:
        return (
            f"Within {each(scatter, splitter, levels)}, {wording.moving(y, x, lowest.rho > 0)} "
            f"({slopes_text(levels)}, {overall})."
        )
    large = [level for level in levels if level.size >= FEWEST_TO_CONTRAST]
    ends = (
        pick(large if len(large) > 1 else levels, key=lambda level: level.rho)
        for pick in (min, max)
    )
    first, second = sorted(ends, key=lambda level: -abs(level.rho))
    if not is_clear(scatter, first) or abs(first.rho) < 2 * CLEAR_RHO:
        return (
            f"Within {each(scatter, splitter, levels)}, ρ is {wording.signed(lowest.rho)} to "
            f"{wording.signed(highest.rho)}, {overall}."
        )
    other = "not clearly"
    if is_clear(scatter, second):
        other = "less so" if first.rho * second.rho > 0 else "falls" if second.rho < 0 else "rises"
    return (
        f"For {first.name}, {wording.moving(y, x, first.rho > 0)} (ρ "
        f"{wording.signed(first.rho)}), but {other} for {second.name} (ρ "
        f"{wording.signed(second.rho)})."
    )
