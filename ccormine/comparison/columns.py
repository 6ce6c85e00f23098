"""Columns whose values, levels or gaps differ."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.comparison.difference import Difference
from ccormine.comparison.sides import Sides
from ccormine.comparison.stacking import contents
from ccormine.evidence.contrasts import FEATURES, SCORE, STEPS, WAVE
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import wording
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.statistic import Subset, formatted
from ccormine.findings.variables import MOMENTS, Missingness, Variable
from ccormine.mining.pictures import Scale
from ccormine.tables.table import Column

MOST_LEVELS = 100  # that are tested, by how much their shares differ
MOST_TOLD = 3
LEAST_COMMON_VALUE = 0.01  # of the rows, for one value of a number to be tested by itself
NEARLY = 0.8  # of the whole difference, for which one common number must account to be told
WAYS = ("values", "spread", "level", "gaps")


class Change(NamedTuple):
    """One way in which a column may differ."""

    what: str  # one of `WAYS`
    p: float
    size: float  # the share of the rows that would have to move
    level: int = 0  # a place among the distinct values


def changes_of(sides: Sides, variable: Variable) -> list[Change]:
    """Each p allows for the others (Bonferroni)."""
    rows, changes = np.flatnonzero(variable.present), list[Change]()
    shares = shares_of(sides, variable)
    if len(variable.distinct) > 1 and shares.any(axis=1).all():
        changes += changes_of_values(sides, variable, rows, shares)
    if 0 < len(rows) < len(sides.rows):
        a, b = (variable.present[half].mean() for half in sides.halves)
        p = sides.p_of(variable.present, np.arange(len(sides.rows)))
        changes.append(Change("gaps", p, abs(a - b)))
    tests = len(changes) + max(len(variable.distinct) - MOST_LEVELS, 0) * variable.is_label
    return [own._replace(p=min(own.p * tests, 1.0)) for own in changes]


def shares_of(sides: Sides, variable: Variable) -> Floats:
    """Of each distinct value, shaped (side, value)."""
    size = len(variable.distinct)
    counts = np.array([np.bincount(variable.codes[h], minlength=size)[:size] for h in sides.halves])
    return counts / counts.sum(axis=1, keepdims=True).clip(1)


def changes_of_values(
    sides: Sides, variable: Variable, rows: Ints, shares: Floats
) -> Iterator[Change]:
    codes, counts, moves = variable.codes[rows], variable.counts, shares[1] - shares[0]
    if variable.is_label:
        levels = np.argsort(-np.abs(moves), kind="stable")[:MOST_LEVELS].tolist()
        for level in levels if len(counts) > 2 else [int(variable.event == variable.distinct[1])]:
            yield Change("level", sides.p_of(codes == level, rows), abs(moves[level]), level)
        return
    steps = ((counts.cumsum() - counts / 2) / len(rows) * STEPS).astype(np.int64)[codes]
    below = moves.cumsum()
    yield Change("values", sides.p_of(FEATURES[SCORE, 0, steps], rows), np.abs(below).max())
    yield Change("spread", sides.p_of(FEATURES[WAVE, 0, steps], rows), np.abs(below).max())
    if counts[pile := int(counts.argmax())] >= max(
        LEAST_COMMON_VALUE * len(rows), 4 * np.median(counts)
    ):
        yield Change("level", sides.p_of(codes == pile, rows), abs(moves[pile]), pile)


def column_difference(
    sides: Sides, variable: Variable, changes: list[Change], q: float
) -> Difference:
    """Tell the surest change, and each other one that would be listed by itself."""
    p = min(own.p for own in changes)
    changes = [own for own in changes if own.p <= max(p, p / q * NOISE_LEVEL)]
    changes.sort(key=lambda own: -own.size)
    n_a, n_b = (int(variable.present[half].sum()) for half in sides.halves)
    by_kind = {kind: [own for own in changes if own.what == kind] for kind in WAYS}
    size, sentences = changes[0].size, []
    surest = min(by_kind["values"] + by_kind["spread"], key=lambda own: own.p, default=None)
    levels = [own for own in by_kind["level"] if variable.is_label or own.size >= NEARLY * size]
    if surest and (surest.what == "values" or not levels):
        sentences.append(values_text(sides, variable, surest.what == "values"))
    if levels:
        sentences.append(levels_text(sides, variable, levels[:MOST_TOLD]))
    if by_kind["gaps"]:
        a, b = (wording.percent(1 - variable.present[half].mean()) for half in sides.halves)
        text = f"{variable.name} is missing in {sides.contrasted(f'{a} of the rows', b)}."
        sentences.insert(0 if changes[0].what == "gaps" else len(sentences), text)
    elif is_counter(variable):  # next month has other dates, and other serial numbers
        size, sentences = 0.0, [range_text(sides, variable)]
    side = Variable(
        Scale(sides.title, "category", 0.0, sides.names), sides.marker.codes.astype(np.float64)
    )
    spec = PlotSpec(side, Missingness(variable) if changes[0].what == "gaps" else variable)
    text, name = " ".join(sentences), variable.scale.name
    return Difference("column", sides, name, None, size, p, q, text, n_a, n_b, spec=spec)


def is_counter(variable: Variable) -> bool:
    """Whether it is a date, or whole numbers that only rise from row to row."""
    if variable.scale.kind in ("date", "datetime"):
        return True
    return variable.is_whole and bool((np.diff(variable.values) > 0).all())


def range_text(sides: Sides, variable: Variable) -> str:
    a, b = (
        "from {} to {}".format(*map(variable.said, part.distinct[[0, -1]]))
        for part in sides.split(variable)
    )
    return f"{variable.name} runs {sides.contrasted(a, b)}."


def values_text(sides: Sides, variable: Variable, is_shift: bool) -> str:
    """By the first figures that show it: the middle, the middle half, or the tails."""
    halves = [Subset(sides.marker.codes == side) for side in (0, 1)]
    a, b = formatted([half.typical(variable) for half in halves])
    if is_shift and a != b:
        is_mean = variable.stat == "mean" and variable.scale.kind not in MOMENTS
        verb = "averages" if is_mean else "is typically"
        return f"{variable.name} {verb} {sides.contrasted(a, b)}."
    for ends, part in (((0.1, 0.9), "four fifths"), ((0.01, 0.99), "98%")):
        said = formatted([half.quantile(variable, at) for half in halves for at in ends])
        if said[:2] != said[2:]:
            a, b = ("from {} to {}".format(*own) for own in (said[:2], said[2:]))
            return f"The middle {part} of {variable.name} run {sides.contrasted(a, b)}."
    return f"{variable.name} has much the same middle and range on both sides."


def levels_text(sides: Sides, variable: Variable, changes: list[Change]) -> str:
    shares, clauses = shares_of(sides, variable), list[str]()
    if (shares.max(axis=1) == 1).all():
        a, b = map(variable.said, variable.distinct[shares.argmax(axis=1)])
        return f"{variable.name} is always {sides.contrasted(a, b)}."
    for own in changes:
        a, b = map(wording.percent, shares[:, own.level])
        level = variable.said(variable.distinct[own.level])
        first = f"{variable.name} is {level} in {sides.contrasted(f'{a} of the rows', b)}"
        clauses.append(f"{level} in {a} and {b}" if clauses else first)
    return "; ".join(clauses) + "."


def unmatched_difference(sides: Sides, name: str, a: Column | None, b: Column | None) -> Difference:
    if a and b:
        text = f"{name} holds {sides.contrasted(contents(a), contents(b))}."
    else:
        text = f"{name} is only {sides.phrases[a is None]}."
    n_a, n_b = (own.n if own else 0 for own in (a, b))
    return Difference("column", sides, name, None, 1.0, text=text, n_a=n_a, n_b=n_b)
