"""What is said of groups: where each lies, and how it slopes."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags
from ccormine.findings import wording
from ccormine.findings.scatter import Scatter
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
    codes, levels = splitter.codes[scatter.rows], []
    sizes = np.bincount(codes)[: len(splitter.distinct)]
    for code in np.flatnonzero(sizes >= max(FEWEST_IN_A_GROUP, SMALLEST_GROUP * scatter.n)):
        own: Flags = codes == code
        x, y = (float(np.median(side.values[own])) for side in (scatter.x, scatter.y))
        name = splitter.said(splitter.distinct[code])
        levels.append(Level(name, int(sizes[code]), scatter.rho_among(own), x, y))
    return levels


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
