"""Adjust for many columns, whose effects are taken to add up on some scale of the column.

Few rows are alike in all of them. So the slices are those of each column's own fitted value, which
takes out what a fit on the wrong scale, or a spread that grows with the level, would leave.
"""

import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.given.slices import Given, centred_in, numbered, shares_within, slices_of
from ccormine.pairs.given.splines import MOST_CELLS, Fit, normal_scores, splines
from ccormine.system.threads import map_in_threads

FEW_LEVELS = 8  # a number with no more gets a term for each
ROWS_FOR_A_TERM = 6
SCALE_PIECES = 4  # of the spline that rescales a column


class AdditiveAdjuster(Adjuster):
    def __init__(self, given: Given, seed: int) -> None:
        self.seed, self.slices = seed, given.cells
        self.fits = [Fit(np.arange(len(given.cells)), given.cells, additive_basis(given))]
        self.terms = len(self.fits[0].basis) + int(given.cells.max()) + math.isqrt(len(given.cells))

    @property
    def rows_in_a_slice(self) -> float:
        return len(self.slices) / self.terms

    def adjust(self, values: Floats, threads: int = 1) -> Floats:
        out = np.full(values.shape, np.nan)

        def adjust_column(place: int) -> None:
            if (present := ~np.isnan(column := values[place])).any():
                scores, left = self.on_best_scale(self.scores_of(column)[present], present)
                out[place, present] = self.within_slices(left, self.slices_by(scores - left))

        map_in_threads(adjust_column, range(len(values)), threads)
        return out

    def residuals(self, waves: Floats) -> Floats:
        return np.array([self.residuals_of_column(wave) for wave in waves])

    def residuals_of_column(self, waves: Floats) -> Floats:
        out, present = np.full(waves.shape, np.nan), ~np.isnan(waves[0])
        if present.any():
            left = self.fits[0].residuals(waves[:, present], present)
            out[:, present] = centred_in(left, self.slices_by(waves[0, present] - left[0]))
        return out

    def on_best_scale(self, scores: Floats, present: np.ndarray) -> tuple[Floats, Floats]:
        """The rising transform that the fit explains best (as in ACE), and what it leaves."""
        scales = np.vstack((scores, splines(0.5 + scores.clip(-3, 3) / 6, SCALE_PIECES)))
        scales -= scales.mean(axis=1, keepdims=True)
        left = self.fits[0].residuals(scales, present)
        # The penalty keeps the normal scores where the fit explains too little to tell.
        penalty = 0.02 * len(self.fits[0].basis) * np.diag(np.arange(len(scales)) > 0)
        errors = left @ left.T + penalty + 1e-9 * np.eye(len(scales))
        weights = np.linalg.solve(errors, scales @ scores)
        weights /= (weights @ scales).std() or 1
        return weights @ scales, weights @ left

    @staticmethod
    def slices_by(fitted: Floats) -> Ints:
        # Rounded, so that rows with the same confounders stay together.
        return slices_of(Given(np.zeros(len(fitted), np.int64), fitted.round(9)[None]))


def additive_basis(given: Given) -> Floats:
    n = len(given.cells)
    few = [len(np.unique(values)) <= FEW_LEVELS for values in given.numbers]
    factors = [*given.factors, *map(numbered, given.numbers[few])]
    terms = [(codes == np.arange(1, codes.max() + 1)[:, None]) * 1.0 for codes in factors]
    smooth = given.numbers[~np.array(few, np.bool_)]
    room = min(n // ROWS_FOR_A_TERM, MOST_CELLS // n) // max(len(smooth), 1) - 3
    pieces = max(min(round(n ** (1 / 3)), room), 1)
    for values in smooth:
        scores = normal_scores(shares_within(np.zeros(n, np.int64), values))
        # Even in normal scores, since knots that are even in ranks cannot follow the tails.
        terms.append(splines((scores - scores.min()) / np.ptp(scores), pieces))
    return np.concatenate([np.ones((1, n)), *terms])
