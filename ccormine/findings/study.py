"""What the searches of one group share: its surveyed columns, and the evidence for their pairs."""

import functools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings import choosing
from ccormine.findings.describer import Describer
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.pair_scores import PairScores, Scores
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.survey import Survey
from ccormine.findings.thresholds import COMMON, DEPENDENT, FAMILY_LEVEL
from ccormine.measures.registry import LAG

Pair = tuple[int, int]  # of surveyed columns


class Study:
    """`places` are the surveyed columns among those scanned. They are put in order of name."""

    def __init__(
        self, describer: Describer, scores: PairScores, rules: RuleBook, places: Iterable[int]
    ) -> None:
        self.describer, self.scores, self.rules = describer, scores, rules
        self.group, self.frame, self.job = describer.group, describer.frame, describer.job
        names = self.job.subject.names
        self.places = sorted(places, key=names.__getitem__)
        self.variables = [describer.variable(place) for place in self.places]
        self.index = {names[place]: own for own, place in enumerate(self.places)}

    @functools.cached_property
    def survey(self) -> Survey:
        return Survey(self.frame, self.variables, self.describer.options.min_n)

    @functools.cached_property
    def is_paired(self) -> Flags:
        """Whether the user asked for each pair: of two tables, only those across them."""
        table, places = self.job.table, np.array(self.job.choice.places)[self.places]
        if table.first_table is None:
            return np.ones((len(places),) * 2, np.bool_)
        return np.not_equal.outer(*[places < table.first_table] * 2)

    @functools.cached_property
    def is_original(self) -> Flags:
        """Whether each column is neither a copy of another nor an identifier."""
        rules = self.rules
        return np.array([rules.original(n) == n and n not in rules.identifiers for n in self.index])

    def ranked(self, promise: Floats, least: float) -> Iterator[Pair]:
        """The pairs that promise so much, best first."""
        x, y = np.nonzero(np.triu(np.maximum(promise, promise.T) >= least, 1) & self.is_paired)
        order = np.argsort(-np.maximum(promise[x, y], promise[y, x]).round(5), kind="stable")
        return zip(x[order].tolist(), y[order].tolist(), strict=True)

    def is_ruled(self, x: int, y: int) -> bool:
        return self.rules.covers(self.variables[x].scale.name, self.variables[y].scale.name)

    def key_of(self, x: int, y: int) -> tuple[int, int, int]:
        return self.group, self.places[x], self.places[y]

    def scores_of(self, x: int, y: int) -> Scores:
        return self.scores[self.key_of(x, y)]

    def pair_of(self, found: Description) -> Pair:
        return self.index[found.x.scale.name], self.index[found.y.scale.name]

    def describe(self, x: int, y: int) -> Description | None:
        return self.describer.describe(self.places[x], self.places[y])

    def is_lagged(self, x: int, y: int) -> bool:
        return bool(self.describer.options.lags and self.scores_of(x, y).get(LAG))

    def stands_out(self, x: int, y: int, level: float = FAMILY_LEVEL) -> bool:
        return bool(self.scores_of(x, y).get("q", 1) <= level) or self.own_p(x, y) is not None

    def own_p(self, x: int, y: int) -> float | None:
        """The p of the pair's fit, if that is beyond chance and leaves independent residuals.

        The scan's test is blind to many levels, and distrusts rows that are sorted by group.
        """
        if self.describer.options.confounders or not self.scores_of(x, y):
            return None
        ways = choosing.ways_of(self.frame, self.variables[x], self.variables[y])
        if not ways:
            return None
        way, structure = max(ways, key=lambda own: own.strength), self.job.allowed_for
        is_unit = (
            way.x.variable.scale.name == self.describer.options.unit and way.strength >= COMMON
        )
        if is_unit or (
            structure and structure.kind == "neighbours" and way.x.variable.is_unordered
        ):
            way.blocks = None  # the groups are why neighbours are alike
        if way.design_effect >= DEPENDENT:
            return None
        if way.blocks is not None and not self.has_free_residuals(
            way.rows, way.y.responses - way.smooth
        ):
            return None
        p = way.p_of(way.smooth, 0.0, len(way.basis) - 1)
        return p if p <= self.frame.level else None

    def has_free_residuals(self, rows: np.ndarray, residuals: Floats) -> bool:
        """Whether those of one block are no more alike than any others."""
        assert self.frame.blocks is not None
        sums = np.array([np.bincount(self.frame.blocks[rows], own) for own in residuals])
        return bool(np.vdot(sums, sums) <= DEPENDENT * np.vdot(residuals, residuals) + math.ulp(1))

    def finding(self, found: Description, aside: str | None = None) -> Finding:
        pair = self.pair_of(found)
        is_vouched = aside == "chance" or self.scores_of(*pair).get("q", 1) <= FAMILY_LEVEL
        return Finding(self.group, [found], aside, p=None if is_vouched else self.own_p(*pair))
