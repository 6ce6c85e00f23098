"""The finding for one pair: which column is x, and which model is told."""

from collections.abc import Sequence
from dataclasses import replace

from ccormine.findings.contrasts import contrast_of
from ccormine.findings.design import Design
from ccormine.findings.finding import BRANCHES, MONOTONE, TURNS, Finding
from ccormine.findings.models import spread
from ccormine.findings.models.bends import Bends
from ccormine.findings.models.default import by_level
from ccormine.findings.models.piles import pile_off_trend
from ccormine.findings.models.splits import best_split
from ccormine.findings.names import is_outcome
from ccormine.findings.sample import PairSample, sample_of_pair
from ccormine.findings.variables import DATETIME_KINDS, Variable

# One way round is clearly better if it explains so many times as much, or leaves so little.
CLEARLY_STRONGER, CLEARLY_CLOSER = 1.3, 2
LEAST_NONLINEAR = 0.02  # of y's variation, for the other way round to be worth a fit
NOT_MONOTONE = (*TURNS, *BRANCHES, "fan")
CLOCK_MARGIN = 0.03  # of information, by which the other way round must beat a time or an age as x
STRONG, FEW_VALUES = 0.5, 30


def best_finding(
    design: Design,
    x: Variable,
    y: Variable,
    is_directed: bool = False,
    may_branch: bool = True,
    grouping_columns: Sequence[Variable] = (),
) -> Finding | None:
    """None if no model's statistics bear it out. Unless `is_directed`, y may become x.

    Branches are costly to fit, and are sought only if `may_branch`.
    """
    ways = ways_round(design, x, y, is_directed)
    if not ways:
        return None
    sample, found = ways[0], finding_of(ways[0], may_branch)
    for other in ways[1:]:
        is_bent = bool(found and found.shape in NOT_MONOTONE)
        if is_bent or other.strength - other.correlation**2 >= LEAST_NONLINEAR:
            rival = finding_of(other, may_branch or is_bent)
        else:
            rival = spread.branches(other) or spread.fan(other) if may_branch else None
        if rival and rival.shape in NOT_MONOTONE and is_better_way(other, rival, sample, found):
            sample, found = other, rival
    if found and found.shape in (*MONOTONE, "levels"):
        found = replace(found, contrast=contrast_of(sample, found.statistics[0].stat))
    if split := best_split(sample, found, grouping_columns):
        names_branches = found is not None and found.shape in BRANCHES
        curve = Bends(sample).finding() if names_branches and split.shape == "groups" else None
        if curve and curve.shape in TURNS:
            found = curve  # bands that turn together are first of all a turn
        elif not found or names_branches or split.importance > found.importance:
            found = split
    return found and replace(found, given=design.given)


def finding_of(sample: PairSample, may_branch: bool) -> Finding | None:
    if sample.x.is_label:
        return by_level(sample)
    if may_branch and (branched := spread.branches(sample)):
        return branched
    found = pile_off_trend(sample) or Bends(sample).finding()
    return found if found and not found.is_plain else spread.fan(sample) or found


def is_better_way(
    other: PairSample, rival: Finding, first: PairSample, found: Finding | None
) -> bool:
    """A funnel or a fork on its side is a valley, so two such shapes compete by information."""
    if (
        found
        and "ring" in (found.shape, rival.shape)
        and min(first.strength, other.strength) >= STRONG
    ):
        return found.shape == "ring"  # a true ring has no trend
    if found is None or found.shape not in NOT_MONOTONE:
        return found is None or found.is_plain or other.strength > first.strength
    are_continuous = all(spread.is_continuous(side, first) for side in (first.x, first.y))
    if not are_continuous:
        return False
    theirs, ours = (
        spread.information(way, finding.shape in BRANCHES)
        for way, finding in ((other, rival), (first, found))
    )
    return theirs > ours + CLOCK_MARGIN * first.x.is_clock


def ways_round(design: Design, x: Variable, y: Variable, is_directed: bool) -> list[PairSample]:
    """The pair with each column that can be x, the more natural first."""

    def has_levels(variable: Variable) -> bool:
        return variable.is_label and not variable.is_binary

    def is_possible(across: Variable, up: Variable) -> bool:
        is_for_x_only = up.part in ("hour", "weekday", "month") or up.scale.kind in DATETIME_KINDS
        return not (has_levels(up) and not across.is_label) and (
            not is_for_x_only or has_levels(across)
        )

    pairs = [pair for pair in ((x, y), (y, x)) if is_possible(*pair)] or [(x, y)]
    if is_directed:  # but a number is told for each class of a category
        pairs = pairs[:1] if has_levels(y) else [(x, y)]
    samples = filter(None, (sample_of_pair(design, *pair) for pair in pairs))
    ways = sorted(samples, key=lambda way: (-round(way.strength, 9), way.x.name))
    if len(ways) < 2:
        return ways
    if not (x.is_label or y.is_label):
        closer, looser = sorted(ways, key=lambda way: way.unexplained)
        if CLEARLY_CLOSER * closer.unexplained < looser.unexplained:
            return [closer, looser]
    if x.is_binary or y.is_binary or ways[0].strength <= CLEARLY_STRONGER * ways[1].strength:
        ways.sort(key=lambda way: precedence(way.x, way.y))
    return ways


def precedence(x: Variable, y: Variable) -> tuple[bool, bool, bool, int]:
    """Least for the column that people expect as x: a time, no outcome, or one of few values."""
    count = min(len(x.distinct), FEW_VALUES)
    # Of two categories, a share of the one with fewer levels is the shorter to tell.
    return (
        not (x.is_clock and len(x.distinct) > 2),
        is_outcome(x.name),
        y.is_nominal,
        -count if x.is_label and y.is_label else count,
    )
