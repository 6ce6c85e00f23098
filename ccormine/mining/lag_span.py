"""The lags at which a pair is about as strongly related as at its best.

The search goes by innovations, and so finds the lag at which y first answers x. In slow series the
values themselves may agree as well or better at many more.
"""

import functools

import numpy as np

from ccormine.arrays import Floats
from ccormine.pairs.shifting import TimeGrid

BLOCKS = 15  # stretches of the rows, that count as independent of each other
# Of Student's t for so many blocks. It is strict, since the best of several lags is partly luck.
T_99 = 2.624


def lag_span(x: Floats, y: Floats, grid: TimeGrid, lag: int) -> tuple[int, int]:
    """The nearest and the furthest lag of y, on the side of `lag`, with `lag` between them.

    `x` and `y` are unshifted, and `lag` is not 0. A lag is in the span until the agreement there
    falls below that at the best lag beyond chance, by a paired t test over blocks of rows.
    """
    of_x, of_y, side = rank_features(x), rank_features(y), int(np.sign(lag))
    blocks = np.arange(len(x)) * BLOCKS // len(x)

    def moved(size: int) -> Floats:
        return grid.shifted(of_y, side * size)

    # What x predicts of y's features at `lag`, so that a valley is followed as a line is.
    expected = np.nan_to_num(moved(abs(lag))) @ np.nan_to_num(of_x).T @ of_x

    @functools.cache
    def agreement(size: int) -> Floats:
        """The mean product in each block, weighted by the block's rows."""
        products = (expected * moved(size)).sum(axis=0)
        known = ~np.isnan(products)
        return np.bincount(blocks[known], products[known], BLOCKS) / max(known.sum(), 1)

    def is_weaker(size: int, than: int) -> bool:
        loss = agreement(than) - agreement(size)
        return bool(loss.mean() > T_99 * loss.std(ddof=1) / np.sqrt(BLOCKS))

    def run_from(peak: int) -> range:
        low = high = peak
        while low > 1 and not is_weaker(low - 1, peak):
            low -= 1
        while high < grid.reach and not is_weaker(high + 1, peak):
            high += 1
        return range(low, high + 1)

    run = run_from(max(run_from(abs(lag)), key=lambda size: agreement(size).sum()))
    return side * min(run[0], abs(lag)), side * max(run[-1], abs(lag))


def rank_features(values: Floats) -> Floats:
    """The centred mid-ranks and their squares, standardised. Shaped (2, row), NaN if missing."""
    ordered = np.sort(values[~np.isnan(values)])
    ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / len(ordered)
    features = np.where(np.isnan(values), np.nan, [ranks - 1, (ranks - 1) ** 2])
    features -= np.nanmean(features, axis=1, keepdims=True)
    return features / np.nanstd(features, axis=1, keepdims=True).clip(1e-9)
