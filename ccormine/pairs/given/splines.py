"""A smooth fit on the given numbers, for what slices are too coarse to take out."""

import itertools
import threading
from collections.abc import Iterator

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.pairs.given.slices import Given, centred_in, numbered, shares_within

KNOTS = 2  # so many times the cube root of n
ROWS_FOR_AN_OWN_FIT = 60
MOST_CELLS = 60_000_000  # of a basis
RIDGE = 1e-7


class Fit:
    """`basis` is shaped (term, row). Each of the rows' `cells` has a level of its own."""

    def __init__(self, rows: Ints, cells: Ints, basis: Floats) -> None:
        self.rows, self.cells, self.basis = rows, cells, basis
        self.lock = threading.Lock()
        self.of_all_rows: tuple[Floats, Floats] | None = None

    def __reduce__(self) -> tuple[type["Fit"], tuple[Ints, Ints, Floats]]:
        return Fit, (self.rows, self.cells, self.basis)  # a lock cannot go to a cluster

    def residuals(self, scores: Floats, present: Flags) -> Floats:
        """The residuals of columns that miss the same rows, shaped (column, present row)."""
        if present.all():
            with self.lock:  # the Gram matrix is most of the work, and most columns share it
                basis, gram = self.of_all_rows = self.of_all_rows or self.with_gram(
                    self.basis, self.cells
                )
        else:
            basis, gram = self.with_gram(self.basis[:, present], self.cells[present])
        if self.cells.any():
            scores = centred_in(scores, self.cells[present])
        return scores - np.linalg.solve(gram, basis @ scores.T).T @ basis

    def with_gram(self, basis: Floats, cells: Ints) -> tuple[Floats, Floats]:
        basis = centred_in(basis, cells) if self.cells.any() else basis
        return basis, basis @ basis.T + RIDGE * np.eye(len(basis))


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
    factors: list[tuple[Floats, Floats]] = [(np.ones((1, 1)), term) for term in terms]
    for first, second in couples:
        side = int(min(n / 12 / len(couples), 2.5 * n**0.5, most_terms / 2 / len(couples)) ** 0.5)
        factors.append((normal_scores(first)[None], normal_scores(second)[None]))
        if side > 3:
            across, up = (
                splines(0.5 + normal_scores(s).clip(-3, 3) / 6, side - 3) for s in (first, second)
            )
            factors.append((across, up))
    # The products go straight to their places, since a basis can have hundreds of megabytes.
    products = [(left, right) for lefts, rights in factors for left in lefts for right in rights]
    basis = np.empty((len(products), n))
    for (left, right), term in zip(products, basis, strict=True):
        np.multiply(left, right, out=term)
    return basis


def splines(shares: Floats, pieces: int) -> Floats:
    """Cubic B-splines with even knots from 0 to 1."""
    places, out = shares * pieces, np.zeros((pieces + 3, len(shares)))
    knots = np.floor(places).clip(0, pieces - 1).astype(np.int64) + np.arange(-1, 3)[:, None]
    distance = np.abs(places - knots)  # to the four knots whose splines are not 0 there
    values = ((2 - distance).clip(0) ** 3 - 4 * (1 - distance).clip(0) ** 3) / 6
    np.put_along_axis(out, knots + 1, values, axis=0)
    return out
