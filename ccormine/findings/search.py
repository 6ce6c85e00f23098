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
# After that, a pair is only tried as one more of a large finding, until so many in a row are not,
# or it has so many.
MOST_MISSES, MOST_MEMBERS = 30, 50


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
        keys = zip(*(rows[name].tolist() for name in ("group", "x", "y")), strict=True)
        for place, (group, x, y) in enumerate(keys):
            observer.advance(1)
            describer, own = self.describer(group), rows[place : place + 1]
            can_search = (
                searched + SEARCHED_PER_FINDING * min(len(grouper.findings), most_counted) > 0
            )
            like = grouper.likely(group, x, y)
            # In a narrow table every pair is searched, since another kind may fit it better.
            if like and len(rows) > SEARCHED and misses[like[1]] < MOST_MISSES:
                home, model = like
                if len(home.members) >= MOST_MEMBERS and not can_search:
                    home.is_whole = False
                    continue
                found = describer.search(x, y, model)
                if found and grouper.home_of(member := self.member(own, found)):
                    grouper.add(member)
                    misses[model] = 0
                    continue
                misses[model] += 1
            if can_search:
                searched -= 1
                if found := describer.search(x, y):
                    grouper.add(self.as_already_told(self.member(own, found), grouper))
        return self.first(grouper.findings, top)

    def as_already_told(self, member: Member, grouper: FindingGrouper) -> Member:
        """The pair in the terms of an earlier finding that is the same shape on its side."""
        if model := grouper.sideways(member):
            found = self.describer(member.group).search(*member.pair, model)
            if found and grouper.home_of(other := self.member(member.row, found)):
                return other
        return member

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
