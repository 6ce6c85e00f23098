"""Columns that all but give a target away."""

from collections.abc import Iterator
from dataclasses import replace

from ccormine.findings import choosing
from ccormine.findings.description import Description
from ccormine.findings.rules.rule import Rule
from ccormine.findings.study import Study
from ccormine.findings.thresholds import FAINT, FEWEST_ROWS, LEAK, NEAR_COPY, STRONG
from ccormine.findings.variables import Gap, Variable


def leak_text(rule: Rule) -> str:
    how = "is partly given away by" if rule.shape in ("equal", "bound") else "can be computed from"
    if rule.shape in ("recode", "calendar") and not rule.is_copy:
        how = "is given away by"
    return f"the target {how} other columns: {rule.text}"


def leaks_of(study: Study, target: Variable, strengths: dict[int, float]) -> Iterator[Description]:
    """`strengths` has each other column's, by its place in the study."""
    original = study.rules.original
    by_rule = {original(name): rule for name, rule in given_away(study, target)}
    for place, strength in strengths.items():
        x = study.variables[place]
        least = LEAK if not target.is_label else NEAR_COPY ** (0.5 if x.stat == "median" else 1.5)
        # Parts of a date are known by their names, which prove nothing of the target.
        if (rule := by_rule.get(original(x.scale.name))) and (
            rule.shape != "calendar" or strength >= STRONG
        ):
            yield Description("leak", x, target, leak_text(rule), strength=strength)
        elif strength >= least and x.present[target.present].mean() >= STRONG:
            found = study.describe(place, study.index[target.scale.name])
            if found and (target.is_label or found.shape in ("rising", "falling", "levels")):
                yield as_leak(found, x.name, target)
        elif found := by_gaps(study, x, target):
            yield as_leak(found, f"whether {x.name} is filled", target)


def as_leak(found: Description, who: str, target: Variable) -> Description:
    text = f"{who} all but gives {target.name} away: {found.text}"
    return replace(found, shape="leak", text=text)


def given_away(study: Study, target: Variable) -> Iterator[tuple[str, Rule]]:
    """The terms of a formula for the target, or else the column that is made from it."""
    name = target.scale.name
    for rule in study.rules.rules:
        names = [own.scale.name for own in rule.variables]
        if name not in names or rule.shape not in ("formula", "recode", "calendar"):
            continue
        if rule.y.scale.name == name:
            yield from ((own, rule) for own in names if own != name)
        elif rule.shape != "calendar":
            yield rule.y.scale.name, rule


def by_gaps(study: Study, x: Variable, target: Variable) -> Description | None:
    """Gaps leak if they account for most of the target, and one side has nearly one value."""
    gaps = int((target.present & ~x.present).sum())
    if not target.is_label or min(gaps, target.present.sum() - gaps) < FEWEST_ROWS:
        return None
    scatter = study.frame.scatter(Gap(x), target)
    if scatter is None or scatter.strength < STRONG:
        return None
    found = choosing.describe(study.frame, [scatter])
    is_pure = found and any(min(own.value, 1 - own.value) <= FAINT**2 for own in found.figures)
    return found if is_pure else None
