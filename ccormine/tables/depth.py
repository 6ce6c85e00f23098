"""Tables of counts, such as of genes or taxa, in which each row was counted to its own depth."""

import numpy as np

from ccormine.arrays import Floats

FEWEST_COLUMNS, MANY_COLUMNS = 25, 200
PROBED_ROWS, PROBED_COLUMNS = 100, 2000
NEARLY_ALL = 0.9  # of the columns
LEAST_ZEROS = 0.5  # of the cells, unless there are many columns
HIGHEST_RATING = 10
# From the 10th percentile of depth to the 90th, beyond what sampling alone would give.
LEAST_RATIO = 1.3


def are_counts(values: Floats) -> bool:
    """Whether the columns are counts, raw or scaled, of rows that differ in depth."""
    width, height = values.shape
    if width < FEWEST_COLUMNS:
        return False
    probe = values[:: width // PROBED_COLUMNS + 1, :: height // PROBED_ROWS + 1]
    is_count = (probe >= 0).all(axis=1)
    if is_count.mean() < NEARLY_ALL:
        return False
    probe = probe[is_count]
    is_raw = are_whole(probe)
    if is_raw:
        highest = probe.max(axis=1)
        is_rating = (
            np.median(highest) <= HIGHEST_RATING and np.mean(highest == np.median(highest)) > 0.6
        )
        is_sparse = np.mean(probe == 0) >= LEAST_ZEROS
        if is_rating or not (is_sparse or (width >= MANY_COLUMNS and np.median(highest) > 30)):
            return False
        depths = probe.sum(axis=0)
    else:
        # Every count of one in a row has become the same number, and the next row has another.
        depths = smallest_positive(probe)
        repeats = np.count_nonzero(probe == depths, axis=0) >= 2
        if repeats.mean() < 0.6 or len(np.unique(depths[repeats])) < max(0.25 * len(depths), 8):
            return False
    low, high = np.quantile(depths[np.isfinite(depths)], [0.1, 0.9])
    by_chance = 2.6 * np.sqrt(high) * is_raw
    return bool(low > 0 and high - by_chance >= (LEAST_RATIO if is_raw else 1.1) * low)


def are_whole(values: Floats) -> bool:
    return bool(np.mean((np.nan_to_num(values) % 1 == 0).all(axis=1)) >= NEARLY_ALL)


def smallest_positive(values: Floats) -> Floats:
    """Of each row. Infinite if it has none."""
    return np.min(values, axis=0, initial=np.inf, where=values > 0)
