"""Columns that all but give a target away."""

from collections.abc import Iterator, Sequence

from ccormine.arrays import Floats
from ccormine.findings.columns import Columns
from ccormine.findings.design import Design
from ccormine.findings.finding import Finding
from ccormine.findings.models.choice import best_finding
from ccormine.findings.rules.rule import Rule
from ccormine.findings.target.evidence import has_many_classes
from ccormine.findings.variables import Missingness, Variable

# The strength from which x is a copy of a number, or a number or a category all but fixes a label.
COPY_OF_A_NUMBER, NUMBER_FIXES_A_LABEL, LABEL_FIXES_A_LABEL = 0.99, 0.95, 0.85
FEWEST_MISSING = 5
MOSTLY = 0.5
NEARLY_NEVER = 0.04


def leaks_by_rule(columns: Columns, target: Variable) -> Iterator[Finding]:
    """The terms of a formula for the target, or else the column that is made from it."""
    given_away: dict[str, Rule] = {}
    for rule in filter(columns.rules.leaks, columns.rules.rules):
        names = [variable.column for variable in rule.variables]
        if target.column in names and rule.shape in ("formula", "recode"):
            given_away |= dict.fromkeys(
                names if rule.y.column == target.column else [rule.y.column], rule
            )
    by_speaker = {columns.rules.speaker(name): rule for name, rule in given_away.items()}
    for name, x in columns.scanned.items():
        source = given_away.get(name) or by_speaker.get(columns.rules.speaker(name))
        if source and x is not target:
            yield Finding("leak", x, target, evidence=source)


def leaks_by_fit(
    design: Design, xs: Sequence[Variable], target: Variable, strengths: Floats
) -> Iterator[Finding]:
    for x, strength in zip(xs, strengths, strict=True):
        least = COPY_OF_A_NUMBER
        if target.is_label:
            least = NUMBER_FIXES_A_LABEL if x.stat == "median" else LABEL_FIXES_A_LABEL
        if (
            strength >= least
            and not has_many_classes(target)
            and x.present[target.present].mean() >= MOSTLY
        ):
            found = best_finding(design, x, target, True, False)
            if found and (target.is_label or found.shape in ("rising", "falling", "levels")):
                yield Finding("leak", x, target, found.statistics, found.strength, evidence=found)
        elif found := by_missing_values(design, x, target):
            yield Finding(
                "leak",
                x,
                target,
                found.statistics,
                found.strength,
                variant="missing",
                evidence=found,
            )


def by_missing_values(design: Design, x: Variable, target: Variable) -> Finding | None:
    """They leak if they account for most of the target, and one side has nearly one value."""
    missing = int((target.present & ~x.present).sum())
    if not target.is_label or min(missing, target.present.sum() - missing) < FEWEST_MISSING:
        return None
    found = best_finding(design, Missingness(x), target, True, False)
    if found is None or found.strength < MOSTLY:
        return None
    return (
        found
        if any(
            min(statistic.value, 1 - statistic.value) <= NEARLY_NEVER
            for statistic in found.statistics
        )
        else None
    )
