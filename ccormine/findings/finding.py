"""A line of `explore`: a description, with the pairs that are folded into it."""

from dataclasses import dataclass

from ccormine.findings.description import Description


@dataclass(eq=False)
class Finding:
    group: int
    members: list[Description]  # the first is the one that is told
    aside: str | None = None  # main, check or chance, unless it is numbered
    adds: float | None = None  # to the findings above, of a target's variation
    target: str | None = None
    explained_by: str | None = None
    is_whole: bool = True  # or else more pairs are like it than are listed
    p: float | None = None  # of the model, where it is not the pair's own test that vouches for it

    @property
    def leader(self) -> Description:
        return self.members[0]

    @property
    def names(self) -> set[str]:
        sides = (own for found in self.members for own in (found.x, found.y, found.split_by))
        return {own.scale.name for own in sides if own}


@dataclass
class TargetSummary:
    """What is said around a target's findings."""

    group: int
    name: str
    headline: str
    together: float  # the share of its variation that all account for, in rows that were left out
    findings: int  # that make that share, of which --top may show fewer
    unrelated: list[str]
