"""A column as a few waves of its ranks, from which what is known of its rows can be taken out.

Arrays of waves are shaped (column, wave, row), and are 0 where missing.
"""

import numpy as np

from ccormine.arrays import Flags, Floats, Ints, Ranks

WAVES = 6
ROWS_FOR_A_WAVE = 12
HEAVY_TIES = 0.09  # the chance that two rows tie, as with eleven values of equal count
# A wave is dropped if the earlier ones leave less of its variance. It would rest on a few rows.
LEAST_NEW_VARIANCE = 0.02


def cosine_waves(first: Ranks, mid: Ranks) -> Floats:
    """Orthonormal waves of columns as `SortedColumns` has them. Ties get the mean over theirs."""
    present = mid > 0
    sizes, orders = present.sum(axis=1), np.arange(1, WAVES + 1)[:, None]
    waves = np.empty((len(mid), WAVES, mid.shape[1]))
    for n in np.unique(sizes).tolist():
        # Columns of one size share most of their ranks, so each is worked out once.
        some = sizes == n
        keys = np.where(present[some], mid[some].astype(np.int64) * (n + 1) + first[some], 0)
        distinct, which = np.unique(keys, return_inverse=True)
        (mids, firsts), steps = np.divmod(distinct, n + 1), 2 * max(n, 1)
        table = np.cos(orders * np.pi * (mids - 1) / steps) * np.sqrt(2) * (mids > 0)
        table *= np.sinc(orders * (mids - 1 - 2 * firsts) / steps)
        waves[some] = table[:, which.reshape(keys.shape)].swapaxes(0, 1)
    return orthonormal(waves, present, np.append(1e-9, [LEAST_NEW_VARIANCE] * (WAVES - 1)))


def orthonormal(waves: Floats, present: Flags, least: Floats | float) -> Floats:
    """Gram and Schmidt's process. Waves with less than `least` variance of their own become 0."""
    n = present.sum(axis=1).clip(1)[:, None]
    out = waves - waves.sum(axis=2, keepdims=True) / n[:, None]
    out *= present[:, None]
    for order, limit in enumerate(np.broadcast_to(least, WAVES)):
        wave, earlier = out[:, order], out[:, :order]
        wave -= ((np.vecdot(earlier, wave[:, None]) / n)[:, None] @ earlier)[:, 0]
        variance = np.vecdot(wave, wave)[:, None] / n
        is_kept = (variance > limit) & (n >= order * ROWS_FOR_A_WAVE)
        wave *= is_kept / np.sqrt(variance.clip(1e-300))
    return out


def means_by(waves: Floats, present: Flags, codes: Ints) -> tuple[Floats, Flags]:
    """Each wave's mean over the rows with each code, and whether a column has any there."""
    order = codes.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
    counts = np.add.reduceat(present[:, order], starts, axis=1, dtype=np.int64)
    sums = np.add.reduceat(waves[..., order], starts, axis=2)
    return sums / counts.clip(1)[:, None], counts > 0


def centred_within(waves: Floats, present: Flags, codes: Ints) -> Floats:
    """The waves less their mean for each code. Codes run from 0 without a hole."""
    return (waves - means_by(waves, present, codes)[0][..., codes]) * present[:, None]


def chance_of_a_tie(first: Ranks, mid: Ranks) -> Floats:
    """For each column, the chance that two of its values are equal."""
    n = np.count_nonzero(mid, axis=1).clip(2)
    return np.where(mid > 0, mid - 2.0 - 2.0 * first, 0).sum(axis=1) / (n * (n - 1))
