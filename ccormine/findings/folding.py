"""Fold descriptions that tell the same thing into one finding."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.findings.choosing import merit
from ccormine.findings.description import Description
from ccormine.findings.likeness import Likeness
from ccormine.findings.variables import Variable
from ccormine.mining.scored import Rows

# What a shape is called when an axis runs backwards. Any other keeps its name.
X_BACKWARDS = {
    "plateau": "threshold",
    "threshold": "plateau",
    "rising": "falling",
    "falling": "rising",
}
Y_BACKWARDS = {"hump": "valley", "valley": "hump", "rising": "falling", "falling": "rising"}
EITHER_WAY = ("ring", "cross", "clusters", "exclusion", "curve", "other")
LARGE_FINDING = 4  # members
SAME_GROUPS = 0.9  # of the rows, whose level in one column tells that in the other


class Member(NamedTuple):
    """A described pair."""

    row: Rows  # of one pair, with x and y as the description has them
    description: Description

    @property
    def group(self) -> int:
        return int(self.row["group"][0])

    @property
    def pair(self) -> tuple[int, int]:
        return int(self.row["x"][0]), int(self.row["y"][0])


@dataclass(eq=False)
class Finding:
    """The first member is the one that is told."""

    members: list[Member]
    explained_by: str | None = None
    is_whole: bool = True  # or else more pairs are probably like it, and were not tried

    @property
    def leader(self) -> Member:
        return self.members[0]


def by_merit(member: Member) -> tuple[float, int, str, str]:
    found = member.description
    return -merit(found), member.group, found.x.scale.name, found.y.scale.name


class FindingGrouper:
    def __init__(self, likeness: Likeness, original: Callable[[str], str] = str) -> None:
        """`original` names the column that stands for each set of copies."""
        self.original, self.by_pair = original, dict[tuple[int, frozenset[str]], Finding]()
        self.likeness, self.findings = likeness, list[Finding]()
        self.by_subject: dict[Variable, Finding] = {}
        # For a group and a column, a description in which another column parts it.
        self.parted_by: dict[tuple[int, int], Description] = {}
        # For a group and a column, the findings with an x like it.
        self.by_column: dict[tuple[int, int], list[Finding]] = defaultdict(list)

    def add(self, member: Member) -> None:
        home = self.home_of(member)
        if member.description.split_by is not None:
            for column in member.pair:
                self.parted_by.setdefault((member.group, column), member.description)
        finding = home or Finding([])
        finding.members.append(member)
        self.by_pair.setdefault(self.key_of(member), finding)
        if home:
            return
        self.findings.append(finding)
        if (subject := member.description.subject) is not None:
            self.by_subject[subject] = finding
        for column in np.flatnonzero(self.likeness.signs(member.group, member.pair[0])).tolist():
            self.by_column[member.group, column].append(finding)

    def key_of(self, member: Member) -> tuple[int, frozenset[str]]:
        found = member.description
        return member.group, frozenset(
            self.original(side.scale.name) for side in (found.x, found.y)
        )

    def home_of(self, member: Member) -> Finding | None:
        found = member.description
        if copy := self.by_pair.get(self.key_of(member)):
            return copy
        if found.subject is not None:
            same = (
                f
                for s, f in self.by_subject.items()
                if f.leader.group == member.group and is_same(s, found.subject)
            )
            return self.by_subject.get(found.subject) or next(same, None)
        for finding, shape, is_turned in self.alike(member.group, *member.pair):
            is_free = finding.leader.description.subject is None
            if is_free and shape == found.shape and (not is_turned or shape in EITHER_WAY):
                return finding
        return None

    def likely(self, group: int, x: int, y: int) -> tuple[Finding, Description] | None:
        """A large finding that has columns like the pair's, and what it will probably show."""
        for found in filter(None, (self.parted_by.get((group, column)) for column in (x, y))):
            assert found.subject
            if (home := self.by_subject.get(found.subject)) and len(home.members) >= LARGE_FINDING:
                return home, found
        large = (f for f, _, _ in self.alike(group, x, y) if len(f.members) >= LARGE_FINDING)
        return next(((finding, finding.leader.description) for finding in large), None)

    def sideways(self, member: Member) -> Description | None:
        """On its side a fan is a valley or a hump, and may have been told as one already."""
        if member.description.shape != "fan":
            return None
        alike = self.alike(member.group, *member.pair)
        turns = (f for f, shape, is_turned in alike if is_turned and shape in ("valley", "hump"))
        return next((finding.leader.description for finding in turns), None)

    def alike(self, group: int, x: int, y: int) -> Iterator[tuple[Finding, str, bool]]:
        """Each finding with columns like these, the shape that it implies, and if it is turned."""
        for across, up in ((x, y), (y, x)):
            for finding in self.by_column.get((group, across), ()):
                their_x, their_y = finding.leader.pair
                if y_sign := self.likeness.signs(group, their_y)[up]:
                    shape = finding.leader.description.shape
                    if self.likeness.signs(group, their_x)[across] < 0:
                        shape = X_BACKWARDS.get(shape, shape)
                    yield (
                        finding,
                        Y_BACKWARDS.get(shape, shape) if y_sign < 0 else shape,
                        across != x,
                    )


def is_same(first: Variable, second: Variable) -> bool:
    """Whether two columns of few levels make the same groups, or one only divides the other's."""
    sizes = len(first.distinct), len(second.distinct)
    both = first.present & second.present
    if max(sizes) > 20 or both.mean() < 0.5:
        return False
    table = np.bincount(
        first.codes[both] * sizes[1] + second.codes[both], minlength=sizes[0] * sizes[1]
    )
    table = table.reshape(sizes) if sizes[0] >= sizes[1] else table.reshape(sizes).T
    guessed, blind = table.max(axis=1).sum(), table.sum(axis=0).max()
    return bool(guessed - blind >= SAME_GROUPS * (table.sum() - blind) > 0)
