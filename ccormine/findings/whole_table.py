"""What is said of one group of rows when there is no target."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Flags
from ccormine.findings.associations import associations
from ccormine.findings.candidates import LEAST_STRENGTH, STRONG, PairSelection
from ccormine.findings.checks import missing_value_lines, outlier_lines
from ccormine.findings.columns import Columns
from ccormine.findings.cycles import Cycle, cycle_of
from ccormine.findings.finding import TURNS
from ccormine.findings.folding import ALIKE
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.names import is_time_like
from ccormine.findings.ranking import Ranking
from ccormine.findings.significance import PairTests
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import DATETIME_KINDS, Variable

MOST_WITHIN_CHANCE, MOST_CHECKED = 6, 10  # pairs
MOST_CYCLES_TRIED = 60  # columns
IS_A_CLOCK = 0.99  # the strength of a cycle in a column that is only the time of day again
MOST_NAMED_UNITS = 100  # which of more is the highest says little
WEIGHT_OF_UNITS = 0.5  # that units differ is expected
MOST_FITTED_BY_UNIT = 12


def describe_table(
    columns: Columns, tests: PairTests, lagged: list[Line], top: int
) -> tuple[list[Line], list[str]]:
    """The lines, of which the listed ones are in order, and the columns that go with no other.

    One more than `top` are listed, if there are more.
    """
    variables, design = columns.variables, tests.design
    ready = [*lagged, *cycle_lines(columns, tests), *unit_lines(columns, tests)]
    if len(variables) < 2:
        return ready, []
    matrix = associations(design, variables, variables)
    is_allowed = columns.may_pair() & (matrix.n >= min(columns.min_n, matrix.n.max()))
    pairs = PairSelection(variables, matrix, is_allowed & ~is_lagged(variables, lagged), tests)
    listed = list(
        itertools.islice(
            Ranking(pairs, columns.grouping, columns.rules).lines(ready), top + 1 if top else None
        )
    )
    within_chance = [
        Line(found, aside="chance", p=candidate.p)
        for candidate in (
            pairs.within_chance()[:MOST_WITHIN_CHANCE]
            if design.groupings or design.is_series
            else ()
        )
        if (
            found := best_finding(
                design, variables[candidate.x], variables[candidate.y], may_branch=False
            )
        )
        and found.shape not in TURNS
    ]
    checked = [line.finding for line in listed[: min(top or MOST_CHECKED, MOST_CHECKED)]]
    checks = [*outlier_lines(columns, design, checked), *missing_value_lines(columns, tests)]
    told = {
        variable.column
        for line in (*ready, *listed, *within_chance)
        for found in line.members
        for variable in found.variables
    }
    told |= {
        variable.column
        for rule in columns.rules.rules
        if rule.xs
        for variable in rule.variables
        if variable.part is None and rule.shape != "dummies"
    }
    unrelated = [
        variable.name
        for variable, is_related in zip(variables, pairs.is_related.any(axis=0), strict=True)
        if not is_related
        and variable.column not in told
        and not (variable.part or "").startswith("since")
    ]
    return [*listed, *checks, *within_chance], unrelated


def is_lagged(variables: Sequence[Variable], lagged: list[Line]) -> Flags:
    names, flags = (
        [variable.scale.name for variable in variables],
        np.zeros((len(variables),) * 2, np.bool_),
    )
    for line in lagged:
        is_in = np.isin(names, [variable.scale.name for variable in line.finding.variables])
        flags |= np.outer(is_in, is_in)
    return flags


def cycle_lines(columns: Columns, tests: PairTests) -> Iterator[Line]:
    """One line for all the columns that share a cycle."""
    ys = [
        variable
        for variable in columns.variables
        if variable.scale.kind not in DATETIME_KINDS and not variable.is_time
    ][:MOST_CYCLES_TRIED]
    level = level_among(len(ys) * len(columns.date_parts))
    for part in columns.date_parts:
        found = (
            cycle_of(tests.design, part, y, level)
            for y in ys
            if not columns.rules.covers(part.column, y.column)
        )
        lines: list[tuple[Cycle, Line]] = []
        for cycle in sorted(filter(None, found), key=lambda cycle: -cycle.finding.importance):
            if cycle.finding.strength >= STRONG and is_time_like(cycle.finding.y.name, part.column):
                continue  # a time of day has a daily cycle
            if cycle.finding.strength >= IS_A_CLOCK and part.part == "hour":
                continue
            home = next(
                (line for first, line in lines if abs(cycle.likeness(first)) >= ALIKE), None
            )
            if home:
                home.alike.append(cycle.finding)
            else:
                lines.append((cycle, Line(cycle.finding, p=cycle.p)))
        yield from (line for _, line in lines)


def unit_lines(columns: Columns, tests: PairTests) -> Iterator[Line]:
    """For each kind of unit, one line of all the columns that differ between units."""
    for unit in columns.units:
        ys = [
            y
            for y in columns.variables
            if not (columns.rules.covers(unit.column, y.column) or y.is_time)
        ]
        if len(unit.distinct) > MOST_NAMED_UNITS or not ys:
            continue
        matrix = associations(tests.design._replace(groupings=(), is_series=False), [unit], ys)
        strengths = (matrix.strength * (matrix.p <= tests.level))[0]
        leading = [
            n
            for n in np.argsort(-strengths.round(5), kind="stable")[:MOST_FITTED_BY_UNIT]
            if strengths[n] >= LEAST_STRENGTH
        ]
        if found := [
            *filter(None, (best_finding(tests.design, unit, ys[n], True, False) for n in leading))
        ]:
            first = replace(found[0], importance=WEIGHT_OF_UNITS * found[0].importance)
            yield Line(first, found[1:], "main", float(matrix.p[0, leading[0]]))
