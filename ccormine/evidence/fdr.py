"""Benjamini and Hochberg's q from a histogram of p, which is small and merges by addition.

A bin is a float's exponent and its first seven bits, so it is at most 1/128 wide. Taking every p
at its bin's upper edge gives a q that is never too small, and at most 0.8% too large.
"""

import numpy as np

from ccormine.arrays import Floats, Ints

DROPPED_BITS = 52 - 7
NOISE_LEVEL = 0.05  # a q above it is marked as possibly noise


def bins_of(p: Floats) -> Ints:
    return np.ascontiguousarray(p).view(np.int64) >> DROPPED_BITS


BINS = int(bins_of(np.ones(1))[0]) + 1


def counts_by_bin(p: Floats, ones: int = 0) -> tuple[Ints, Ints]:
    """The bins in use and their counts, with so many more p that are 1."""
    if not ones:
        return np.unique(bins_of(p), return_counts=True)
    bins, counts = counts_by_bin(np.append(p, 1.0))
    counts[-1] += ones - 1
    return bins, counts


def q_by_bin(counts: Ints) -> Floats:
    upper_edges = (np.arange(1, BINS + 1) << DROPPED_BITS).view(np.float64)
    ratios = np.ones(BINS)
    np.divide(upper_edges * counts.sum(), np.cumsum(counts), out=ratios, where=counts > 0)
    return np.minimum.accumulate(ratios[::-1])[::-1].clip(max=1)
