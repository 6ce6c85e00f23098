"""The main relations: families of near-copies, and the heaviest forest (Chow and Liu)."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from ccormine.arrays import Flags
from ccormine.findings import choosing, wording
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.study import Pair, Study
from ccormine.findings.thresholds import (
    ALIKE,
    COMMON,
    FAINT,
    FEW_VALUES,
    NEAR_COPY,
    PLAINER,
    STRONG,
)

MOST_FAMILIES, MOST_TRIED = 8, 400


def families_of(study: Study) -> list[list[int]]:
    """Columns that are each a near-copy of the first, largest first. Many need be less close."""
    survey, families = study.survey, list[list[int]]()
    is_free = study.is_original & [not own.is_label for own in study.variables]
    for least, fewest in ((NEAR_COPY**2, FEW_VALUES // 2), (NEAR_COPY, 3)):
        is_close = (
            (survey.r**2 >= least) & study.is_paired & (survey.n >= STRONG * survey.n.diagonal())
        )
        while True:
            closeness = (is_close & is_free) * survey.r**2 * is_free[:, None]
            first = int(closeness.sum(axis=1).round(4).argmax())
            others = np.flatnonzero(closeness[first]).tolist()
            if len(others) + 1 < fewest:
                break
            is_free[[first, *others]] = False
            families.append([first, *others])
    return sorted(families, key=lambda family: -len(family))


def family_finding(study: Study, family: list[int]) -> Finding:
    first, *others = family
    r, variables = study.survey.r[first], study.variables
    loosest = min(others, key=lambda own: abs(r[own]))
    rho = study.frame.everything.spearman(variables[first], variables[loosest])
    in_order = sorted(family, key=study.places.__getitem__)
    names = [variables[own].name for own in in_order]
    is_run = len(family) > 4 and np.ptp([study.places[own] for own in family]) == len(family) - 1
    is_run &= len({re.sub(r"\d+", "", name) for name in names}) == 1
    who = f"{names[0]} to {names[-1]}" if is_run else wording.some_of(names, FEW_VALUES * 2 // 3)
    how = "move together" if r[others].min() > 0 else "move together, some in reverse"
    text = (
        f"{who} {how}. The loosest, {variables[loosest].name}, has ρ {wording.signed(rho.value)} "
        f"with {variables[first].name}."
    )
    members = [
        Description(
            "rising" if r[own] > 0 else "falling",
            variables[first],
            variables[own],
            text,
            (rho,),
            strength=float(study.survey.links[first, own]),
        )
        for own in sorted(others, key=lambda own: (own != loosest, -abs(r[own])))
    ]
    for place, member in enumerate(members[1 : FEW_VALUES // 2], 1):
        own = study.describe(first, study.index[member.y.scale.name])
        members[place] = own if own and own.shape == "curve" else member
    is_sure = study.stands_out(first, loosest)
    return Finding(study.group, members, "main" if is_sure else "chance")


def is_worth_a_line(study: Study, x: int, y: int, is_last_chance: bool) -> bool:
    """Whether the pair's sentence shows in a plot, and tells something.

    A column that has no other line gets even a jagged course, or one that holds by definition.
    """
    if study.is_lagged(x, y) or (found := study.describe(x, y)) is None:
        return False
    is_trend = found.shape in ("rising", "falling") and study.survey.is_ordered[[x, y]].all()
    strength = study.survey.r[x, y] ** 2 if is_trend else max(found.strength or 0, found.size**2)
    is_jagged = found.shape in ("wave", "other") and choosing.merit(found) < FAINT
    is_dull = (is_jagged and not found.x.is_time) or study.stands_in_for_time(found)
    is_dull |= found.y.is_time and found.x.is_label and not found.x.is_time
    if all(own.is_binary and not own.is_unordered for own in (found.x, found.y)):
        # Of two dummies, one may only rule the other out.
        is_dull = strength < STRONG and any(figure.value in (0, 1) for figure in found.figures)
    least = COMMON - FAINT**2 if is_dull else ALIKE * FAINT**2
    return bool(strength >= least) and (is_last_chance or not is_dull)


class Forest:
    """Pairs join it strongest first, unless their columns are linked already."""

    def __init__(self, study: Study, families: list[list[int]]) -> None:
        self.study, self.survey = study, study.survey
        self.trees = np.arange(len(study.variables))
        self.best = np.zeros(len(study.variables))  # the strength of each column's best line
        for first, *others in families:
            for other in others:
                self.join(first, other)

    def join(self, x: int, y: int) -> None:
        self.trees[self.trees == self.trees[x]] = self.trees[y]
        self.best[[x, y]] = np.maximum(self.best[[x, y]], self.survey.links[x, y])

    def pairs(self, is_allowed: Flags, least: float) -> Iterator[Pair]:
        study, survey = self.study, self.survey
        # What rests on few of the rows counts for less.
        weights = survey.links * (survey.n / survey.n.diagonal().max()) ** FAINT
        is_allowed = is_allowed & np.outer(study.is_original, study.is_original)
        return study.ranked(weights * is_allowed * (survey.links >= least), 1e-9)

    def grow(self, is_allowed: Flags, for_unnamed: bool) -> Iterator[Pair]:
        study, tried = self.study, 0
        for x, y in self.pairs(is_allowed, FAINT**2):
            if self.trees[x] == self.trees[y] or (for_unnamed and self.best[[x, y]].all()):
                continue
            if study.is_ruled(x, y):
                self.join(x, y)
            elif (tried := tried + 1) > MOST_TRIED:
                return
            elif study.stands_out(x, y) and is_worth_a_line(study, x, y, for_unnamed):
                self.join(x, y)
                yield x, y

    def doubtful(self, is_allowed: Flags) -> Iterator[Pair]:
        """Pairs that chance could have made, but that are far stronger than a column's line."""
        study = self.study
        for x, y in itertools.islice(self.pairs(is_allowed, COMMON - FAINT**2), 10 * MOST_TRIED):
            best = self.best[[x, y]].min()
            is_new = self.survey.links[x, y] > max(PLAINER * best, STRONG * bool(best))
            is_new |= self.trees[x] != self.trees[y] and self.survey.links[x, y] >= STRONG
            if (
                is_new
                and not (study.is_ruled(x, y) or study.stands_out(x, y))
                and is_worth_a_line(study, x, y, not best)
            ):
                self.join(x, y)
                yield x, y


def direct_pairs(
    study: Study, families: list[list[int]], most: int
) -> tuple[list[Pair], list[Pair]]:
    """The pairs that stand out, strongest first, and strong ones that chance could have made.

    A column of many levels goes with everything, so it only joins columns that have no line yet.
    """
    forest = Forest(study, families)
    is_plain = np.logical_and.outer(study.survey.is_witness, study.survey.is_witness)
    both = forest.grow(is_plain, False), forest.grow(is_plain | True, True)
    direct = list(itertools.islice(itertools.chain(*both), most))
    doubtful = forest.doubtful(is_plain) if study.frame.blocks is not None else ()
    return direct, list(itertools.islice(doubtful, FEW_VALUES))
