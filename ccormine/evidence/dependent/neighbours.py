"""Whether rows resemble their neighbours, as they do in a time series or a list of visits.

In such a column the rank changes less over one row than over eight. In one that merely goes with
what the table is sorted by, it changes alike.
"""

import numpy as np

from ccormine.arrays import Flags, Ranks

FAR = 8
RATIO, STANDARD_ERRORS = 0.85, 5
# Enough to tell, and no cost to speak of.
MOST_ROWS, MOST_CELLS, STRETCHES = 4096, 1 << 18, 8


def resemble_neighbours(mid: Ranks) -> bool:
    """`mid` is as in `SortedColumns`. p is wrong only if both columns of a pair have memory."""
    width, height = mid.shape
    chosen = np.arange(0, width, -(-width * min(height, MOST_ROWS) // MOST_CELLS))
    if height <= MOST_ROWS:
        ranks = mid[chosen, None]
    else:
        starts = np.linspace(0, height - MOST_ROWS // STRETCHES, STRETCHES).astype(np.int64)
        ranks = mid[chosen[:, None, None], np.add.outer(starts, np.arange(MOST_ROWS // STRETCHES))]
    slow, monotone = judge(ranks.astype(np.int32))
    others = np.count_nonzero(~monotone)
    # One slow column beside the one that the table is sorted by is mostly a near copy of that.
    return bool(slow.sum() >= 2 or (slow.any() and monotone.any() and others <= 2))


def judge(ranks: np.ndarray) -> tuple[Flags, Flags]:
    """Which columns are slow, and which only rise or only fall. Shaped (column, stretch, row)."""
    present, axes = ranks > 0, (1, 2)
    steps, means = [], []
    for lag in (1, FAR):
        both = present[..., lag:] & present[..., :-lag]
        steps.append((ranks[..., lag:] - ranks[..., :-lag]) * both)
        # A steady drift is taken out: a near copy of the column that sorts the table has one.
        count = np.count_nonzero(both, axes, keepdims=True).clip(1)
        drift = np.rint(steps[-1].clip(-2 * lag, 2 * lag).sum(axes, keepdims=True) / count)
        means.append((np.abs(steps[-1] - drift.astype(np.int32) * both) / count).sum(axes))
    monotone = (steps[0].min(axes, initial=0) == 0) | (steps[0].max(axes, initial=0) == 0)
    # A column that is mostly one value has only its few changes to be judged by.
    changes = np.minimum(np.count_nonzero(steps[1], axes), FAR * np.count_nonzero(steps[0], axes))
    limit = np.minimum(RATIO, 1 - STANDARD_ERRORS / np.sqrt(changes.clip(1)))
    return (means[0] < limit * means[1]) & ~monotone, monotone
