"""Scores that rank features rightly where ties would leave Ccor to its tie-breaks."""

import statistics

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.significance import noises
from ccormine.pairs.sorted_columns import SortedColumns

BIN_COUNTS = (2, 4, 8, 16, 32)
HALVING_P = 0.001  # a score is halved at this p, and falls in proportion to a larger one
LEAST_SCORE = 1e-6  # so that features with no measurable Ccor still rank by their p


def class_scores(columns: SortedColumns, features: Ints, p: Floats) -> Floats:
    """Each feature's Ccor with the last column, less what noise gives, and shrunk by its p.

    Without shrinking, the error of a noise feature would outrank all that a rare one can have.
    """
    classes = np.unique(columns.mid[-1], return_inverse=True)[1]
    ccors = []
    for mid in columns.mid[features]:
        present = (mid > 0) & (columns.mid[-1] > 0)
        ccors.append(ccor_with_classes(mid[present], classes[present]))
    return np.clip(ccors, LEAST_SCORE, 1) / (1 + p / HALVING_P)


def ccor_with_classes(mid: np.ndarray, classes: Ints) -> float:
    """The total variation distance from independence, in the best of a few tables of counts."""
    _, levels, sizes = np.unique(mid, return_inverse=True, return_counts=True)
    n, count, best = len(mid), classes.max() + 1, 0.0
    # A pile counts as one bin, which leaves the others to the rest of the values.
    weights = sizes.clip(max=max(n - sizes.max(), 1) / 2)
    places = (np.cumsum(weights) - weights / 2) / weights.sum()
    for bins in BIN_COUNTS:
        bin_of = np.arange(len(sizes)) if len(sizes) <= bins else (places * bins).astype(np.int64)
        table = np.bincount(bin_of[levels] * count + classes, minlength=bins * count) / n
        table = table.reshape(bins, count)
        rows, shares = table.sum(axis=1, keepdims=True), table.sum(axis=0)
        expected = rows * shares
        errors = np.sqrt(2 / np.pi * expected * (1 - rows) * (1 - shares) / n)
        noise, highest = (
            np.minimum(errors / 2, expected).sum(),
            1 - max(shares @ shares, (rows**2).sum()),
        )
        if highest > noise:
            distance = np.abs(table - expected).sum() / 2
            best = max(best, (distance - noise) / (1 - noise / highest))
    return best


def as_surprising(p: Floats, n: Ints, bandwidth: float) -> Floats:
    """About the Ccor that would have this p in a pair without ties."""
    mean, sd, _ = noises(n.astype(np.int64), bandwidth)
    z = [-statistics.NormalDist().inv_cdf(value) for value in p.clip(max=0.999)]
    return (mean + sd * z).clip(0, 1)
