"""The strength of every pair of some columns, by a few matrix products."""

import functools
from collections.abc import Sequence

import numpy as np

from ccormine.arrays import Flags, Floats, Ints, Singles
from ccormine.findings.frame import Frame, sample_of
from ccormine.findings.scatter import Side
from ccormine.findings.thresholds import ALIKE, FEW_VALUES
from ccormine.findings.variables import Variable

CELLS, FEWEST_ROWS = 600_000, 2000  # that are surveyed


class Survey:
    """Matrices are shaped (x, y), and each pair has the rows that both columns have."""

    def __init__(self, frame: Frame, variables: Sequence[Variable], min_n: int) -> None:
        self.variables = variables
        self.rows = rows = sample_of(frame.fitted, max(CELLS // len(variables), FEWEST_ROWS))
        if frame.allowance:
            variables = [own if own.is_label else frame.allowance(own) for own in variables]
        self.present = np.array([own.present[rows] for own in variables])
        self.sides = [Side(v, rows[own]) for v, own in zip(variables, self.present, strict=True)]
        self.is_ordered = np.array([not own.is_unordered or own.is_binary for own in variables])
        self.scores = np.zeros(self.present.shape, np.float32)
        for place in np.flatnonzero(self.is_ordered & self.present.any(axis=1)).tolist():
            self.scores[place, self.present[place]] = self.sides[place].scores
        self.weights = self.present.astype(np.float32)
        self.n = self.weights @ self.weights.T
        self.is_usable = (self.n >= min(min_n, len(rows))) & ~np.eye(len(variables), dtype=np.bool_)
        self.r = self.correlations(self.scores, self.scores)

    def correlations(self, across: Singles, up: Singles) -> Floats:
        """Pearson's r of two sets of values that are 0 in the gaps."""
        weights, n = self.weights, self.n.clip(1)
        of_x, of_y = across @ weights.T, weights @ up.T
        spreads = ((across**2) @ weights.T - of_x**2 / n) * (weights @ (up**2).T - of_y**2 / n)
        is_varied = self.is_usable & (spreads > 1e-6 * n**2)
        return (across @ up.T - of_x * of_y / n) / np.sqrt(spreads.clip(1e-9)) * is_varied

    @functools.cached_property
    def spreading(self) -> Floats:
        """The r of x with the square of y, which a fan has."""
        return self.correlations(self.scores, self.scores**2)

    @functools.cached_property
    def strengths(self) -> Floats:
        """As `Scatter.strength`, for all pairs at once."""
        width, height = self.present.shape
        blocks = [
            self.spread_out(place, side.responses if side.n else np.ones((1, 0)))
            for place, side in enumerate(self.sides)
        ]
        responses, sizes = np.vstack(blocks), [len(block) for block in blocks]
        owners, starts = np.arange(width).repeat(sizes), np.cumsum(sizes) - sizes
        # Columns with no gaps share their sums of squares.
        has_gaps = ~self.present.all(axis=1)
        patterns = np.vstack((np.ones((1, height), np.float32), self.weights[has_gaps])).T
        pattern_of = (has_gaps.cumsum() * has_gaps)[owners]
        explained, terms = np.zeros((2, width, len(owners)))
        for place, side in enumerate(self.sides):
            basis = self.spread_out(place, side.basis() if side.n else np.ones((1, 0)))
            own, beside = (
                (b @ patterns)[:, pattern_of] for b in (basis**2, basis[1:] * basis[:-1])
            )
            explained[place], terms[place] = explained_by(basis @ responses.T, own, beside)
        means = (self.weights @ responses.T) ** 2 / self.n[:, owners].clip(1)
        totals = np.add.reduceat(self.weights @ (responses**2).T - means, starts, axis=1)
        shares = np.add.reduceat(explained - means, starts, axis=1) / totals.clip(1e-9)
        shares, n = shares * (totals > 1e-3 * self.n), self.n
        smooth = 1 - (1 - shares) * (n - 1) / (n - terms[:, starts]).clip(1)
        straight = 1 - (1 - self.r**2) * (n - 1) / (n - 2).clip(1)
        return (np.maximum(smooth, straight).clip(0, 1) * self.is_usable).round(5)

    def spread_out(self, place: int, values: Floats) -> Singles:
        """Values on a column's own rows, with 0 in its gaps."""
        out = np.zeros((len(values), len(self.rows)), np.float32)
        out[:, self.present[place]] = values
        return out

    @functools.cached_property
    def links(self) -> Floats:
        """The larger of the two ways round."""
        return np.maximum(self.strengths, self.strengths.T)

    def witnesses(self, x: int, y: int) -> Flags:
        """The columns that may account for a pair: they have its rows, and stand in for neither."""
        has_rows = (self.n[[x, y]] >= ALIKE * self.n[x, y]).all(axis=0)
        return self.is_witness & has_rows & (np.abs(self.r[[x, y]]) < ALIKE).all(axis=0)

    def closer(self, x: int, y: int, strength: float) -> int | None:
        """A third column that goes more closely with each than they do with each other."""
        weaker = np.minimum(self.links[x], self.links[y]) * self.witnesses(x, y)
        return int(weaker.argmax()) if weaker.max() > strength else None

    @functools.cached_property
    def is_witness(self) -> Flags:
        """A column of many levels, such as the country, goes with all and explains nothing."""
        return np.array([not is_catch_all(own) for own in self.variables])


def is_catch_all(variable: Variable) -> bool:
    return variable.is_unordered and len(variable.distinct) > FEW_VALUES


def explained_by(products: Singles, own: Singles, beside: Singles) -> tuple[Floats, Ints]:
    """The sums of squares that a basis fits, and its terms, for each response.

    Only neighbouring hat functions overlap, so the normal equations are tridiagonal: `own` is their
    diagonal, and `beside` the next one. All are shaped (term, response).
    """
    pivots, left = own.astype(np.float64), products.astype(np.float64)
    for term in range(len(pivots)):
        if term:
            ratio = beside[term - 1] / pivots[term - 1]
            pivots[term] -= ratio * beside[term - 1]
            left[term] -= ratio * left[term - 1]
        pivots[term, pivots[term] < 1e-3] = np.inf
    return (left**2 / pivots).sum(axis=0), np.isfinite(pivots).sum(axis=0)
