"""All that is said of a target. Each other column gets a line, is folded into one, or is weak."""

from collections.abc import Iterator

import numpy as np

from ccormine.findings.checks import outlier_lines
from ccormine.findings.columns import Columns
from ccormine.findings.finding import BRANCHES, Finding
from ccormine.findings.line import Line, TargetSummary
from ccormine.findings.models.choice import best_finding
from ccormine.findings.significance import PairTests
from ccormine.findings.target.drivers import Drivers
from ccormine.findings.target.evidence import Evidence, evidence_for, missing_value_lines
from ccormine.findings.target.leaks import leaks_by_fit, leaks_by_rule
from ccormine.findings.variables import Variable

MOST_CLOSEST, MOST_CHECKED = 3, 4
CLOSE_Q = 0.1  # twice as many of the closest are described, if they have such a q
STRONG = 0.25  # the strength from which a relation is reported even if chance could make it


def describe_target(
    columns: Columns, tests: PairTests, target: Variable, lagged: list[Line], top: int
) -> tuple[list[Line], TargetSummary]:
    """The lines, with the listed ones in order: more than `top`, if there are more."""
    design, summary = tests.design, TargetSummary(introduction(tests, target), 0)
    if len(target.distinct) < 2:  # in this group
        return [], summary
    leaks = list(leaks_by_rule(columns, target))
    apart = {
        target.column,
        *(leak.x.column for leak in leaks),
        *(line.finding.x.column for line in lagged),
    }
    evidence = evidence_for(columns, tests, target, apart)
    leaks += leaks_by_fit(
        design,
        [tested.x for tested in evidence],
        target,
        np.array([tested.strength for tested in evidence]),
    )
    evidence = [tested for tested in evidence if all(tested.x is not leak.x for leak in leaks)]
    drivers = Drivers(tests, target, evidence, columns.units)
    listed = [*lagged, *drivers.lines(top)]
    checks = [
        *missing_value_lines(tests, target, evidence),
        *outlier_lines(columns, design, [line.finding for line in listed[:MOST_CHECKED]]),
    ]
    told = {
        variable.scale.name
        for line in listed
        for found in line.members
        for variable in found.variables
    }
    rest = [tested for tested in evidence if tested.x.scale.name not in told]
    is_cut = bool(top) and len(listed) > top
    faint = [] if is_cut else [tested for tested in rest if tested.x in drivers.related]
    weak = list(weak_lines(tests, target, rest, faint, is_alone=not listed, wants_all=not top))
    weak += [] if top else represented_lines(columns, target, [*listed, *weak, *map(Line, leaks)])
    summary.candidates, summary.lines = len(evidence), len(listed)
    summary.together = 0.0 if lagged else drivers.together  # the model holds no column at a lag
    summary.faint = [tested.x.name for tested in faint]
    summary.unrelated = [
        tested.x.name
        for tested in sorted(rest, key=lambda tested: tested.x.name)
        if tested.x not in drivers.related and not tested.cycle
    ]
    lines = [*(Line(leak, aside="check") for leak in leaks), *listed, *checks, *weak]
    for line in lines:
        line.target = target.column
    return lines, summary


def introduction(tests: PairTests, target: Variable) -> Finding:
    rows, statistics = tests.design.rows, []
    if target.is_label and not target.is_binary:
        commonest = target.distinct[np.argsort(-target.counts, kind="stable")[:4]]
        statistics = [rows.share(target, level) for level in commonest.tolist()]
    elif len(target.distinct) > 1:
        statistics = [rows.typical(target)]
    return Finding("target", target, target, tuple(statistics))


def weak_lines(
    tests: PairTests,
    target: Variable,
    rest: list[Evidence],
    faint: list[Evidence],
    is_alone: bool,
    wants_all: bool,
) -> Iterator[Line]:
    """If no column has a line, the closest are described. So are strong but doubtful ones."""
    for place, tested in enumerate(sorted(rest, key=lambda tested: (tested.p, tested.x.name))):
        is_doubtful = (
            tested.strength >= STRONG and tested not in faint and not tested.is_independent
        )
        found = None
        if is_doubtful or (is_alone and place < MOST_CLOSEST * (1 + (tested.q <= CLOSE_Q))):
            found = best_finding(tests.design, tested.x, target, True, False)
        if found and found.shape not in BRANCHES:
            yield Line(found, aside="chance" if is_doubtful else "weak", p=tested.p, q=tested.q)
        elif wants_all:
            unlisted = Finding(
                "other",
                tested.x,
                target,
                strength=tested.strength,
                variant="faint" if tested in faint else "chance",
            )
            yield Line(unlisted, aside="weak", p=tested.p, q=tested.q)


def represented_lines(columns: Columns, target: Variable, lines: list[Line]) -> Iterator[Line]:
    """For the columns that another one speaks for, or that could not be tried."""
    told = {
        variable.column
        for line in lines
        for found in line.members
        for variable in (found.x, found.y)
    }
    joined = {
        member.column: variable for variable in columns.variables for member in variable.members
    }
    for name, x in columns.scanned.items():
        speaker = joined.get(name) or columns.scanned.get(columns.rules.speaker(name), x)
        if name not in told and x is not target and name not in columns.rules.identifiers:
            variant, others = ("untested", ()) if speaker is x else ("represented", (speaker,))
            yield Line(Finding("other", x, target, variant=variant, others=others), aside="weak")
