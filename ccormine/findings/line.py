"""One line of `explore`'s answer: a finding, and the pairs that are folded into it."""

from dataclasses import dataclass, field

from ccormine.findings.finding import Finding


@dataclass(eq=False)
class Line:
    finding: Finding
    alike: list[Finding] = field(default_factory=list)
    aside: str | None = None  # main, check, chance or weak, as in a file. None if it has a number.
    p: float | None = None  # by which it was chosen
    q: float | None = None
    explained_by: str | None = None
    target: str | None = None
    adds: float | None = None  # to the lines above, of the target's variation
    group: int = 0
    rank: int | None = None  # its place in the list
    number: int | None = None  # its place among the lines with no `aside`

    @property
    def members(self) -> list[Finding]:
        return [self.finding, *self.alike]

    @property
    def is_listed(self) -> bool:
        return self.aside in (None, "main")


@dataclass
class TargetSummary:
    """What is said around a target's lines."""

    finding: Finding  # of the target alone, with the statistics that introduce it
    candidates: int  # the columns that were tried
    together: float = 0.0  # the share of its variation that all its lines account for, held out
    lines: int = 0  # of which --top may show fewer
    unrelated: list[str] = field(default_factory=list)
    faint: list[str] = field(default_factory=list)  # related, but with nothing to describe
    group: int = 0

    @property
    def name(self) -> str:
        return self.finding.y.column
