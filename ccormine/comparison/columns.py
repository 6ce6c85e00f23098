"""A column's changes as one difference, with its sentence."""

from collections import defaultdict

import numpy as np

from ccormine.comparison.changes import Change, counts_of, shares_of
from ccormine.comparison.difference import Difference
from ccormine.comparison.sides import Sides
from ccormine.comparison.stacking import contents
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import wording
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.statistic import Subset, formatted
from ccormine.findings.variables import DATETIME_KINDS, Missingness, Variable
from ccormine.mining.pictures import Scale
from ccormine.tables.table import Column

MOST_TOLD = 3
NEARLY = 0.8  # of the whole difference, for which one common number must account to be told


def column_difference(
    sides: Sides, variable: Variable, changes: list[Change], q: float
) -> Difference:
    """Tell the surest change, and each other one that would be listed by itself."""
    p = min(change.p for change in changes)
    changes = [change for change in changes if change.p <= max(p, p / q * NOISE_LEVEL)]
    changes.sort(key=lambda change: -change.size)
    by_kind, sentences = defaultdict[str, list[Change]](list), []
    for change in changes:
        by_kind[change.what].append(change)
    levels = [
        change
        for change in by_kind["level"]
        if variable.is_label or change.size >= NEARLY * changes[0].size
    ]
    # The levels that grew add up, and so do those that shrank.
    moves = np.diff(shares_of(counts_of(sides, variable)), axis=0)[
        0, [level.level for level in levels]
    ]
    size = max(changes[0].size, moves.clip(0).sum(), -moves.clip(max=0).sum())
    surest = min(by_kind["values"] + by_kind["spread"], key=lambda change: change.p, default=None)
    if surest and (surest.what == "values" or not levels):
        sentences.append(values_text(sides, variable, surest.what == "values"))
    if by_kind["range"] and not levels:
        sentences.append(range_text(sides, variable))
    if new := [
        change for change in by_kind["new"][:1] if not levels or change.size > 2 * levels[0].size
    ]:
        sentences.append(new_levels_text(sides, variable, new[0].level))
    elif levels:
        sentences.append(levels_text(sides, variable, levels[:MOST_TOLD]))
    is_of_missing = changes[0].what == "missing"
    if by_kind["missing"]:
        a, b = (wording.percent(1 - variable.present[half].mean()) for half in sides.halves)
        text = f"{variable.name} is missing in {sides.contrasted(f'{a} of the rows', b)}."
        sentences.insert(0 if is_of_missing else len(sentences), text)
    side = Variable(
        Scale(sides.title, "category", 0.0, sides.names), sides.marker.codes.astype(np.float64)
    )
    spec = PlotSpec(side, Missingness(variable) if is_of_missing else variable)
    is_drawn = is_of_missing or variable.scale.kind != "text"  # free text stays out of a page
    n_a, n_b = (int(variable.present[half].sum()) for half in sides.halves)
    text, name = " ".join(sentences), variable.scale.name
    return Difference(
        "column",
        sides,
        name,
        None,
        float(size),
        p,
        q,
        text,
        n_a,
        n_b,
        spec=spec if is_drawn else None,
    )


def new_levels_text(sides: Sides, variable: Variable, side: int) -> str:
    counts = counts_of(sides, variable)
    is_new = counts[1 - side] == 0
    share, example = (
        wording.percent(shares_of(counts)[side, is_new].sum()),
        (counts[side] * is_new).argmax(),
    )
    return (
        f"{variable.name} has levels {sides.phrases[side]} that it lacks "
        f"{sides.phrases[1 - side]}, such as {variable.said(variable.distinct[example])}. "
        f"They are in {share} of those rows."
    )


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
        is_mean = variable.stat == "mean" and variable.scale.kind not in DATETIME_KINDS
        verb = "averages" if is_mean else "is typically"
        return f"{variable.name} {verb} {sides.contrasted(a, b)}."
    for ends, part in (((0.1, 0.9), "four fifths"), ((0.01, 0.99), "98%")):
        said = formatted([half.quantile(variable, at) for half in halves for at in ends])
        if said[:2] != said[2:]:
            a, b = ("from {} to {}".format(*ends) for ends in (said[:2], said[2:]))
            return f"The middle {part} of {variable.name} run {sides.contrasted(a, b)}."
    return f"{variable.name} has much the same middle and range on both sides."


def levels_text(sides: Sides, variable: Variable, changes: list[Change]) -> str:
    shares, clauses = shares_of(counts_of(sides, variable)), list[str]()
    if (shares.max(axis=1) == 1).all():
        a, b = map(variable.said, variable.distinct[shares.argmax(axis=1)])
        return f"{variable.name} is always {sides.contrasted(a, b)}."
    for change in changes:
        a, b = map(wording.percent, shares[:, change.level])
        level = variable.said(variable.distinct[change.level])
        first = f"{variable.name} is {level} in {sides.contrasted(f'{a} of the rows', b)}"
        clauses.append(f"{level} in {a} and {b}" if clauses else first)
    return "; ".join(clauses) + "."


def unmatched_difference(sides: Sides, name: str, a: Column | None, b: Column | None) -> Difference:
    if a and b:
        text = f"{name} holds {sides.contrasted(contents(a), contents(b))}."
    else:
        text = f"{name} is only {sides.phrases[a is None]}."
    n_a, n_b = (part.n if part else 0 for part in (a, b))
    return Difference("column", sides, name, None, 1.0, text=text, n_a=n_a, n_b=n_b)
