"""Adjust each column once: normal scores, less a smooth fit, ranked within slices.

Either step alone fails: the fit where the spread varies, and slices where the effect is strong.
"""

import functools
import hashlib
from collections import defaultdict

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.pairs.given.slices import Given, centred_in, slices_of
from ccormine.pairs.given.splines import fits_of, normal_scores
from ccormine.pairs.sorted_columns import blocks_of
from ccormine.system.threads import map_in_threads

BEYOND_ANY_SCORE = 256


def blur_for(n: int) -> float:
    """The sd of the noise that is added to what is left of a column.

    Where the given numbers nearly fix a column, what is left is the fit's error, which other
    such columns share. A faint blur covers it. It shrinks as that error does, and is less in
    tables too short for the error to show.
    """
    return min(2 * max(n, 1) ** (-5 / 12), (n / 450) ** 2)


def stable_order(keys: Floats, exact_keys: tuple[Floats, Ints] | None = None) -> Ints:
    """The quick sort's order, unless keys tie, which it would order differently on each CPU."""
    order = keys.argsort()
    return order if np.diff(keys[order]).all() else np.lexsort(exact_keys or [keys])


@functools.lru_cache(maxsize=4)
def even_scores(n: int) -> Floats:
    return normal_scores((np.arange(n) + 0.5) / n)


class Adjuster:
    """Takes the confounders out of columns.

    The rows must come in an order that is a function of their values, for ties to be broken
    alike however the file is sorted.
    """

    def __init__(self, given: Given, seed: int) -> None:
        self.slices, self.fits, self.seed = slices_of(given), list(fits_of(given)), seed
        # The degrees of freedom that adjusting uses up, at most.
        self.terms = int(self.slices.max()) + sum(len(fit.basis) for fit in self.fits)

    @property
    def rows_in_a_slice(self) -> float:
        return len(self.slices) / (int(self.slices.max()) + 1)

    def residuals(self, waves: Floats) -> Floats:
        """Waves shaped (column, wave, row), less the fit and their means in each slice."""
        out, is_live = waves.copy(), (np.abs(waves) > 0).any(axis=2)
        self.subtract_fits(live := waves[is_live])
        out[is_live] = live
        for column in range(len(out)):
            present = ~np.isnan(out[column, 0])  # a column's waves share their missing values
            out[column][:, present] = centred_in(out[column][:, present], self.slices[present])
        return out

    def adjust(self, values: Floats, threads: int = 1) -> Floats:
        """What is left, from 0 to 1. Both are shaped (column, row)."""
        out = np.empty(values.shape)

        def adjust_block(block: slice) -> None:
            scores = np.array([self.scores_of(column) for column in values[block]])
            self.subtract_fits(scores)
            out[block] = [self.within_slices(column, self.slices) for column in scores]

        map_in_threads(adjust_block, blocks_of(values.shape), threads)
        return out

    def scores_of(self, column: Floats) -> Floats:
        order = column.argsort()[: np.count_nonzero(~np.isnan(column))]
        ordered, out = column[order], np.full(len(column), np.nan)
        if (ordered[1:] == ordered[:-1]).any():
            codes = np.searchsorted(ordered, column)
            draws = self.generator_for(codes).random(len(codes))
            order = stable_order(codes + draws, (draws, codes))[: len(order)]
        out[order] = even_scores(len(order))
        return out

    def subtract_fits(self, scores: Floats) -> None:
        for fit in self.fits:
            present, by_gaps = ~np.isnan(scores[:, fit.rows]), defaultdict(list)
            for column, mask in enumerate(present):
                by_gaps[mask.tobytes()].append(column)
            for columns in by_gaps.values():
                if (mask := present[columns[0]]).any():
                    cells = np.ix_(columns, fit.rows[mask])
                    scores[cells] = fit.residuals(scores[cells], mask)

    def within_slices(self, scores: Floats, slices: Ints) -> Floats:
        """The r-th of m is spread over ((r − 1)/m, r/m), so that slices of any size look alike."""
        n, out = int(np.count_nonzero(~np.isnan(scores))), np.full(len(scores), np.nan)
        order = stable_order(scores + BEYOND_ANY_SCORE * slices)[:n]
        rng, slices = self.generator_for(stable_order(scores[order])), slices[order]
        blurred = scores[order] + (blur_for(n) if self.fits else 0) * rng.standard_normal(n)
        order = order[stable_order(blurred + BEYOND_ANY_SCORE * slices)]
        sizes = np.bincount(slices)
        ranks = np.arange(n) - (np.cumsum(sizes) - sizes)[slices]
        out[order] = (ranks + rng.random(n)) / sizes[slices]
        return out

    def generator_for(self, codes: Ints) -> np.random.Generator:
        """Random numbers that no other column shares."""
        digest = hashlib.blake2b(codes.astype("<i8").tobytes(), digest_size=8).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest)])
