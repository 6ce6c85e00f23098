"""A column as the terms of a regression, and as what is regressed."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.variables import Variable
from ccormine.pairs.given.splines import normal_scores

MOST_KNOTS = 8
MOST_RESPONSES = 12  # the commonest levels of a category, which stand for it as y
MOST_TERMS = 100  # and as x. The rest are pooled.


def level_codes(variable: Variable, rows: Ints) -> tuple[Ints, Ints]:
    """Each row's place among the values that these rows have, and how many rows have each."""
    codes = variable.codes[rows]
    if len(variable.distinct) > 4 * len(rows):
        return np.unique(codes, return_inverse=True, return_counts=True)[1:]
    counts = np.bincount(codes)
    return (np.cumsum(counts > 0) - 1)[codes], counts[counts > 0]


def scores_of(variable: Variable, rows: Ints) -> Floats:
    """Normal scores of the average ranks, with a mean of 0 and a variance of 1."""
    codes, counts = level_codes(variable, rows)
    scores = normal_scores((counts.cumsum() - counts / 2) / len(rows))[codes]
    scores -= scores.mean()
    return scores / (scores.std() or 1)


def indicators(variable: Variable, rows: Ints, most: int) -> Floats:
    """One for each of the `most` commonest levels, and one for all the rest. Shaped (term, row)."""
    codes, counts = level_codes(variable, rows)
    places = np.argsort(np.argsort(-counts, kind="stable")).clip(max=most)
    return (places[codes] == np.arange(min(len(counts), most + 1))[:, None]) * 1.0


def responses_of(variable: Variable, rows: Ints) -> Floats:
    """What stands for a column as y, centred and shaped (response, row)."""
    if not variable.is_nominal:
        return scores_of(variable, rows)[None]
    responses = indicators(variable, rows, MOST_RESPONSES)
    return responses - responses.mean(axis=1, keepdims=True)


def hat_functions(places: Floats, knots: Floats) -> Floats:
    """The basis of a linear spline, shaped (knot, place)."""
    position = np.interp(places, knots, np.arange(len(knots)))
    return (1 - np.abs(position - np.arange(len(knots))[:, None])).clip(0)


def knots_for(rows: int) -> int:
    return min(max(round(rows ** (1 / 3)), 3), MOST_KNOTS)


def basis_of(variable: Variable, rows: Ints, knots: int | None = None) -> Floats:
    """A category's levels, or a linear spline of a number's scores. Its terms add up to 1."""
    if variable.is_nominal:
        return indicators(variable, rows, MOST_TERMS)
    scores = scores_of(variable, rows)
    places = np.linspace(0, len(rows) - 1, knots or knots_for(len(rows))).astype(np.int64)
    return hat_functions(scores, np.unique(np.sort(scores)[places]))


def basis_with_missing(variable: Variable, rows: Ints, knots: int | None = None) -> Floats:
    """The same, with one more term for the rows in which the column has no value."""
    present = variable.present[rows]
    if not present.any():
        return np.ones((1, len(rows)))
    terms = basis_of(variable, rows[present], knots)
    if present.all():
        return terms
    basis = np.zeros((len(terms) + 1, len(rows)))
    basis[:-1, present], basis[-1] = terms, ~present
    return basis


def fitted_values(basis: Floats, responses: Floats) -> Floats:
    """By least squares. A faint ridge copes with terms that repeat each other."""
    gram = basis @ basis.T
    return np.linalg.solve(gram + 1e-7 * np.eye(len(gram)), basis @ responses.T).T @ basis
