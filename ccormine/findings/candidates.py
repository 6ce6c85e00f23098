"""The pairs that are worth a model: direct relations, and those that may hold more than a trend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ccormine.arrays import Flags, Floats, Singles
from ccormine.findings.associations import AssociationMatrix, Responses
from ccormine.findings.design import sample_of
from ccormine.findings.models import splits
from ccormine.findings.significance import PairTests
from ccormine.findings.variables import DATETIME_KINDS, Variable

LEAST_STRENGTH = 0.01  # in a long table, relations that no one could see are significant
LEAST_NONLINEAR = 0.04  # of y's variation, beyond what the correlation accounts for
STRONG = 0.5  # a relation so strong is reported even if correlated rows could have made it
# A third column explains a pair if it goes with both at least this much more closely.
CLOSER = 1.05
MOST_OF_THE_ROWS = 0.7  # as a coverage, for one column to stand for another
FDR_OF_SERIES = 0.02  # Bonferroni's level would lose most relations among slow columns
LEAST_EXCESS = 0.02  # of Ccor over a plain correlation's, for branches to be sought
MOST_SCREENED_COLUMNS, MOST_SCREENED_ROWS = 12, 5000  # of the search for splits
MOST_CLUSTERED = 6  # columns, since their pairs all fold into one line


@dataclass(eq=False)
class Candidate:
    x: int  # places among the variables
    y: int
    screening_score: float  # a guess at the importance of its finding
    p: float
    is_direct: bool = False  # an edge of the spanning forest, and so worth a line even if plain
    may_bend: bool = False
    may_branch: bool = False  # its Ccor is more than a plain correlation would give
    split_by: Variable | None = None  # the grouping column that changes its correlation most
    is_clustered: bool = False  # that column's groups lie apart in both
    confounder: int | None = None  # a third column that goes more closely with both

    @property
    def is_plain(self) -> bool:
        return not (self.may_bend or self.may_branch or self.split_by)


class PairSelection:
    """Arrays are symmetric, and shaped (variable, variable)."""

    def __init__(
        self,
        variables: Sequence[Variable],
        matrix: AssociationMatrix,
        is_allowed: Flags,
        tests: PairTests,
    ) -> None:
        self.variables, self.matrix, self.is_allowed, self.tests = (
            variables,
            matrix,
            is_allowed,
            tests,
        )
        self.strength = np.maximum(matrix.strength, matrix.strength.T).round(5)
        self.coverage = np.sqrt(
            matrix.n / matrix.n.max()
        )  # a pair of few rows says less of the table
        self.is_ordered = np.array([not variable.is_label for variable in variables])
        self.is_grouping = np.array([splits.can_split(variable) for variable in variables])
        nonlinear = matrix.nonlinear * np.outer(
            self.is_ordered, [not variable.is_nominal for variable in variables]
        )
        self.nonlinear = np.maximum(nonlinear, nonlinear.T).round(5)
        self.p = np.minimum(2 * np.minimum(matrix.p, matrix.p.T), 1)
        is_significant = self.p <= tests.level
        if tests.design.is_series:  # the scan may see what the fit cannot
            self.p = np.minimum(self.p, self.scanned("p", 1.0))
            is_significant |= self.scanned("q", 1.0) <= FDR_OF_SERIES
        self.is_related = is_allowed & is_significant & (self.strength >= LEAST_STRENGTH)

    def scanned(self, name: str, default: float) -> Floats:
        return self.tests.scores.matrix(self.tests.group, self.variables, name, default)

    def candidates(self, grouping_columns: Sequence[Variable]) -> list[Candidate]:
        found: dict[tuple[int, int], Candidate] = {}

        def add(x: int, y: int, score: float) -> Candidate:
            candidate = found.setdefault((x, y), Candidate(x, y, 0.0, float(self.p[x, y])))
            candidate.screening_score = max(
                candidate.screening_score, round(score * self.coverage[x, y], 5)
            )
            return candidate

        # In a series nearly everything moves with time, which must not hide other relations.
        weights = self.strength * self.coverage * self.is_related
        is_other = np.array(
            [variable.scale.kind not in DATETIME_KINDS for variable in self.variables]
        )
        for x, y in {
            *spanning_forest(weights),
            *spanning_forest(weights * np.outer(is_other, is_other)),
        }:
            add(x, y, self.strength[x, y]).is_direct = True
        for x, y in pairs_where(self.is_related & (self.nonlinear >= LEAST_NONLINEAR)):
            add(x, y, self.strength[x, y] + self.nonlinear[x, y]).may_bend = True
        excess = self.scanned("score", 0.0) * (self.scanned("lag", 0.0) == 0)
        # Any two slow series trace loops and branches, as do a few units, so those need a test.
        is_tested = self.is_allowed & ((self.p <= self.tests.level) | self.matrix.is_independent)
        for x, y in pairs_where(
            is_tested & np.outer(self.is_ordered, self.is_ordered) & (excess >= LEAST_EXCESS)
        ):
            add(x, y, self.strength[x, y] + 3 * excess[x, y]).may_branch = True
        for x, y, by, score in screened_splits(self, grouping_columns):
            add(x, y, score).split_by = by
        for x, y, by, score in clustered_pairs(self, grouping_columns):
            candidate = add(x, y, score)
            candidate.split_by, candidate.is_clustered = by, True
        for candidate in found.values():
            candidate.confounder = (
                None if candidate.is_direct else self.confounder(candidate.x, candidate.y)
            )
        return [found[pair] for pair in sorted(found)]

    def confounder(self, x: int, y: int) -> int | None:
        """A column closer to both that could make their bend: a grouping, or one that bends too."""
        if any(
            variable.is_clock and not variable.is_time
            for variable in (self.variables[x], self.variables[y])
        ):
            return None  # no other column makes an age
        bends = np.maximum(self.nonlinear[x], self.nonlinear[y]) >= self.nonlinear[x, y] / 2
        is_able = (self.is_grouping | bends) & (
            self.coverage[x] >= MOST_OF_THE_ROWS * self.coverage[x, y]
        )
        closeness = np.minimum(self.strength[x], self.strength[y]) * is_able
        # Through a third column, about the product of the two strengths gets from x to y.
        closeness *= 2 * self.strength[x] * self.strength[y] >= self.strength[x, y]
        closeness[[x, y]] = 0
        best = int(closeness.argmax())
        return (
            best if closeness[best] > max(CLOSER * self.strength[x, y], LEAST_NONLINEAR) else None
        )

    def within_chance(self) -> list[Candidate]:
        """Strong relations that nothing beyond chance connects."""
        is_strong = self.is_allowed & (self.strength >= STRONG)
        edges = spanning_forest(self.strength * is_strong + 2 * self.is_related)
        return [
            Candidate(x, y, self.strength[x, y], self.p[x, y], True)
            for x, y in edges
            if not self.is_related[x, y]
        ]


def pairs_where(flags: Flags) -> Iterator[tuple[int, int]]:
    return zip(*(side.tolist() for side in np.nonzero(np.triu(flags, 1))), strict=True)


def spanning_forest(weights: Floats) -> list[tuple[int, int]]:
    """The heaviest edges that close no loop, by Kruskal's method. An edge of weight 0 is none.

    If a goes with b and b with c, it leaves out the weaker a with c (Chow and Liu, 1968).
    """
    xs, ys = np.nonzero(np.triu(weights, 1))
    order, trees, edges = np.argsort(-weights[xs, ys], kind="stable"), list(range(len(weights))), []
    for x, y in zip(xs[order].tolist(), ys[order].tolist(), strict=True):
        if (kept := trees[x]) != (joined := trees[y]):
            trees = [kept if tree == joined else tree for tree in trees]
            edges.append((x, y))
    return edges


def screened_splits(
    pairs: PairSelection, columns: Sequence[Variable]
) -> Iterator[tuple[int, int, Variable, float]]:
    """The pairs whose correlation changes within the groups of a column, with that column."""
    columns = [column for column in columns if column.present.mean() >= splits.LEAST_FILLED]
    if not (columns := columns[:MOST_SCREENED_COLUMNS]):
        return
    design, variables = pairs.tests.design, pairs.variables
    rows = sample_of(design.fitted, MOST_SCREENED_ROWS)
    responses = Responses([design.as_y(variable) for variable in variables], rows)
    scores = responses.values[responses.starts] * responses.is_ordered[:, None]
    least_z = -special.ndtri(pairs.tests.level / len(columns) / 2)
    effective_n = pairs.matrix.effective_n * len(rows) / max(len(design.fitted), 1)
    least, names = least_z / np.sqrt(effective_n.clip(1)), np.array([v.column for v in variables])
    gains = np.array(
        [
            split_scores(scores, responses.present, by.values[rows], pairs, least)
            * np.outer(names != by.column, names != by.column)
            for by in columns
        ]
    )
    for x, y in pairs_where(pairs.is_allowed & (gains.max(axis=0) > 0)):
        yield x, y, columns[int(gains[:, x, y].argmax())], float(gains[:, x, y].max())


def clustered_pairs(
    pairs: PairSelection, columns: Sequence[Variable]
) -> Iterator[tuple[int, int, Variable, float]]:
    """For each of a sample sheet's groupings, a few pairs of the columns that it parts most.

    A grouping in the table itself is paired with those columns, and so has its own lines.
    """
    paired, rows = {variable.column for variable in pairs.variables}, pairs.tests.design.fitted
    unpaired = [by for by in columns if by.is_label and by.column not in paired]
    for by in unpaired[:MOST_SCREENED_COLUMNS]:
        shares = np.array([splits.share_between(by, y, rows) for y in pairs.variables])
        first, *others = np.argsort(-shares, kind="stable")[:MOST_CLUSTERED].tolist()
        for other in others:
            if shares[other] >= splits.LEAST_OF_CLUSTERS and pairs.is_related[first, other]:
                score = splits.CREDIT_OF_CLUSTERS * shares[other]
                yield min(first, other), max(first, other), by, score


def split_scores(
    scores: Singles, present: Singles, groups: Floats, pairs: PairSelection, least: Floats
) -> Floats:
    """What `Split` would find, judged by correlations alone. `least` is the least beyond chance."""
    sums = []
    for level in np.unique(groups[~np.isnan(groups)]):
        values, known = scores[:, groups == level], present[:, groups == level]
        centred = (
            values - values.sum(axis=1, keepdims=True) / known.sum(axis=1, keepdims=True).clip(1)
        ) * known
        sums.append((centred @ centred.T, centred**2 @ known.T + 1e-3))
    products, squares = np.array(sums).transpose(1, 0, 2, 3)
    scale = squares.sum(axis=0) * squares.sum(axis=0).T
    within, pooled = products.sum(axis=0) / np.sqrt(scale), pairs.matrix.correlation
    # What a slope for each group adds to one for all, of the whole variation of y.
    slopes = (products**2 / squares).sum(axis=0) - products.sum(axis=0) ** 2 / squares.sum(axis=0)
    slopes = np.maximum(slopes, slopes.T) / (present @ present.T).clip(1)
    is_sure = np.abs(within) >= np.maximum(least, splits.LEAST_CORRELATION / 2)
    is_reversed = is_sure & (pooled * np.sign(within) <= -splits.LEAST_CORRELATION / 2)
    is_hidden = is_sure & (within**2 - pooled**2 >= splits.LEAST_HIDDEN)
    interacts = slopes >= np.maximum(splits.LEAST_INTERACTION, least**2 * len(sums) ** 0.5)
    choices = [pooled**2 + 2 * within**2, 1.5 * within**2, pairs.strength + 2 * slopes]
    return np.select([is_reversed, is_hidden, interacts], choices)
