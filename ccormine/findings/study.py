"""What the searches of one group share: its surveyed columns, and the evidence for their pairs."""

import functools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings.describer import Describer
from ccormine.findings.description import Description
from ccormine.findings.figures import correlation
from ccormine.findings.finding import Finding
from ccormine.findings.pair_scores import PairScores, Scores
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.scatter import Scatter
from ccormine.findings.survey import Survey
from ccormine.findings.thresholds import (
    COMMON,
    DEPENDENT,
    FAMILY_LEVEL,
    FEW_VALUES,
    NEAR_COPY,
    NOTABLE,
)
from ccormine.findings.variables import Variable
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
        self.own_ps: dict[Pair, float] = {}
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
        """The p of the pair's fit, either way round, if that can be trusted and is beyond chance.

        The scan's test is blind to many levels, and distrusts rows that are sorted by group.
        """
        if self.describer.options.confounders or not self.scores_of(x, y):
            return None
        if (x, y) not in self.own_ps:
            ways = (
                self.frame.scatter(*(self.variables[i] for i in own)) for own in ((x, y), (y, x))
            )
            ps = (own.p for own in ways if own and self.can_test(own))
            self.own_ps[x, y] = min(ps, default=1.0)
        return self.own_ps[x, y] if 2 * self.own_ps[x, y] <= self.frame.level else None

    def is_unit(self, variable: Variable) -> bool:
        unit, original = self.describer.options.unit, self.rules.original
        return unit is not None and original(variable.scale.name) == original(unit)

    def can_test(self, way: Scatter) -> bool:
        """Whether the residuals, or the levels of x, last for far fewer rows than a block has."""
        options, structure, x = self.describer.options, self.job.allowed_for, way.x.variable
        is_unit = self.is_unit(x) and way.strength >= COMMON
        if is_unit or (
            structure
            and structure.kind == "neighbours"
            and (x.is_label or len(x.distinct) <= FEW_VALUES)
        ):
            way.blocks = None  # the groups are why their rows are alike
        if way.blocks is None:
            return True
        blocks, residuals = way.blocks[way.rows], way.y.responses - way.smooth
        most = max(DEPENDENT, NOTABLE * way.n / (blocks.max() + 1) * (options.unit is None))
        for values in (residuals, way.smooth) if x.is_label else (residuals,):
            sums = np.array([np.bincount(blocks, own) for own in values])
            if np.vdot(sums, sums) <= most * np.vdot(values, values) + math.ulp(1):
                return True
        return False

    def stands_in_for_time(self, found: Description) -> bool:
        """Whether y turns along a column that only grows down the rows of a series."""
        x = self.variables[self.pair_of(found)[0]]
        is_series = self.describer.options.is_timed and self.describer.options.unit is None
        if (
            not is_series
            or x.is_time
            or x.is_label
            or found.shape not in ("hump", "valley", "wave")
        ):
            return False
        scatter = self.frame.scatter(x, found.y)
        assert scatter
        order = correlation(scatter.x.value_ranks[scatter.x.codes], scatter.rows.astype(np.float64))
        return order**2 >= NEAR_COPY and scatter.design_effect >= DEPENDENT

    def finding(self, found: Description, aside: str | None = None) -> Finding:
        pair = self.pair_of(found)
        is_vouched = aside == "chance" or self.scores_of(*pair).get("q", 1) <= FAMILY_LEVEL
        return Finding(self.group, [found], aside, p=None if is_vouched else self.own_p(*pair))
