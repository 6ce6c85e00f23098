"""Sets of columns in which one is very nearly a linear function of the others.

Forward selection runs for all columns at once, on their correlations. What it finds is fitted again
without the rows that break it, which shows the small terms that those rows would hide.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints

KEPT_ROWS = 0.9  # the share with the smallest errors, that a robust fit uses
ROWS_FOR_A_TERM, FEWEST_ROWS = 5, 20
# The typical error over the result's spread: to look for more terms, and to be checked exactly.
PROMISING, CLOSE = 0.3, 0.03
LEAST_EXPLAINED = 0.55  # of the variance, by the first selection
NEEDED = 6  # about the z of a term that belongs
WORTHWHILE = 0.8  # of the typical error is left by a term that belongs, at most
NO_TERM = -1


class Fits(NamedTuple):
    """Many regressions. The first axis of each array is the regression."""

    results: Ints
    terms: Ints  # padded with NO_TERM
    errors: Floats  # in each row, and 0 in those that were left out
    typical_error: Floats  # over the result's spread
    z: Floats  # of each term's weight

    @property
    def sizes(self) -> Ints:
        return np.count_nonzero(self.terms != NO_TERM, axis=1)

    def only(self, some: np.ndarray) -> "Fits":
        return Fits(*(field[some] for field in self))

    def adopt(self, places: Ints, others: "Fits", is_better: np.ndarray) -> Ints:
        """Replace the fits at these places by those that are better, and return their places."""
        for ours, theirs in zip(self, others, strict=True):
            ours[places[is_better]] = theirs[is_better]
        return places[is_better]


class Columns:
    """Columns shaped (column, row), with NaN where missing."""

    def __init__(self, values: Floats) -> None:
        self.present = ~np.isnan(values)
        counts = self.present.sum(axis=1)
        low, middle, high = quantiles(values, 0.03, 0.5, 0.97)[:, :, None]
        furthest = np.nan_to_num(np.abs(values - middle)).max(axis=1, keepdims=True)
        reach = np.where(high > low, high - low, furthest)
        scaled = np.nan_to_num((values - middle) / np.where(reach > 0, reach, 1))
        clipped = scaled.clip(-1.2, 1.2)
        clipped = (clipped - (clipped.sum(axis=1) / counts.clip(1))[:, None]) * self.present
        self.unit = clipped / np.linalg.norm(clipped, axis=1, keepdims=True).clip(1e-12)
        self.correlations = self.unit @ self.unit.T
        # NO_TERM indexes a last column, of zeros with no missing values.
        self.padded = np.vstack((scaled, np.zeros(values.shape[1])))
        self.padded_present = np.vstack((self.present, np.ones(values.shape[1], np.bool_)))

    def links_to(self, other: "Columns") -> Floats:
        """The |r| of each column with each of the other's, on their common rows."""
        ours, theirs = self.present.astype(np.float32), other.present.astype(np.float32)
        common = ours @ theirs.T
        links = np.abs(self.correlations if other is self else self.unit @ other.unit.T)
        # Missing values were filled with the mean, which lowers a correlation by their share.
        links *= np.sqrt(np.outer(ours.sum(axis=1), theirs.sum(axis=1))) / common.clip(1)
        links[common < FEWEST_ROWS] = 0
        np.fill_diagonal(links, 0)
        return links

    def close_fits(self, most_terms: int) -> list[list[int]]:
        """Each set of three or more columns, with its result first."""
        results, terms = self.selections(most_terms + 1)
        # The last terms go, where too few rows have them all.
        common = np.logical_and.accumulate(self.padded_present[terms], axis=1)
        counts = (common & self.present[results, None]).sum(axis=2)
        terms[counts < FEWEST_ROWS + ROWS_FOR_A_TERM * np.arange(1, most_terms + 2)] = NO_TERM
        fits = self.fit(results, terms)
        growing = np.flatnonzero(fits.typical_error <= PROMISING)
        for _ in range(most_terms + 1):
            self.prune(fits, growing)
            has_room = fits.sizes[growing] <= min(most_terms, len(self.unit) - 2)
            growing = growing[has_room & (fits.typical_error[growing] > 1e-9)]
            if not len(growing):
                break
            larger = self.with_next_term(fits.only(growing))
            is_better = larger.typical_error <= WORTHWHILE * fits.typical_error[growing]
            growing = fits.adopt(growing, larger, is_better)
        fits = fits.only(
            (fits.typical_error <= CLOSE) & (fits.sizes > 1) & (fits.sizes <= most_terms)
        )
        return [
            [result, *fit_terms[fit_terms != NO_TERM].tolist()]
            for result, fit_terms in zip(fits.results.tolist(), fits.terms, strict=True)
        ]

    def selections(self, steps: int) -> tuple[Ints, Ints]:
        """The columns that others mostly explain, and those others."""
        gram, counts = self.correlations.astype(np.float32), self.present.sum(axis=1)
        width = len(gram)
        results = np.arange(width)
        # By result and column: the column's covariance with the error, and its variance left.
        covariances, variances = gram.copy(), np.ones_like(gram)
        variances[results, results], left = 0, np.ones(width, np.float32)
        bases, chosen = list[Floats](), np.full((width, steps), NO_TERM)
        for step in range(steps):
            gains = covariances**2 / variances.clip(1e-5) * (variances > 1e-5)
            best = gains.argmax(axis=1)
            gain = gains[np.arange(len(best)), best]
            goes_on = (gain * counts[results] > (2 * np.log(width) + 2) * left[results]) & (
                left[results] > 1e-5
            )
            results, best, gain = results[goes_on], best[goes_on], gain[goes_on]
            covariances, variances = covariances[goes_on], variances[goes_on]
            bases, fit_numbers = [basis[goes_on] for basis in bases], np.arange(len(best))
            new = gram[best] - sum(basis * basis[fit_numbers, best][:, None] for basis in bases)
            size = np.sqrt(variances[fit_numbers, best])[:, None]
            new /= size
            covariances -= new * (covariances[fit_numbers, best][:, None] / size)
            variances -= new**2
            bases.append(new)
            left[results] -= gain
            chosen[results, step] = best
        results = np.flatnonzero(left <= 1 - LEAST_EXPLAINED)
        return results, chosen[results]

    def prune(self, fits: Fits, places: Ints) -> None:
        """Take from the close fits at these places each term that they can do without."""
        while len(places := places[((fits.typical_error <= CLOSE) & (fits.sizes > 1))[places]]):
            chosen_fits = fits.only(places)
            chosen_fits.terms[np.arange(len(places)), chosen_fits.z.argmin(axis=1)] = NO_TERM
            smaller = self.fit(chosen_fits.results, chosen_fits.terms)
            # Without a term there may be more rows, and other errors, so its z counts too.
            is_needed = (chosen_fits.z.min(axis=1) > NEEDED) & (
                WORTHWHILE * smaller.typical_error > chosen_fits.typical_error + 1e-10
            )
            places = fits.adopt(places, smaller, ~is_needed)

    def with_next_term(self, fits: Fits) -> Fits:
        terms, fit_numbers = fits.terms.copy(), np.arange(len(fits.terms))
        is_term = terms != NO_TERM
        links = self.correlations[terms] * is_term[:, :, None]
        among = np.take_along_axis(links, terms[:, None], axis=2) * is_term[:, None]
        inverse = np.linalg.inv(among + 1e-9 * np.eye(terms.shape[1]))
        explained = np.einsum("ftc,ftc->fc", inverse @ links, links)
        gains = (fits.errors @ self.unit.T) ** 2 / (1 - explained).clip(1e-4)
        gains[fit_numbers[:, None], np.where(is_term, terms, fits.results[:, None])] = -1
        terms[fit_numbers, is_term.argmin(axis=1)] = gains.argmax(axis=1)
        return self.fit(fits.results, terms)

    def fit(self, results: Ints, terms: Ints) -> Fits:
        """Least trimmed squares, by a few rounds of leaving out the worst rows."""
        is_term, y = terms != NO_TERM, self.padded[results]
        kept = usable = self.present[results] & self.padded_present[terms].all(axis=1)
        counts = usable.sum(axis=1)
        x = self.padded[np.column_stack((terms, np.full(len(terms), NO_TERM)))]
        x[:, -1] = 1
        # Outliers count less, or one wild value would pull the fit through itself.
        weights = usable / np.maximum(np.abs(x).max(axis=1), np.abs(y))
        x *= weights[:, None]
        y *= weights
        last = np.arange(len(y)), (KEPT_ROWS * counts).astype(int)
        for _ in range(4):
            trimmed = x * kept[:, None]
            inverse = np.linalg.inv(trimmed @ x.mT + 1e-12 * np.eye(x.shape[1]))
            slopes = (inverse @ (trimmed @ y[:, :, None])).mT
            errors = y - (slopes @ x)[:, 0]
            sizes = np.where(usable, np.abs(errors), np.inf)
            kept = usable & (sizes <= np.sort(sizes)[last][:, None])
        errors *= kept
        n, total = kept.sum(axis=1).clip(1), np.abs(errors).sum(axis=1)
        spread = (np.abs(y - ((y * kept).sum(axis=1) / n)[:, None]) * kept).sum(axis=1)
        is_fit = (counts >= FEWEST_ROWS + ROWS_FOR_A_TERM * is_term.sum(axis=1)) & (spread > 0)
        deviations = np.sqrt(np.abs(inverse.diagonal(0, 1, 2))) * (total / n + 1e-11)[:, None]
        z = np.where(is_term, np.abs(slopes[:, 0] / deviations)[:, :-1], np.inf)
        return Fits(results, terms, errors, np.where(is_fit, total / spread, np.inf), z)


def quantiles(values: Floats, *shares: float) -> Floats:
    """Of each column's known values, shaped (share, column). Far faster than `np.nanquantile`."""
    last = (np.count_nonzero(~np.isnan(values), axis=1) - 1).clip(0)
    return np.sort(values)[np.arange(len(values)), np.outer(shares, last).astype(int)]
