"""The result of some of a job's pairs. Partial results merge in any order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Floats, Ints

OVERVIEW_BINS = 100

Rows = NDArray[Any]  # a structured array, a row for each pair


def row_type(measures: Sequence[str]) -> np.dtype[Any]:
    whole = [(name, "<u4") for name in ("group", "x", "y", "n")]
    return np.dtype(whole + [(name, "<f8") for name in ("score", "p", *measures)])


@dataclass
class Tally:
    scored: int = 0
    too_few_rows: int = 0
    constant: int = 0  # one side, on the common rows
    undefined: int = 0  # at this bandwidth and n
    most_rows: int = 0
    passed_over: int = 0  # by --screen

    def add(self, other: "Tally") -> None:
        self.scored += other.scored
        self.too_few_rows += other.too_few_rows
        self.constant += other.constant
        self.undefined += other.undefined
        self.passed_over += other.passed_over
        self.most_rows = max(self.most_rows, other.most_rows)


@dataclass
class Partial:
    rows: Rows  # only those that the filters may yet let through
    # The rest counts every pair that was scored. One that was passed over has p = 1.
    tally: Tally
    p_bins: Ints  # the bins of p that are in use
    p_counts: Ints
    overview: Ints  # pairs by Ccor (row) and |ρ| (column)
    buried_pairs: Rows | None = None  # see `Task.buried_pairs`
    strongest_pairs: Rows | None = None


def overview_of(ccor: Floats, rho: Floats) -> Ints:
    """A pair without a ρ counts as having 0, as its score does."""
    row, column = (
        np.minimum(values * OVERVIEW_BINS, OVERVIEW_BINS - 1).astype(np.int64)
        for values in (ccor, np.fmax(np.abs(rho), 0))
    )
    counts = np.bincount(row * OVERVIEW_BINS + column, minlength=OVERVIEW_BINS**2)
    return counts.reshape(OVERVIEW_BINS, OVERVIEW_BINS)
