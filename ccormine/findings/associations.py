"""How much of each column's variation each other one accounts for, and whether chance could."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.basis import basis_of, level_codes, responses_of, scores_of
from ccormine.findings.design import Design, cluster_size, intraclass_correlation, sample_of
from ccormine.findings.variables import Variable

MOST_CELLS, FEWEST_ROWS = 1_500_000, 3000  # of the sample on which all pairs are compared
# With fewer effective rows, a series' own autocorrelation cannot be estimated well enough to test.
FEWEST_EFFECTIVE_ROWS = 20
MOST_SETS_OF_UNITS, LEAST_SHARE_WITHIN = 50, 0.001


@dataclass
class AssociationMatrix:
    """Each array is shaped (x, y), and is of the rows that both columns have."""

    n: Floats
    strength: Floats  # the adjusted R² of y's normal scores on a spline of x, or on its levels
    correlation: Floats  # of the two columns' normal scores, and 0 for a category
    effective_n: Floats  # how many independent rows they are worth, given units and time
    p: Floats

    @property
    def is_independent(self) -> Flags:
        """Whether the rows are worth at least half as many independent ones."""
        return 2 * self.effective_n >= self.n

    @property
    def nonlinear(self) -> Floats:
        return (self.strength - self.correlation**2).clip(0)


class Responses:
    """Columns as y, side by side, with 0 for a missing value."""

    def __init__(self, variables: Sequence[Variable], rows: Ints) -> None:
        self.present = np.array([variable.present[rows] for variable in variables], np.float32)
        self.blocks = [self.block(variable, rows) for variable in variables]
        self.values = np.vstack(self.blocks)
        self.squares = np.array([np.square(block).sum(axis=0) for block in self.blocks])
        self.widths = np.array([len(block) for block in self.blocks])
        self.starts = np.cumsum(self.widths) - self.widths
        self.owners = np.arange(len(variables)).repeat(self.widths)
        self.is_ordered = np.array([not variable.is_nominal for variable in variables])
        self.incomplete = np.flatnonzero(self.present.min(axis=1) == 0)

    @staticmethod
    def block(variable: Variable, rows: Ints) -> np.ndarray:
        present = variable.present[rows]
        responses = responses_of(variable, rows[present]) if present.any() else np.zeros((1, 0))
        block = np.zeros((len(responses), len(rows)), np.float32)
        block[:, present] = responses
        return block

    def by_column(self, of_responses: Floats) -> Floats:
        return np.add.reduceat(of_responses, self.starts)

    def sums_over_rows(self, terms: np.ndarray) -> Floats:
        """Each term's sum over the rows that each column has, shaped (column, term)."""
        sums = np.tile(terms.sum(axis=1, dtype=np.float64), (len(self.present), 1))
        sums[self.incomplete] = self.present[self.incomplete] @ terms.T
        return sums


def associations(
    design: Design, xs: Sequence[Variable], ys: Sequence[Variable]
) -> AssociationMatrix:
    rows = sample_of(design.fitted, max(MOST_CELLS // min(len(xs), len(ys)), FEWEST_ROWS))
    responses = Responses([design.as_y(y) for y in ys], rows)
    n, r_squared, terms, correlation = np.array(
        [regressions(design.as_x(x), rows, responses) for x in xs]
    ).transpose(1, 0, 2)
    strength = (1 - (1 - r_squared) * (n - 1) / (n - 1 - terms).clip(1)).clip(0, 1)
    strength[n <= 2 * terms + 2] = 0
    predictors = responses if xs is ys else Responses([design.as_y(x) for x in xs], rows)
    by_units = design_effects(design, rows, (xs, predictors), (ys, responses))
    effective = n / by_units
    if design.is_series:
        by_time = bartlett_factors(predictors, responses)
        by_time[[x.orders_rows for x in xs]] = by_time[:, [y.orders_rows for y in ys]] = 1
        effective = np.minimum(
            effective, np.where(n < FEWEST_EFFECTIVE_ROWS * by_time, 0, n / by_time)
        )
    width = (responses.widths - 1).clip(1)
    # A straight line has fewer terms than the spline, and so shows a faint trend sooner.
    p = np.minimum(
        f_test(r_squared, terms, effective, width), f_test(correlation**2, 1, effective, 1)
    )
    p *= 1 + (terms > 1)
    if design.groupings and not design.is_series:
        within = p_within(design.groupings[0].codes[rows], predictors, responses, correlation)
        p = np.where(by_units > 1, 2 * np.minimum(p, within), p)
    return AssociationMatrix(n, strength, correlation, effective, p.clip(max=1))


def regressions(x: Variable, rows: Ints, ys: Responses) -> Floats:
    """For each y: the rows, R², the terms beyond the constant, and the correlation."""
    present = x.present[rows]
    if not present.any():
        return np.zeros((4, len(ys.present)))
    scores = np.zeros(len(rows), np.float32)
    scores[present] = 0 if x.is_nominal else scores_of(x, rows[present])
    line = np.array([present, scores, scores**2], np.float32)
    n, x_sum, x_squares = ys.sums_over_rows(line).T
    y_sum, products = (ys.values @ line[:2].T).astype(np.float64).T
    constant = ys.by_column(y_sum**2) / n.clip(1)
    total = (ys.squares @ line[0] - constant).clip(1e-9)
    explained, terms = (level_fits if x.is_nominal else spline_fits)(x, rows, ys)
    varies = total > 1e-4 * n
    covariance = (products[ys.starts] - x_sum * y_sum[ys.starts] / n.clip(1)) * ys.is_ordered
    x_total = x_squares - x_sum**2 / n.clip(1)
    correlation = covariance / np.sqrt(total * x_total.clip(1e-9)) * (varies & (x_total > 1e-4 * n))
    r_squared = ((explained - constant) / total).clip(0, 1) * varies
    return np.array([n, r_squared, (terms - 1).clip(1), correlation.clip(-1, 1)])


def level_fits(x: Variable, rows: Ints, ys: Responses) -> tuple[Floats, Floats]:
    """The sum of the squared fitted values for each y, and the number of levels."""
    present = np.flatnonzero(x.present[rows])
    codes, counts = level_codes(x, rows[present])
    order, starts = present[codes.argsort(kind="stable")], counts.cumsum() - counts
    sums = np.add.reduceat(ys.values.take(order, axis=1), starts, axis=1).astype(np.float64)
    sizes = np.tile(counts * 1.0, (len(ys.present), 1))
    sizes[ys.incomplete] = np.add.reduceat(
        ys.present[ys.incomplete].take(order, axis=1), starts, axis=1
    )
    return ys.by_column((sums**2 / sizes.clip(1)[ys.owners]).sum(axis=1)), (sizes > 0).sum(axis=1)


def spline_fits(x: Variable, rows: Ints, ys: Responses) -> tuple[Floats, Floats]:
    """The same for a linear spline, whose Gram matrix has only three diagonals."""
    present = x.present[rows]
    hats = basis_of(x, rows[present])
    basis, size = np.zeros((len(hats), len(rows)), np.float32), len(hats)
    basis[:, present] = hats
    sums = ys.sums_over_rows(np.vstack((basis**2, basis[1:] * basis[:-1])))
    grams, i = np.zeros((len(sums), size, size)), np.arange(size)
    grams[:, i, i] = sums[:, :size] + 1e-3
    grams[:, i[1:], i[:-1]] = grams[:, i[:-1], i[1:]] = sums[:, size:]
    moments = (ys.values @ basis.T).astype(np.float64)
    coefficients = np.linalg.solve(grams[ys.owners], moments[..., None])[..., 0]
    return ys.by_column((coefficients * moments).sum(axis=1)), (sums[:, :size] > 0).sum(axis=1)


def f_test(r_squared: Floats, terms: Floats | int, n: Floats, responses: Ints | int) -> Floats:
    freedom = n - 1 - terms
    p = special.betainc(freedom.clip(1) * responses / 2, terms * responses / 2, 1 - r_squared)
    return np.where(freedom >= 2, p, 1.0)


Columns = tuple[Sequence[Variable], Responses]


def design_effects(design: Design, rows: Ints, xs: Columns, ys: Columns) -> Floats:
    """Kish's factor by which clusters cut the number of independent rows: the largest of any."""
    effects = np.ones((len(xs[0]), len(ys[0])))
    for grouping in design.groupings:
        if grouping.column is None:  # blocks of time, which Bartlett's formula deals with
            continue
        clusters = grouping.codes[rows]
        of_x, of_y = (
            [
                intraclass_correlation(block[:, present > 0], clusters[present > 0])
                if present.any() and variable.scale.name != grouping.column
                else 0
                for variable, block, present in zip(
                    variables, side.blocks, side.present, strict=True
                )
            ]
            for variables, side in (xs, ys)
        )
        effects = np.maximum(effects, 1 + (cluster_size(clusters) - 1) * np.outer(of_x, of_y))
    return effects


def bartlett_factors(xs: Responses, ys: Responses) -> Floats:
    """The same for a series: 1 + 2·Σ of the products of the two columns' autocorrelations."""

    def autocorrelations(side: Responses) -> Floats:
        n = side.values.shape[1]
        power = side.by_column(np.abs(np.fft.rfft(side.values, 2 * n)) ** 2)
        covariances = np.fft.irfft(power)[:, : n // 4 + 1]
        return covariances[:, 1:] / covariances[:, :1].clip(1e-9)

    return (1 + 2 * autocorrelations(xs) @ autocorrelations(ys).T).clip(1)


def p_within(clusters: Ints, xs: Responses, ys: Responses, pooled: Floats) -> Floats:
    """For a correlation within units, in the pooled one's direction. Units cannot make that."""

    def centred(side: Responses) -> Floats:
        scores = side.values[side.starts] * side.is_ordered[:, None]
        means = [
            np.bincount(clusters, row) / np.bincount(clusters, present).clip(1)
            for row, present in zip(scores, side.present, strict=True)
        ]
        left = (scores - np.array(means, np.float32)[:, clusters]) * side.present
        varies = np.square(left).sum(axis=1) > LEAST_SHARE_WITHIN * np.square(scores).sum(axis=1)
        return left * varies[:, None]

    # Rows may be alike within units too, so sets of whole units are the observations.
    x, y, sets = centred(xs), centred(ys), clusters % MOST_SETS_OF_UNITS
    total, squares, count = np.zeros(pooled.shape), np.zeros(pooled.shape), len(np.unique(sets))
    for number in np.unique(sets):
        products = x[:, sets == number] @ y[:, sets == number].T
        total, squares = total + products, squares + products**2
    t = total / np.sqrt((squares - total**2 / count).clip(1e-6) * count / max(count - 1, 1))
    return 2 * special.stdtr(max(count - 1, 1), -(t * np.sign(pooled)).clip(0))
