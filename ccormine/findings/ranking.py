"""One list: the most important finding first, with what is alike folded, covering the table.

Models are fitted only as far down as the list is read. A candidate waits with its screening
score, is fitted when that is the best, and then waits with its finding's importance.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.candidates import STRONG, Candidate, PairSelection
from ccormine.findings.finding import BRANCHES, Finding
from ccormine.findings.folding import Folding
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.names import name_one_thing
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.variables import DATETIME_KINDS, Variable

# A line's importance is cut by this for each earlier line that has one of its columns, but no more
# than three times for one column, so that a table's main column can still have many lines.
DISCOUNT, MOST_DISCOUNTS = 0.7, 3
EXPECTED = 0.4  # the weight of a relation that is likely to hold by definition
NEAR_COPY = 0.9  # the strength from which two columns may well be one thing measured twice
MOSTLY_MISSED = 1.3  # an importance so many times the strength is no plain relation's
MOSTLY_A_TREND = 0.75
LEAST_IMPORTANCE, LEAST_IF_INDIRECT = 0.02, 0.06
MOST_SPLITS_TRIED = 6
# The fits that the first line may take, and each further one. They bound the time of a wide table.
FITS_AT_FIRST, FITS_A_LINE = 24, 4


class Ranking:
    def __init__(
        self, pairs: PairSelection, grouping_columns: Sequence[Variable], rules: RuleBook
    ) -> None:
        self.pairs, self.variables, self.tests = pairs, pairs.variables, pairs.tests
        self.grouping_columns, self.rules = grouping_columns, rules
        self.candidates = pairs.candidates(grouping_columns)
        self.folding = Folding(pairs, self.candidates)
        self.uses = np.zeros(len(self.variables))  # how many lines have had each, or one like it

    def lines(self, ready: Sequence[Line]) -> Iterator[Line]:
        """In order of rank. The `ready` lines, such as cycles, compete with the pairs."""
        self.leave_cycles_unbranched(ready)
        promises = np.array([self.promise(candidate) for candidate in self.candidates])
        is_direct = np.array([candidate.is_direct for candidate in self.candidates], np.bool_)
        # Each line that waits, with its candidate's number and its weighted importance.
        waiting: dict[Line, tuple[int | None, float]] = {
            line: (None, line.finding.importance) for line in ready
        }
        fits_left, by_split = FITS_AT_FIRST, dict[Variable, Line]()
        while True:
            waiting = {
                line: queued
                for line, queued in waiting.items()
                if queued[0] is None or not self.folding.is_done[queued[0]]
            }
            priorities = {
                line: round(importance, 6) * self.novelty(self.folding.places_of(line.finding))
                for line, (_, importance) in waiting.items()
            }
            best = max(priorities, key=priorities.__getitem__, default=None)
            is_open = ~self.folding.is_done & (fits_left > 0 or (is_direct & (best is None)))
            promised = promises * self.novelty(self.folding.ends) * is_open
            if promised.max(initial=0) > (priorities[best] if best else 0):
                number = int(promised.argmax())
                promises[number], fits_left = 0, fits_left - 1
                if line := self.fit(candidate := self.candidates[number]):
                    weight = self.pairs.coverage[
                        candidate.x, candidate.y
                    ] * EXPECTED ** is_expected(line.finding)
                    waiting[line] = number, line.finding.importance * weight
                continue
            if best is None:
                return
            if (done := waiting.pop(best)[0]) is not None:
                best.alike = self.folding.fold(done, best.finding)
            by = best.finding.split_by if best.finding.shape in ("reversal", "groups") else None
            if by and by_split.setdefault(by, best) is not best:
                by_split[by].alike += best.members  # one column that parts the rows is one story
                continue
            if best.finding.variant == "between":
                best.alike += self.same_clusters(best.finding)
            self.uses += self.folding.is_alike[self.folding.places_of(best.finding)].any(axis=0)
            fits_left = max(fits_left, 0) + FITS_A_LINE
            yield best

    def same_clusters(self, first: Finding) -> Iterator[Finding]:
        """The findings of the other pairs whose trend is made by the same groups."""
        for number, candidate in enumerate(self.candidates):
            if candidate.is_clustered and candidate.split_by is first.split_by:
                line = None if self.folding.is_done[number] else self.fit(candidate)
                if line and line.finding.variant == "between":
                    self.folding.is_done[number] = True
                    yield line.finding

    def leave_cycles_unbranched(self, ready: Sequence[Line]) -> None:
        """Along its date, a weekly cycle looks like two branches."""
        found = (member for line in ready for member in line.members if member.shape == "cycle")
        cyclic = {frozenset((finding.x.column, finding.y.column)) for finding in found}
        for candidate in self.candidates if cyclic else ():
            names = frozenset(
                (self.variables[candidate.x].column, self.variables[candidate.y].column)
            )
            candidate.may_branch &= names not in cyclic

    def novelty(self, places: Sequence[int] | np.ndarray) -> Floats:
        """Of some columns together, or of each pair in an array shaped (side, pair)."""
        return DISCOUNT ** self.uses[places].clip(max=MOST_DISCOUNTS).sum(axis=0)

    def promise(self, candidate: Candidate) -> float:
        """Its screening score, less what `is_expected` will take off if it turns out plain."""
        if candidate.confounder is not None and not (candidate.may_branch or candidate.split_by):
            return 0.0  # it can only be folded into another line
        x, y, strength = (
            self.variables[candidate.x],
            self.variables[candidate.y],
            self.pairs.strength[candidate.x, candidate.y],
        )
        is_straight = strength >= STRONG > 4 * self.pairs.nonlinear[candidate.x, candidate.y]
        is_plain = (
            is_straight or candidate.screening_score < MOSTLY_MISSED * strength
        ) and not candidate.split_by
        is_dull = is_plain and (strength >= NEAR_COPY or name_one_thing(x.name, y.name))
        return (
            candidate.screening_score
            * EXPECTED**is_dull
            / (1 + (candidate.confounder is not None and not candidate.split_by))
        )

    def fit(self, candidate: Candidate) -> Line | None:
        """The candidate's line, if it is worth one."""
        x, y, splits = (
            self.variables[candidate.x],
            self.variables[candidate.y],
            self.columns_to_split(candidate),
        )
        found = best_finding(self.tests.design, x, y, False, candidate.may_branch, splits)
        if found is None or (self.needs_direct_relation(found) and not candidate.is_direct):
            return None
        if (
            found.shape in ("rising", "falling")
            and found.importance < MOSTLY_A_TREND * found.strength
        ):
            return None  # most of it is some other shape, which no model could confirm
        line = Line(found, aside="main" if found.is_plain else None)
        if not found.split_by and found.shape not in (*BRANCHES, "fan"):  # those won their own test
            line.p = self.tests.p(x, y, candidate.p)
            if line.p > 2 * max(self.tests.level, candidate.p):
                return None
        if candidate.confounder is not None and not found.split_by:
            if found.shape not in BRANCHES:
                return None
            line.finding = replace(found, importance=found.importance / 2)
            line.explained_by = self.variables[candidate.confounder].column
        least = LEAST_IMPORTANCE if candidate.is_direct else LEAST_IF_INDIRECT
        return line if line.finding.importance >= least else None

    def needs_direct_relation(self, found: Finding) -> bool:
        """Other lines imply a plain trend, and the clusters of a column that has lines itself."""
        by = found.split_by if found.variant == "between" else None
        return found.is_plain or (by is not None and by.scale.name in self.folding.places)

    def columns_to_split(self, candidate: Candidate) -> list[Variable]:
        """The one that the screen chose, and those that go most closely with the pair."""
        ends = [self.variables[end] for end in (candidate.x, candidate.y)]

        def closeness(by: Variable) -> float:
            place = self.folding.places.get(by.scale.name)
            return (
                0.0
                if place is None
                else self.pairs.strength[place, [candidate.x, candidate.y]].sum()
            )

        def is_apart(by: Variable) -> bool:  # a date's own weekday may well split it
            return not any(
                end.scale.kind not in DATETIME_KINDS and self.rules.covers(by.column, end.column)
                for end in ends
            )

        columns = filter(is_apart, self.grouping_columns)
        return sorted(columns, key=lambda by: (by is not candidate.split_by, -closeness(by)))[
            :MOST_SPLITS_TRIED
        ]


def is_expected(found: Finding) -> bool:
    """Whether the columns are near copies or named alike, or one rules out the other's values."""
    is_along_time = found.x.is_clock and found.variant == "longer"
    if found.shape == "wave" and (found.x.scale.kind in DATETIME_KINDS or is_along_time):
        return True  # any series goes up and down
    if found.importance >= MOSTLY_MISSED * found.strength or found.split_by:
        return False
    is_never = any(
        statistic.stat != "median"
        and (statistic.value == 0 or (statistic.stat, statistic.value) == ("share", 1))
        for statistic in found.statistics
    )
    is_copy = found.strength >= NEAR_COPY and found.is_plain
    return is_copy or is_never or name_one_thing(found.x.name, found.y.name)
