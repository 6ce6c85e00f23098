"""Whether rows resemble their neighbours, as they do in a time series or on a map.

In such a column the rank changes less over one row than over eight. In one that merely goes with
what the table is sorted by, it changes alike.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints, Ranks

FAR = 8
RATIO, STANDARD_ERRORS = 0.85, 5
# Enough to tell, and no cost to speak of.
MOST_ROWS, MOST_CELLS, STRETCHES = 4096, 1 << 18, 8


class Stretches(NamedTuple):
    """Runs of neighbouring rows, of some of a group's columns."""

    columns: Ints
    rows: Ints  # shaped (stretch, row)
    ranks: np.ndarray  # shaped (column, stretch, row), and 0 where missing

    def slow_columns(self, runs: Floats | None = None) -> Flags:
        """The columns that change less over one row than over several, within the runs if given."""
        ranks, present, axes = self.ranks, self.ranks > 0, (1, 2)
        steps, means = [], []
        for lag in (1, FAR):
            both = present[..., lag:] & present[..., :-lag]
            if runs is not None:
                both &= runs[:, lag:] == runs[:, :-lag]
            steps.append((ranks[..., lag:] - ranks[..., :-lag]) * both)
            # A steady drift is taken out: a near copy of the column that sorts the table has one.
            count = np.count_nonzero(both, axes, keepdims=True).clip(1)
            drift = np.rint(steps[-1].clip(-2 * lag, 2 * lag).sum(axes, keepdims=True) / count)
            means.append((np.abs(steps[-1] - drift.astype(np.int32) * both) / count).sum(axes))
        # A column that is mostly one value has only its few changes to be judged by.
        changes = np.minimum(
            np.count_nonzero(steps[1], axes), FAR * np.count_nonzero(steps[0], axes)
        )
        limit = np.minimum(RATIO, 1 - STANDARD_ERRORS / np.sqrt(changes.clip(1)))
        return (means[0] < limit * means[1]) & ~self.monotone()

    def steps(self) -> np.ndarray:
        """The change in rank from row to row, or 0 if either is missing. Shaped (column, step)."""
        ranks = self.ranks.reshape(len(self.ranks), -1)
        return np.diff(ranks) * ((ranks[:, 1:] > 0) & (ranks[:, :-1] > 0))

    def monotone(self) -> Flags:
        steps = self.steps()
        return (steps.min(axis=1, initial=0) == 0) | (steps.max(axis=1, initial=0) == 0)

    def standardised(self) -> Floats:
        """The ranks with a mean of 0 and a sum of squares of 1, shaped (column, row)."""
        ranks = self.ranks.reshape(len(self.ranks), -1).astype(np.float32)
        present = ranks > 0
        ranks -= ranks.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True).clip(1)
        ranks *= present
        return ranks / np.linalg.norm(ranks, axis=1, keepdims=True).clip(1e-9)

    def autocorrelated_columns(self) -> Flags:
        """The columns with a clear autocorrelation at lag 1, which a trend gives too."""
        ranks = self.standardised()
        products = ranks[:, 1:] * ranks[:, :-1]
        error = np.linalg.norm(products, axis=1).clip(ranks.shape[1] ** -0.5)
        # More columns give chance more tries.
        errors = 2 + np.sqrt(2 * np.log(len(ranks)))
        return (np.abs(products.sum(axis=1)) >= (errors * error).clip(0.1)) & ~self.monotone()

    def trending_columns(self) -> Flags:
        """The columns that clearly rise or fall from the first row to the last."""
        places = self.rows.ravel() - self.rows.mean()
        rho = self.standardised() @ (places / np.linalg.norm(places).clip(1e-9))
        return np.abs(rho) >= max(0.3, min(STANDARD_ERRORS / np.sqrt(len(places)), 0.8))

    def has_batches(self) -> bool:
        """Whether a column is sorted in batches, or holds still for runs of uneven length."""
        steps = self.steps()
        rises, falls = np.count_nonzero(steps > 0, axis=1), np.count_nonzero(steps < 0, axis=1)
        changes = rises + falls
        is_sawtooth = (np.abs(rises - falls) > 0.3 * changes) & (changes > 50) & ~self.monotone()
        if is_sawtooth.any():
            return True
        for column in np.flatnonzero((changes < 0.35 * steps.shape[1]) & (changes > 10)):
            runs, ranks = np.diff(np.flatnonzero(steps[column])), self.ranks[column]
            counts = np.unique(ranks, return_counts=True)[1]
            if (
                len(counts) > 2
                and counts.max() < 0.5 * ranks.size
                and runs.std() > 0.3 * runs.mean()
            ):
                return True
        return False


def stretches_of(mid: Ranks, order: Ints | None = None) -> Stretches:
    """A sample of `SortedColumns.mid`, with its rows in the file's order or else in `order`."""
    width, height = mid.shape
    columns = np.arange(0, width, -(-width * min(height, MOST_ROWS) // MOST_CELLS))
    rows = np.arange(height)[None]
    if height > MOST_ROWS:
        starts = np.linspace(0, height - MOST_ROWS // STRETCHES, STRETCHES).astype(np.int64)
        rows = np.add.outer(starts, np.arange(MOST_ROWS // STRETCHES))
    taken = rows if order is None else order[rows]
    return Stretches(columns, rows, mid[columns[:, None, None], taken].astype(np.int32))
