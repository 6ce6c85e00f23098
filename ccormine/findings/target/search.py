"""All that is said of a target: its leaks, and the columns that bear on it, alone or together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.checks import far_row_findings
from ccormine.findings.describer import Describer
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding, TargetSummary
from ccormine.findings.pair_scores import PairScores
from ccormine.findings.splits import MIXTURES
from ccormine.findings.study import Study
from ccormine.findings.survey import Survey
from ccormine.findings.target.leaks import leaks_of
from ccormine.findings.target.selection import Choice, choose
from ccormine.findings.target.target import Target
from ccormine.findings.target.together import interactions
from ccormine.findings.thresholds import CLEAR, FAINT, FEWEST_IN_A_GROUP, LEAST_ADDED, STRONG

MOST_CANDIDATES, MOST_LISTED, MOST_CHECKED = 1500, 300, 4  # columns
MOST_DESCRIBED = 12  # of the columns that are folded into one finding


def candidate_places(describer: Describer, scores: PairScores, target: int) -> list[int]:
    """The target and all other columns, or of too many those with the least p."""
    if (width := len(describer.job.columns)) <= MOST_CANDIDATES:
        return list(range(width))
    rows = scores.rows[scores.rows["group"] == describer.group]
    rows = rows[(rows["x"] == target) | (rows["y"] == target)]
    others = rows["x"].astype(np.int64) + rows["y"] - target
    return [target, *others[np.lexsort((-rows["ccor"], rows["p"]))][:MOST_CANDIDATES].tolist()]


def tell_target(study: Study, place: int, top: int) -> tuple[list[Finding], TargetSummary]:
    target = Target(study, place)
    strengths, name = target.strengths, target.variable.scale.name
    if len(target.side.distinct) < 2:  # in this group
        return [], TargetSummary(study.group, name, f"{name.strip()} does not vary.", 0.0, 0, [])
    leaks = list(leaks_of(study, target.variable, strengths))
    leaking = {study.index[own.scale.name] for found in leaks for own in (found.x, found.y)}
    others = sorted(strengths.keys() - leaking, key=lambda own: (-round(strengths[own], 9), own))
    leading = [own for own in others[:MOST_LISTED] if strengths[own] > 0]
    # Once one column is surely related, the others need only the usual level.
    is_open = any(study.stands_out(own, place) for own in leading[:FEWEST_IN_A_GROUP])
    related = [own for own in leading if is_open and study.stands_out(own, place, NOISE_LEVEL)]

    model = target.empty_model()
    chosen = {own.place: own for own in choose(target, model, others, set(related))}
    # One that adds nothing must be surely related, and in a way that a sentence can tell.
    listed = [own for own in related if own in chosen or target.can_tell(own)]
    terms = dict(column_findings(target, chosen, listed, top))
    echoes = {own for f in terms for found in f.members[1:] for own in study.pair_of(found)}
    paired = [
        own for own in others if own not in echoes and (own in chosen or study.is_original[own])
    ]
    together = dict(interactions(target, model, paired, list(chosen)))
    findings = in_order(target, terms, together)

    asides = [Finding(study.group, [own], "check") for own in leaks]
    by_gaps = (target.by_gaps(study.variables[own]) for own in others[:MOST_LISTED])
    gaps = sorted(filter(None, by_gaps), key=lambda own: -(own.strength or 0))
    asides += [Finding(study.group, [own], "check") for own in gaps[: 2 * MOST_CHECKED]]
    asides += far_row_findings(study, [(own, place) for own in list(chosen)[:MOST_CHECKED]])
    if study.frame.blocks is not None:
        doubtful = [o for o in leading if o not in (*related, *chosen) and strengths[o] >= FAINT**2]
        doubtful = [own for own in doubtful if study.is_original[own]]
        told = filter(None, map(target.alone, doubtful[: 2 * MOST_CHECKED]))
        asides += [study.finding(own, "chance") for own in told]
    named = set[str]()
    for finding in (*findings, *asides):
        finding.target = name
        named |= finding.names
    unrelated = [
        variable.name
        for own in sorted(set(others) - set(related), key=study.places.__getitem__)
        if (variable := study.variables[own]).scale.name not in named
        and study.scores_of(own, place).get("q", 0) > NOISE_LEVEL
        and strengths[own] < max(CLEAR**2 / len(target.rows), LEAST_ADDED)
    ]
    # A unit's own level cannot be known without any of its rows.
    by_blocks = not any(study.is_unit(study.variables[own]) for own in chosen)
    share = model.held_out(by_blocks) if findings else 0.0
    return findings + asides, TargetSummary(
        study.group, name, target.headline(), share, len(findings), unrelated
    )


def column_findings(
    target: Target, chosen: dict[int, Choice], related: list[int], top: int
) -> Iterator[tuple[Finding, list[Floats]]]:
    """The chosen columns, and then those that add nothing, each with its terms in the model.

    A column that adds next to nothing, and is close to one above, is folded into that.
    """
    study, places = target.study, list(dict.fromkeys([*chosen, *related]))
    if not places:
        return
    survey = Survey(target.frame, [study.variables[own] for own in places], FEWEST_IN_A_GROUP)
    links = np.where(survey.is_witness, survey.links, survey.strengths)
    homes: dict[int, tuple[Finding, list[Floats]]] = {}
    for own, place in enumerate(places):
        choice, nearest = chosen.get(place), sorted(homes, key=lambda other: -links[own, other])
        adds, bases = (choice.step.adds, [choice.basis]) if choice else (0.0, [])
        if nearest and links[own, nearest[0]] >= STRONG and adds < 2 * LEAST_ADDED:
            home, terms = homes[nearest[0]]
            home.members += filter(None, [echo_of(target, place, home)])
            terms += bases
        elif not top or len(homes) <= top:
            above = [study.variables[places[other]] for other in nearest if places[other] in chosen]
            found = target.alone(place) if place in related else None
            if above and choice and (not found or adds > 2 * target.strengths[place] + FAINT**2):
                found = target.allowing_for(place, above) or found
            elif above and found and found.shape not in ("fan", *MIXTURES):  # of the typical y
                change = target.change_of_trend(place, above, bool(choice))
                found = replace(found, text=found.text + change)
            if found := found or target.alone(place):
                homes[own] = study.finding(found), bases
                if choice and place not in related:
                    homes[own][0].p = choice.p
    yield from homes.values()


def echo_of(target: Target, place: int, home: Finding) -> Description | None:
    if len(home.members) <= MOST_DESCRIBED:
        return target.alone(place)
    x, y = target.study.variables[place], target.variable
    rho = target.study.scores_of(place, target.place)["spearman"]
    shape = "levels" if x.is_label or rho != rho else "rising" if rho > 0 else "falling"
    first = home.leader.y if home.leader.x.scale.name == y.scale.name else home.leader.x
    text = f"{x.name} says much the same as {first.name}."
    return Description(shape, x, y, text, strength=target.strengths[place])


def in_order(
    target: Target, columns: dict[Finding, list[Floats]], together: dict[Finding, list[Floats]]
) -> list[Finding]:
    """Two columns together come after their own findings, and before those that add little."""

    def set_adds(findings: list[Finding]) -> None:
        model = target.empty_model()
        for finding in findings:
            finding.adds = 0.0
            for basis in (columns | together)[finding]:
                model.take(step := model.step(basis))
                finding.adds += max(step.adds, 0)

    set_adds(findings := list(columns))
    for first in findings[:1]:  # the model may have given it finer terms, and so a fuller share
        if first.leader.x.present.all() and len(columns[first]) == 1 and not target.frame.allowance:
            first.members[0] = replace(first.leader, strength=first.adds)
    if together:
        paired = {name for own in together for name in own.names} - {target.variable.scale.name}
        least = min(own.adds or 0 for own in together)
        major = [own for own in findings if own.names & paired or (own.adds or 0) >= least]
        set_adds(findings := [*major, *together, *(own for own in findings if own not in major)])
    return findings
