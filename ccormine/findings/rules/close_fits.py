"""Sets of columns in which one is very nearly a linear function of the others.

Forward selection runs for all columns at once, on their correlations. What it finds is fitted again
without the rows that break it, which shows the small terms that those rows would hide.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints

KEPT_ROWS = 0.9  # the share with the smallest errors, that a robust fit uses
ROWS_FOR_A_TERM, FEWEST_ROWS = 5, 20
# The typical error over the result's spread: to look for more terms, and to be checked exactly.
PROMISING, CLOSE = 0.3, 0.03
LEAST_EXPLAINED = 0.55  # of the variance, by the first selection
NEEDED = 6  # about the z of a term that belongs
WORTHWHILE = 0.8  # of the typical error is left by a term that belongs, at most


class Fit(NamedTuple):
    terms: list[int]
    rows: Ints  # that it was fitted on
    errors: Floats  # there
    typical_error: float  # over the result's spread
    z: Floats  # of each term's weight, times the errors' sd


class Columns:
    """Columns shaped (column, row), with NaN for a gap."""

    def __init__(self, values: Floats) -> None:
        self.present = ~np.isnan(values)
        counts, ordered = self.present.sum(axis=1), np.sort(values)
        low, middle, high = (
            ordered[np.arange(len(values)), (share * (counts - 1).clip(0)).astype(int)][:, None]
            for share in (0.03, 0.5, 0.97)
        )
        is_flat = ~(high > low)
        reach = np.where(
            is_flat, np.nan_to_num(np.abs(values - middle)).max(axis=1, keepdims=True), high - low
        )
        self.values = (values - middle) / np.where(reach > 0, reach, 1)
        clipped = np.nan_to_num(self.values.clip(-1.2, 1.2))
        clipped = (
            clipped - clipped.sum(axis=1, keepdims=True) / counts.clip(1)[:, None]
        ) * self.present
        self.unit = clipped / np.linalg.norm(clipped, axis=1, keepdims=True).clip(1e-12)
        self.correlations = self.unit @ self.unit.T

    def links_to(self, other: "Columns") -> tuple[Floats, Floats]:
        """The |r| of each column with each of the other's on their common rows, and those rows."""
        ours, theirs = self.present.astype(np.float32), other.present.astype(np.float32)
        common = ours @ theirs.T
        links = np.abs(self.correlations if other is self else self.unit @ other.unit.T)
        # A gap was filled with the mean, which lowers a correlation by the share of gaps.
        links *= np.sqrt(np.outer(ours.sum(axis=1), theirs.sum(axis=1))) / common.clip(1)
        links[common < FEWEST_ROWS] = 0
        np.fill_diagonal(links, 0)
        return links, common.astype(np.float64)

    def close_fits(self, most_terms: int) -> Iterator[tuple[int, list[int]]]:
        """Each result with its terms."""
        seen = set[frozenset[int]]()
        for result, terms in self.selections(most_terms + 1):
            if frozenset([result, *terms]) in seen:
                continue
            seen.add(frozenset([result, *terms]))
            if (
                self.may_be_close(result, terms)
                and (fit := self.refined(result, terms, most_terms))
                and fit.typical_error <= CLOSE
            ):
                yield result, fit.terms

    def selections(self, steps: int) -> Iterator[tuple[int, list[int]]]:
        gram, counts = self.correlations.astype(np.float32), self.present.sum(axis=1)
        width = len(gram)
        results = np.arange(width)
        # By result and column: the column's covariance with the error, and its variance left.
        covariances, variances = gram.copy(), np.ones_like(gram)
        variances[results, results], left = 0, np.ones(width, np.float32)
        bases, chosen = list[Floats](), np.full((width, steps), -1)
        for step in range(steps):
            gains = np.where(variances > 1e-5, covariances**2 / variances.clip(1e-5), 0)
            best = gains.argmax(axis=1)
            gain = gains[np.arange(len(best)), best]
            goes_on = (gain * counts[results] > (2 * np.log(width) + 2) * left[results]) & (
                left[results] > 1e-5
            )
            results, best, gain = results[goes_on], best[goes_on], gain[goes_on]
            covariances, variances = covariances[goes_on], variances[goes_on]
            bases, own = [basis[goes_on] for basis in bases], np.arange(len(best))
            new = gram[best] - sum(basis * basis[own, best][:, None] for basis in bases)
            size = np.sqrt(variances[own, best])[:, None]
            new /= size
            covariances = covariances - new * (covariances[own, best][:, None] / size)
            variances = variances - new**2
            bases.append(new)
            left[results] -= gain
            chosen[results, step] = best
        for result in np.flatnonzero(left <= 1 - LEAST_EXPLAINED).tolist():
            yield result, [term for term in chosen[result].tolist() if term >= 0]

    def may_be_close(self, result: int, terms: list[int]) -> bool:
        """A quick look at the errors of one plain fit, which spares most columns a robust one."""
        rows = self.present[[result, *terms]].all(axis=0)
        if np.count_nonzero(rows) < FEWEST_ROWS + ROWS_FOR_A_TERM * len(terms):
            return True
        y, *others = self.values[[result, *terms]][:, rows].clip(-1.2, 1.2)
        x = np.vstack((*others, np.ones(len(y))))
        errors = y - np.linalg.solve(x @ x.T + 1e-9 * np.eye(len(x)), x @ y) @ x
        return bool(np.mean(np.abs(errors) <= PROMISING * np.abs(y).mean()) >= 0.55)

    def refined(self, result: int, terms: list[int], most_terms: int) -> Fit | None:
        fit = self.fit(result, terms)
        while fit is None and (terms := terms[:-1]):  # too few rows have them all
            fit = self.fit(result, terms)
        for _ in range(most_terms + 1):
            if fit is None or fit.typical_error > PROMISING:
                break
            fit = self.pruned(result, fit)
            if fit.typical_error < 1e-9 or len(fit.terms) > min(most_terms, len(self.unit) - 2):
                break
            larger = self.fit(result, [*fit.terms, self.next_term(result, fit)])
            if larger is None or larger.typical_error > WORTHWHILE * fit.typical_error:
                break
            fit = larger
        return fit if fit and len(fit.terms) <= most_terms else None

    def pruned(self, result: int, fit: Fit) -> Fit:
        while len(fit.terms) > 1 and fit.typical_error <= CLOSE:
            smaller = self.fit(result, np.delete(fit.terms, fit.z.argmin()).tolist())
            # Without a term there may be more rows, and other errors, so its z counts too.
            is_needed = fit.z.min() > NEEDED * np.abs(fit.errors).mean() + 1e-10
            if smaller is None or (
                is_needed and WORTHWHILE * smaller.typical_error > fit.typical_error + 1e-10
            ):
                break
            fit = smaller
        return fit

    def next_term(self, result: int, fit: Fit) -> int:
        errors = np.zeros(self.unit.shape[1])
        errors[fit.rows] = fit.errors
        links = self.correlations[fit.terms]
        explained = (np.linalg.pinv(links[:, fit.terms], hermitian=True) @ links * links).sum(
            axis=0
        )
        gains = (self.unit @ errors) ** 2 / (1 - explained).clip(1e-4)
        gains[[result, *fit.terms]] = -1
        return int(gains.argmax())

    def fit(self, result: int, terms: list[int]) -> Fit | None:
        """Least trimmed squares, by a few rounds of leaving out the worst rows."""
        rows = np.flatnonzero(self.present[[result, *terms]].all(axis=0))
        if len(rows) < FEWEST_ROWS + ROWS_FOR_A_TERM * len(terms):
            return None
        y = self.values[result, rows]
        x = np.vstack((self.values[np.array(terms)[:, None], rows], np.ones(len(rows))))
        # Far rows count less, or one wild value would pull the fit through itself.
        weights = 1 / np.maximum(np.abs(x).max(axis=0), np.abs(y))
        x, y, count = x * weights, y * weights, int(KEPT_ROWS * len(rows))
        kept: Flags | slice = slice(None)
        for _ in range(4):
            inverse = np.linalg.inv(x[:, kept] @ x[:, kept].T + 1e-12 * np.eye(len(x)))
            slopes = inverse @ (x[:, kept] @ y[kept])
            sizes = np.abs(errors := y - slopes @ x)
            kept = sizes <= np.partition(sizes, count)[count]
        typical = float(sizes[kept].mean() / (np.abs(y[kept] - y[kept].mean()).mean() or 1e-300))
        z = np.abs(slopes[:-1]) / np.sqrt(np.abs(np.diag(inverse)[:-1]) + 1e-300)
        return Fit(terms, rows[kept], errors[kept], typical if y[kept].any() else np.inf, z)
