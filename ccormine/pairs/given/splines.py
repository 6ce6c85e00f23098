"""A smooth fit on the given numbers, for what slices are too coarse to take out."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.pairs.given.slices import Given, centred_in, numbered, shares_within

KNOTS = 2  # so many times the cube root of n
ROWS_FOR_AN_OWN_FIT = 60
MOST_CELLS = 60_000_000  # of a basis
RIDGE = 1e-7


class Fit(NamedTuple):
    rows: Ints
    cells: Ints  # of those rows; each has a level of its own
    basis: Floats  # shaped (term, row)

    def residuals(self, scores: Floats, present: Flags) -> Floats:
        """What the fit leaves of columns with the same gaps, shaped (column, present row)."""
        basis, cells = self.basis if present.all() else self.basis[:, present], self.cells[present]
        if self.cells.any():
            basis, scores = centred_in(basis, cells), centred_in(scores, cells)
        gram = basis @ basis.T + RIDGE * np.eye(len(basis))
        return scores - np.linalg.solve(gram, basis @ scores.T).T @ basis


def fits_of(given: Given) -> Iterator[Fit]:
    """One for each large cell, and one for all the small ones."""
    if not len(given.numbers):
        return
    is_large = np.bincount(given.cells)[given.cells] >= ROWS_FOR_AN_OWN_FIT
    owners = numbered(np.where(is_large, given.cells, -1))
    for rows in np.split(owners.argsort(kind="stable"), np.cumsum(np.bincount(owners))[:-1]):
        most_terms = max(MOST_CELLS // len(owners), 30)
        yield Fit(rows, numbered(given.cells[rows]), basis_of(given.numbers[:, rows], most_terms))


def normal_scores(shares: Floats) -> Floats:
    """Tukey's lambda distribution, which is close enough to the normal and has a closed form."""
    return 4.91 * (shares**0.14 - (1 - shares) ** 0.14)


def basis_of(numbers: Floats, most_terms: int) -> Floats:
    """Splines of the ranks. Powers of the normal scores follow the tails, which ranks squeeze."""
    count, n = numbers.shape
    shares = [shares_within(np.zeros(n, np.int64), values) for values in numbers]
    pieces = min(
        round(KNOTS * n ** (1 / 3) / count**0.5), most_terms // (2 * count - 1), 1 + n // 18
    )
    terms = [splines(share, pieces) for share in shares]
    terms += [normal_scores(share) ** np.array([[1], [2]]) for share in shares]
    couples = list(itertools.combinations(shares, 2))
    for first, second in couples:
        side = int(min(n / 12 / len(couples), 2.5 * n**0.5, most_terms / 2 / len(couples)) ** 0.5)
        terms.append(normal_scores(first)[None] * normal_scores(second))
        if side > 3:
            across, up = (
                splines(0.5 + normal_scores(s).clip(-3, 3) / 6, side - 3) for s in (first, second)
            )
            terms.append((across[:, None] * up).reshape(-1, n))
    return np.concatenate(terms)


def splines(shares: Floats, pieces: int) -> Floats:
    """Cubic B-splines with even knots from 0 to 1."""
    distance = np.abs(shares * pieces - np.arange(-1, pieces + 2)[:, None])
    return ((2 - distance).clip(0) ** 3 - 4 * (1 - distance).clip(0) ** 3) / 6
