"""What is new in each row of a series: its waves, less what their own past predicts (prewhitening).

Two unrelated series look related because each drifts. Their innovations do not drift.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.broad.waves import WAVES

LONGEST_MEMORY = 16  # rows
PREDICTORS = 3  # waves whose whole past is used. Of the others, only the last row is.
ROWS_FOR_A_TERM, SHORTEST_UNIT = 6, 6
ROWS_AT_A_TIME = 1 << 15  # the fit uses the first so many
RIDGE = 1e-7
# A line fitted to a random walk has about so many times the usual variance (Dickey and Fuller).
WALK_INFLATION = 3.5


class Past(NamedTuple):
    """One column's waves, with each missing value filled by the value before it."""

    filled: Floats  # shaped (wave, row)
    earliest: Ints  # for each row, the first row of its unit that has a value
    rows: Ints  # that have a value, and a past
    length: int  # how many rows back a prediction looks

    def terms(self, rows: Ints) -> Floats:
        """A constant and the earlier waves, the nearest first. Shaped (term, row)."""
        lagged = (
            self.filled[: PREDICTORS if lag > 1 else WAVES].take(
                np.maximum(rows - lag, self.earliest[rows]), axis=1
            )
            for lag in range(1, self.length + 1)
        )
        return np.vstack((np.ones(len(rows)), *lagged))


def past_of(waves: Floats, present: Flags, units: Ints) -> Past:
    rows, sizes = np.flatnonzero(present), np.bincount(units[present], minlength=1)
    typical = (sizes**2).sum() / max(len(rows), 1)
    length = min(round(typical ** (1 / 3)), LONGEST_MEMORY) if typical >= SHORTEST_UNIT else 0
    length = max(
        min(length, (len(rows) // ROWS_FOR_A_TERM - WAVES) // PREDICTORS + 1), min(length, 1)
    )
    opens_unit = np.diff(units[rows], prepend=-1) != 0
    last_value, earliest = np.zeros((2, len(present)), np.int64)
    last_value[rows], earliest[rows[opens_unit]] = rows, rows[opens_unit]
    filled = waves[:, np.maximum.accumulate(last_value)]
    return Past(
        filled, np.maximum.accumulate(earliest), rows[~opens_unit] if length else rows, length
    )


def coefficients(terms: Floats, targets: Floats) -> Floats:
    """Least squares, shaped (target, term)."""
    gram = terms @ terms.T + RIDGE * terms.shape[1] * np.eye(len(terms))
    return np.linalg.solve(gram, terms @ targets.T).T


def unpredicted(targets: Floats, past: Past) -> Floats:
    """What the past leaves of each of the targets, shaped (target, row). 0 where it has none."""
    out, weights = np.zeros(targets.shape), None
    for start in range(0, len(past.rows), ROWS_AT_A_TIME):
        rows = past.rows[start : start + ROWS_AT_A_TIME]
        terms = past.terms(rows)
        weights = coefficients(terms, targets[:, rows]) if weights is None else weights
        out[:, rows] = targets[:, rows] - weights @ terms
    return out


def shortest_past(past: Past, clock: Floats) -> Past:
    """The past that is still needed beside a steady clock's waves, by Schwarz's criterion.

    A long past would itself predict a trend, and leave the clock nothing to explain.
    """
    rows = past.rows[:ROWS_AT_A_TIME]
    wave, lagged = past.filled[:1, rows], past.terms(rows)
    counts = [1, *(1 + WAVES + PREDICTORS * lag for lag in range(past.length))]

    def criterion(length: int) -> float:
        terms = np.vstack((clock[:, rows], lagged[: counts[length]]))
        error = np.mean((wave - coefficients(terms, wave) @ terms) ** 2)
        return len(rows) * np.log(error + 1e-12) + (counts[length] + length * np.log(len(rows)))

    return past._replace(length=min(range(past.length + 1), key=criterion)) if len(rows) else past
