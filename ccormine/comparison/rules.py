"""Formulas and bounds that hold on one side, and are broken or changed on the other."""

from collections.abc import Iterator

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.comparison.difference import Difference
from ccormine.comparison.sides import Sides
from ccormine.findings import wording
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.rules.book import find_rules
from ccormine.findings.rules.formulas import holding
from ccormine.findings.rules.rule import Rule, spread_of
from ccormine.findings.variables import Variable

CLOSE = 0.95  # of its own side's rows, within whose error a formula that is only close holds


def rule_differences(
    sides: Sides, variables: list[Variable], min_n: int
) -> Iterator[tuple[Difference, list[Variable]]]:
    """A test of each rule of either side, with its columns. Those of side a come first."""
    by_name = {variable.scale.name: variable for variable in variables}
    books: list[dict[frozenset[str], Rule]] = []
    for half in sides.halves:
        parts = [Variable(variable.scale, variable.values[half]) for variable in variables]
        rules = find_rules([part for part in parts if len(part.distinct) > 1], [], []).rules
        rules = [rule for rule in rules if rule.formula or rule.shape == "bound"]
        books.append({frozenset(v.scale.name for v in rule.variables): rule for rule in rules})
    for names in books[0] | books[1]:
        tests = []
        for side, book in enumerate(books):
            if rule := book.get(names):
                columns = [by_name[variable.scale.name] for variable in (rule.y, *rule.xs)]
                other = books[1 - side].get(names)
                tests.append((tested(sides, side, rule, other, columns, min_n), columns))
        yield from [(found, columns) for found, columns in tests if found][:1]


def tested(
    sides: Sides, side: int, rule: Rule, other: Rule | None, columns: list[Variable], min_n: int
) -> Difference | None:
    holds, rows, expected = rows_that_hold(sides, side, rule, columns)
    parts = np.split(holds, [rows.searchsorted(sides.n_a)])
    if min(map(len, parts)) < min_n:
        return None
    shares, (y, *xs) = [float(part.mean()) for part in parts], columns
    if other and shares[1 - side] < 0.5 and written(other) != written(rule):
        both = (written(rule), written(other))[:: -1 if side else 1]
        text = f"{sides.contrasted(*both)}."
    else:
        a, b = map(wording.percent, shares)
        text = f"{written(rule)} in {sides.contrasted(f'{a} of the rows', b)}."
    x = xs[0]
    if len(xs) > 1:
        name = f"{y.name}, by the formula {sides.phrases[side]}"
        x = Variable(y.scale._replace(name=name), np.where(np.isfinite(expected), expected, np.nan))
    spec = PlotSpec(x, y, marker=sides.marker, allows_logs=False)
    size, p = abs(shares[0] - shares[1]), sides.p_of(holds, rows)
    pair, (n_a, n_b) = (xs[0].scale.name, y.scale.name), map(len, parts)
    return Difference("rule", sides, *pair, size, p, None, text, n_a, n_b, spec=spec)


@np.errstate(all="ignore")  # a row in which the formula has no value is left out
def rows_that_hold(
    sides: Sides, side: int, rule: Rule, columns: list[Variable]
) -> tuple[Flags, Ints, Floats]:
    """Whether it holds in each row that has its columns, those rows, and y by the rule."""
    y, x = columns[:2]
    if rule.formula is None:
        rows = np.flatnonzero(x.present & y.present)
        return y.values[rows] >= x.values[rows], rows, x.values
    # Each side is rounded in its own way, and more or fewer digits break no rule.
    rounding = [
        np.concatenate([part.rounding for part in sides.split(column)]) for column in columns
    ]
    expected, slack = rule.formula.computed([column.values for column in columns], rounding)
    holds, rows = holding(y.values, rounding[0], expected, slack, spread_of(y.values[y.present]))
    if rule.formula.is_close:
        errors = np.abs(y.values - expected)[rows]
        holds |= errors <= np.quantile(errors[sides.marker.codes[rows] == side], CLOSE) * 2
    return holds, rows, expected


def written(rule: Rule) -> str:
    names = [variable.name for variable in (rule.y, *rule.xs)]
    if rule.formula is None:
        return "{} is at least {}".format(*names)
    return rule.formula.written(names, "is about" if rule.aside == "check" else "=")
