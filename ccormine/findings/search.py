"""From the pairs that are worth a look to findings, in order."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ccormine.findings.describer import GroupDescriber
from ccormine.findings.description import Description
from ccormine.findings.folding import Finding, FindingGrouper, Member, by_merit
from ccormine.findings.likeness import Likeness
from ccormine.measures.registry import LAG
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job
from ccormine.mining.scored import Rows
from ccormine.options import TOP_FINDINGS, ScoreOptions

if TYPE_CHECKING:
    from ccormine.findings.rules.book import RuleBook

# Every kind is tried on so many pairs, and on so many more for each finding.
SEARCHED, SEARCHED_PER_FINDING = 150, 4
# After that, a pair is only tried as one more of a large finding, until so many in a row are not.
MOST_MISSES = 30


class Search:
    def __init__(
        self, job: Job, options: ScoreOptions, level: float, rules: "RuleBook | None" = None
    ) -> None:
        self.job, self.likeness, self.rules = job, Likeness(job, options), rules
        self.describer: Callable[[int], GroupDescriber] = functools.cache(
            lambda group: GroupDescriber(job, group, options, level, rules)
        )

    def in_order(self, rows: Rows) -> Rows:
        """By score. Names settle a tie, so that the order of the columns cannot."""
        by_name = np.argsort(np.argsort(self.job.subject.names, kind="stable"))
        x, y = by_name[rows["x"]], by_name[rows["y"]]
        return rows[
            np.lexsort((np.maximum(x, y), np.minimum(x, y), rows["group"], -rows["score"].round(9)))
        ]

    def unexplained(self, rows: Rows) -> Rows:
        """Less the pairs that a rule accounts for."""
        if not (self.rules and self.rules.rules):
            return rows
        names = self.job.subject.names
        return rows[[not self.rules.covers(names[x], names[y]) for _, x, y in map(key_of, rows)]]

    def member(self, row: Rows, description: Description) -> Member:
        places, row = self.describer(int(row["group"][0])).places, row.copy()
        if LAG in (row.dtype.names or ()) and row["x"][0] != places[description.x]:
            row[LAG] *= -1
        row["x"], row["y"] = places[description.x], places[description.y]
        return Member(row, description)

    def findings(
        self, rows: Rows, top: int, observer: Observer, known: Sequence[Member] = ()
    ) -> tuple[list[Finding], bool]:
        """The first `top` findings among these pairs, and whether there are more."""
        grouper, misses = (
            FindingGrouper(self.likeness, self.rules.original if self.rules else str),
            Counter[Description](),
        )
        rows, searched = self.in_order(rows), SEARCHED
        for member in known:
            grouper.add(member)
        # The same for any usual `top`, so that a shorter list is the head of a longer one.
        most_counted = max(top, TOP_FINDINGS) if top else len(rows)
        observer.begin("Describing", len(rows))
        for place, row in enumerate(rows):
            observer.advance(1)
            group, x, y = key_of(row)
            describer, own = self.describer(group), rows[place : place + 1]
            can_search = (
                searched + SEARCHED_PER_FINDING * min(len(grouper.findings), most_counted) > 0
            )
            like = grouper.likely(group, x, y)
            # In a narrow table every pair is searched, since another kind may fit it better.
            if like and len(rows) > SEARCHED and misses[like] < MOST_MISSES:
                found = describer.search(x, y, like)
                if found and grouper.home_of(member := self.member(own, found)):
                    grouper.add(member)
                    misses[like] = 0
                    continue
                misses[like] += 1
            if can_search:
                searched -= 1
                if found := describer.search(x, y):
                    grouper.add(self.member(own, found))
        return self.first(grouper.findings, top)

    def first(self, findings: list[Finding], top: int) -> tuple[list[Finding], bool]:
        """The findings by merit, with the figures of all the rows, and whether more are left."""
        for finding in findings:
            finding.members.sort(key=by_merit)
        kept: list[Finding] = []
        for finding in sorted(findings, key=lambda finding: by_merit(finding.leader)):
            if top and len(kept) == top:
                return kept, True
            shapes = {member.description.shape for member in finding.members}
            finding.members = [
                self.member(member.row, found)
                for member in finding.members
                if (found := self.describer(member.group).on_all_rows(member.description))
                and (found.shape in shapes or len(finding.members) == 1)
            ]
            kept += [finding] if finding.members else []
        return kept, False
