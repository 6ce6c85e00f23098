"""Two columns that bear on a target together. All are binned once, and ranked by one gain."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.associations import Responses
from ccormine.findings.basis import fitted_values, hat_functions
from ccormine.findings.design import Design
from ccormine.findings.finding import Finding
from ccormine.findings.models.splits import Split, additive_fit, strips_of
from ccormine.findings.sample import FOLDS, LEAST_Z, clustered_z, sample_of_pair
from ccormine.findings.target.additive import AdditiveModel
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Variable

MOST_COLUMNS, MOST_SCREENED = 45, 1500  # of which all pairs are binned, or screened by products
MOST_FOUND, MOST_TRIED = 4, 10
LEAST_GAIN = 0.005  # of the target's variation
WEAKER = 0.6  # one group's effect is under this share of the other's, or opposite
LINK_KNOTS = 8
LOGISTIC_STEPS, LOGISTIC_RIDGE = 8, 0.05


def interactions(
    design: Design,
    model: AdditiveModel,
    bases: Sequence[Floats],
    xs: Sequence[Variable],
    target: Variable,
) -> Iterator[tuple[Finding, float, Floats]]:
    """Each finding with its p and its terms. `bases` are those of the columns in the model."""
    if target.is_label and not target.is_binary:
        return
    residuals, xs = additive_residuals(model, bases, target.is_binary), xs[:MOST_SCREENED]
    pairs = list(itertools.combinations(range(min(len(xs), MOST_COLUMNS)), 2))
    if len(xs) > MOST_COLUMNS:
        pairs = list(dict.fromkeys([*pairs, *largest_products(xs, model.rows, residuals)]))
    strips = {
        n: strips_with_missing(design.as_x(xs[n]), model.rows) for n in {*itertools.chain(*pairs)}
    }
    tested = sorted(
        ((*gain_and_p(strips[a], strips[b], residuals), a, b) for a, b in pairs), reverse=True
    )
    level, count = level_among(len(xs) * (len(xs) - 1) // 2), 0
    for gain, p, a, b in [interaction for interaction in tested if interaction[1] <= level][
        :MOST_TRIED
    ]:
        if gain < LEAST_GAIN * model.total or count == MOST_FOUND:
            return
        cells = strips[a] * (strips[b].max() + 1) + strips[b]
        rival, fit = held_out_cell_means(model, strips[a], strips[b], residuals)
        gains = (residuals - rival) ** 2 - (residuals - fit) ** 2
        is_confirmed = (
            gains.sum() >= LEAST_GAIN * model.total
            and clustered_z(gains, model.clusters) >= LEAST_Z
        )
        if is_confirmed and (found := described(design, xs[a], xs[b], target)):
            residuals, count = residuals - fit, count + 1
            yield replace(found, given=design.given), p, (cells == np.unique(cells)[:, None]) * 1.0


def largest_products(
    xs: Sequence[Variable], rows: Ints, residuals: Floats
) -> list[tuple[int, int]]:
    """Of too many pairs to bin, those whose product goes most with the residuals."""
    responses = Responses(xs, rows)
    scores = responses.values[responses.starts] * responses.is_ordered[:, None]
    sizes = np.abs(np.triu((scores * residuals.astype(np.float32)) @ scores.T, 1)).ravel()
    return [
        divmod(int(n), len(xs))
        for n in np.argpartition(-sizes, MOST_TRIED)[:MOST_TRIED]
        if sizes[n]
    ]


def additive_residuals(model: AdditiveModel, bases: Sequence[Floats], is_binary: bool) -> Floats:
    """Effects that add on some other scale, such as of logs or log odds, must leave nothing."""
    y = model.responses[0]
    if not bases:
        return y
    terms = np.vstack(bases)
    index = fitted_values(terms, y)
    if is_binary:
        fits = index, y.min() + np.ptp(y) * logistic_fit(terms, y == y.max())
        return min((y - fit for fit in fits), key=lambda errors: float(errors @ errors))
    knots = np.unique(np.quantile(index, np.linspace(0, 1, LINK_KNOTS)))
    return y - fitted_values(hat_functions(index, knots), y)


def logistic_fit(terms: Floats, is_event: Flags) -> Floats:
    """Each row's chance, by Newton's method with a faint ridge."""
    coefficients, ridge = np.zeros(len(terms)), LOGISTIC_RIDGE * np.eye(len(terms))
    for _ in range(LOGISTIC_STEPS):
        chances = special.expit(coefficients @ terms)
        information = (terms * (chances * (1 - chances))) @ terms.T + ridge
        coefficients += np.linalg.solve(
            information, terms @ (is_event - chances) - ridge @ coefficients
        )
    return special.expit(coefficients @ terms)


def strips_with_missing(x: Variable, rows: Ints) -> Ints:
    strips, present = np.zeros(len(rows), np.int64), x.present[rows]
    if present.any():
        strips[present] = strips_of(x, rows[present]) + (not present.all())
    return strips


def tables(a: Ints, b: Ints, values: Floats, folds: Ints | int = 0) -> tuple[Floats, Floats]:
    """The rows and the sum in each cell, shaped (fold, a, b)."""
    shape = int(np.max(folds)) + 1, int(a.max()) + 1, int(b.max()) + 1
    cells = (folds * shape[1] + a) * shape[2] + b
    counts, sums = (
        np.bincount(cells, summed, np.prod(shape)).reshape(shape) for summed in (None, values)
    )
    return counts.astype(np.float64), sums.astype(np.float64)


def gain_and_p(a: Ints, b: Ints, residuals: Floats) -> tuple[float, float]:
    """The sum of squares that a mean for each cell adds to an effect for each column."""
    counts, sums = tables(a, b, residuals)
    freedom, variance = (
        np.count_nonzero(counts) - sum(counts.shape) + 2,
        float(np.mean(residuals**2)),
    )
    gain = float((counts * (sums / counts.clip(1) - additive_fit(counts, sums)) ** 2).sum())
    return (
        (gain - freedom * variance, float(special.chdtrc(freedom, gain / (variance + 1e-12))))
        if freedom > 0
        else (0.0, 1.0)
    )


def held_out_cell_means(
    model: AdditiveModel, a: Ints, b: Ints, residuals: Floats
) -> tuple[Floats, Floats]:
    """Each row's fit by an effect for each column, and by its cell, without its own fold."""
    counts, sums = (
        by_fold.sum(axis=0) - by_fold for by_fold in tables(a, b, residuals, model.folds)
    )
    additive = additive_fit(counts, sums)
    separate = (sums + FOLDS * additive) / (
        counts + FOLDS
    )  # a small cell falls back on the effects
    return additive[model.folds, a, b], separate[model.folds, a, b]


def described(design: Design, a: Variable, b: Variable, target: Variable) -> Finding | None:
    """With the column of fewer values as the one that splits, if the statistics show it so."""
    for x, by in itertools.permutations(
        sorted((a, b), key=lambda variable: (-len(variable.distinct), variable.name))
    ):
        if sample := sample_of_pair(design, x, target, by):
            split = Split(sample, by, strips_of(sample.x, sample.rows), strips_of(by, sample.rows))
            if found := split.largest_difference_of_differences(0.0, WEAKER):
                return found
    return None
