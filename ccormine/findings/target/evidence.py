"""How each column goes with a target by itself, and whether chance could explain that."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.associations import associations
from ccormine.findings.basis import MOST_RESPONSES
from ccormine.findings.checks import FEWEST_MISSING, MOST_OF_A_KIND
from ccormine.findings.columns import Columns
from ccormine.findings.cycles import cycle_of
from ccormine.findings.finding import Finding
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.significance import PairTests
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Missingness, Variable

LEAST_STRENGTH_OF_MISSING = 0.005


@dataclass(eq=False)
class Evidence:
    x: Variable
    n: float
    is_independent: bool  # its rows, nearly
    strength: float
    correlation: float
    p: float
    q: float = 1.0  # among all the columns that were tried
    may_branch: bool = False  # its Ccor is more than a plain correlation would give
    cycle: Finding | None = None  # if it is a part of a date


def evidence_for(
    columns: Columns, tests: PairTests, target: Variable, apart: Collection[str]
) -> list[Evidence]:
    design, rules = tests.design, columns.rules
    units = [unit for unit in columns.units if not rules.covers(unit.column, target.column)]
    xs = [x for x in (*columns.variables, *units) if x.column not in apart]
    found = []
    if xs:
        matrix = associations(design, xs, [target])
        strengths, ps = matrix.strength[:, 0], matrix.p[:, 0]
        if target.is_nominal:  # only its commonest classes stand for it as y, so try it as x too
            turned = associations(design, [target], xs)
            ps = np.minimum(2 * np.minimum(ps, turned.p[0]), 1)
            strengths = turned.strength[0] if has_many_classes(target) else strengths
        excess = tests.scores.matrix(tests.group, [target, *xs], "score", 0.0)[0, 1:]
        excess *= matrix.is_independent[:, 0]
        for place, x in enumerate(xs):
            may_branch = bool(excess[place] > 0 and not (x.is_label or target.is_label))
            p = tests.p(x, target, float(ps[place]))
            p = min(p, tests.scan_scores(x, target)["p"]) if may_branch else p
            n, is_independent = matrix.n[place, 0], matrix.is_independent[place, 0]
            if n >= min(columns.min_n, matrix.n.max()):
                rho = matrix.correlation[place, 0]
                found.append(
                    Evidence(x, n, is_independent, strengths[place], rho, p, 1, may_branch)
                )
    for part in columns.date_parts:
        if cycle := cycle_of(design, part, target, level_among(len(columns.date_parts))):
            n = float(part.present.sum())
            found.append(
                Evidence(part, n, True, cycle.finding.strength, 0.0, cycle.p, cycle=cycle.finding)
            )
    for tested, q in zip(found, q_values(np.array([tested.p for tested in found])), strict=True):
        tested.q = float(q)
    return found


def has_many_classes(target: Variable) -> bool:
    """Then a strength is the share of the other column that the classes account for."""
    return target.is_nominal and len(target.distinct) > 2 * MOST_RESPONSES


def q_values(p: Floats) -> Floats:
    """Benjamini and Hochberg's."""
    order, q = np.argsort(-p), np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q


def missing_value_lines(
    tests: PairTests, target: Variable, evidence: Sequence[Evidence]
) -> list[Line]:
    """The columns whose missing values go with the target."""
    xs = [
        Missingness(tested.x)
        for tested in evidence
        if (target.present & ~tested.x.present).sum() >= FEWEST_MISSING and not tested.x.part
    ]
    if not xs or tests.design.residualizer:
        return []
    matrix = associations(tests.design, xs, [target])
    strengths = (matrix.strength * (matrix.p <= level_among(len(evidence))))[:, 0]
    leading = [
        xs[n]
        for n in np.argsort(-strengths, kind="stable")[:MOST_OF_A_KIND]
        if strengths[n] >= LEAST_STRENGTH_OF_MISSING
    ]
    found = filter(None, (best_finding(tests.design, x, target, True, False) for x in leading))
    return [Line(replace(tested, shape="gap", evidence=tested), aside="check") for tested in found]
