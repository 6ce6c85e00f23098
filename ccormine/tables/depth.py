"""Tables of counts, such as of genes or taxa, in which each row was counted to its own depth.

The depth of raw counts is the row's total. Where they were divided by it, and perhaps logged,
every count of one has become the same number, and that smallest value stands for the depth.
"""

from typing import Any

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.tables.table import Table

DEPTH = "depth of row"  # the column in which a reader that leaves columns out keeps it
LEAST_SHARE = 0.01  # of the rows, in which a column must not be zero for such a reader to keep it
FEWEST_COLUMNS, MANY_COLUMNS = 25, 100
PROBED_ROWS, PROBED_COLUMNS = 200, 2000
COLUMNS_AT_A_TIME = 256
NEARLY_ALL = 0.9  # of the columns
LEAST_ZEROS = 0.5  # of the cells. Half as many do, if more speaks for counts.
HIGHEST_RATING = 10
LEAST_SPAN = 30  # from a small column of raw counts to the largest, if few cells are zero
# From the 10th percentile of depth to the 90th, beyond what sampling alone would give.
LEAST_RATIO = 1.3
LEAST_RATIO_OF_DENSE = 3  # few columns with few zeros say less, so depth must say more
MOST_STRAY_COLUMNS = 10
# With the total of the others: of the usual column, and of a large one that is no stray.
USUAL_CORRELATION, OWN_CORRELATION = 0.12, 0.4
LOG_BASES = (np.e, 2.0, 10.0)


def sides_of(table: Table) -> list[range]:
    """The places of each table's columns, since two tables have two depths."""
    border, width = table.first_table, len(table.columns)
    return [range(width)] if border is None else [range(border), range(border, width)]


def measurements(table: Table, side: range | None = None) -> Ints:
    side = range(len(table.columns)) if side is None else side
    columns = zip(side, table.columns[side.start : side.stop], strict=True)
    return np.array(
        [
            place
            for place, column in columns
            if (column.role, column.kind) == ("measurement", "number")
            and column.skipped != "row labels"
        ],
        np.int64,
    )


def probe_of(values: Floats, places: Ints) -> Floats:
    rows = np.arange(0, values.shape[1], values.shape[1] // PROBED_ROWS + 1)
    return values[np.ix_(places, rows)]


def has_uneven_depth(table: Table, side: range) -> bool:
    """Whether the columns are counts, raw, scaled or logged, of rows that differ in depth."""
    if len(places := measurements(table, side)) < FEWEST_COLUMNS:
        return False
    probe = probe_of(table.values, places[:: len(places) // PROBED_COLUMNS + 1])
    is_count = (probe >= 0).all(axis=1)
    if is_count.mean() < NEARLY_ALL:
        return False
    probe = unlogged(probe := probe[is_count], log_base(probe))
    is_raw = are_whole(probe)
    probe = probe[~stray_columns(probe, is_raw)]
    depths = probe.sum(axis=0) if is_raw else smallest_positive(probe)
    if is_raw and len(by_type := stored_depths(table, side)) > 1:
        # The total of all types of feature says little, as one type may make up most of it.
        return any(vary_widely(of_type, is_raw) for of_type in by_type)
    if not (look_raw(probe) and rise_together(probe) if is_raw else look_scaled(probe, depths)):
        return False
    return vary_widely(depths, is_raw)


def vary_widely(depths: Floats, is_raw: bool) -> bool:
    low, high = np.quantile(depths[np.isfinite(depths)], [0.1, 0.9])
    by_chance = 2.6 * np.sqrt(high) * is_raw
    return bool(low > 0 and high - by_chance >= (LEAST_RATIO if is_raw else 1.1) * low)


def look_raw(counts: Floats) -> bool:
    """Whether whole numbers look like counts of genes or taxa.

    Ratings share a top, and ordinary counts, such as a team's runs, are few and seldom zero.
    """
    highest = counts.max(axis=1)
    if len(highest := highest[highest > 0]) < FEWEST_COLUMNS:
        return False
    top = np.quantile(highest, NEARLY_ALL, method="lower")
    if highest.max() <= HIGHEST_RATING or np.mean(highest == top) > 0.4:
        return False
    zeros, is_wide = np.mean(counts == 0), len(counts) >= MANY_COLUMNS
    has_span = highest.max() >= LEAST_SPAN * np.quantile(highest, 0.1)
    # A count that is 0 in some rows is 1 in others, which an area or a price is not.
    has_ones = (counts[(counts == 0).any(axis=1) & counts.any(axis=1)] == 1).any(axis=1)
    reach_one = len(has_ones) > 1 and has_ones.mean() >= NEARLY_ALL
    is_sparse = zeros >= LEAST_ZEROS / 2 and (is_wide or reach_one)
    is_dense = has_span and (is_wide or (reach_one and is_proportional(counts)))
    return bool(zeros >= LEAST_ZEROS or is_sparse or is_dense)


def is_proportional(counts: Floats) -> bool:
    """Whether totals differ severalfold, and nearly every column is about a share of them."""
    totals = counts.sum(axis=0)
    low, middle, high = np.quantile(totals, [0.1, 0.5, 0.9])
    if high < LEAST_RATIO_OF_DENSE * low or not low:
        return False
    deep = totals > middle
    shares = [counts[:, rows].sum(axis=1) / totals[rows].sum() for rows in (deep, ~deep)]
    return bool(np.mean((shares[0] < 2 * shares[1]) & (shares[1] < 2 * shares[0])) >= NEARLY_ALL)


def are_log_ratios(table: Table, side: range) -> bool:
    """Whether the columns are centred log ratios of sparse counts.

    All the zeros of a row then have one value, below 0, which goes with the row's depth.
    """
    if len(places := measurements(table, side)) < FEWEST_COLUMNS:
        return False
    probe = probe_of(table.values, places[:: len(places) // PROBED_COLUMNS + 1])
    least = np.fmin.reduce(probe, axis=0)
    is_fine = len(np.unique(probe)) > probe.size / 20  # rounded values repeat by chance
    return bool(is_fine and np.mean(least < 0) >= NEARLY_ALL and look_scaled(probe, least))


def rise_together(counts: Floats) -> bool:
    """Whether the usual column goes with the total of the others, as depth makes it do."""
    commonest = counts[np.argsort(-np.count_nonzero(counts, axis=1), kind="stable")[:MANY_COLUMNS]]
    others = np.sqrt(counts.sum(axis=0) - commonest)
    return bool(np.median(correlations(np.sqrt(commonest), others)) >= USUAL_CORRELATION)


def look_scaled(values: Floats, smallest: Floats) -> bool:
    """Whether a row's smallest value repeats within it, and the next row has another."""
    repeats = np.count_nonzero(values == smallest, axis=0) >= 2
    return repeats.mean() >= 0.6 and len(np.unique(smallest[repeats])) >= max(len(smallest) / 4, 8)


def stored_depths(table: Table, side: range) -> list[Floats]:
    return [table.values[place] for place in side if table.columns[place].role == "depth"]


def depths_of(table: Table, side: range) -> list[Floats]:
    """Each row's depth, or a number that goes with it, for each type of feature that has one."""
    if stored := stored_depths(table, side):
        return stored
    places = measurements(table, side)
    is_count = ~(probe_of(table.values, places) < 0).any(axis=1)
    if is_count.sum() < max(NEARLY_ALL * len(places), 3):
        return []
    probe = np.nan_to_num(probe_of(table.values, places := places[is_count]))
    base = log_base(probe)
    is_raw = are_whole(probe := unlogged(probe, base))
    places = places[~stray_columns(probe, is_raw)]
    blocks = (
        table.values[places[start : start + COLUMNS_AT_A_TIME]]
        for start in range(0, len(places), COLUMNS_AT_A_TIME)
    )
    if is_raw:
        return [np.sum([np.nansum(unlogged(block, base), axis=0) for block in blocks], axis=0)]
    return [finite(np.min(list(map(smallest_positive, blocks)), axis=0))]


def sparse_depths(matrix: Any) -> Floats | None:
    """Each row's depth in one of SciPy's matrices by column that stores no zero, if of counts."""
    values, rows, height = matrix.data, matrix.indices, matrix.shape[0]
    if not (values > 0).all():
        return None
    probe = values[:: len(values) // PROBED_COLUMNS + 1, None].astype(np.float64)
    if are_whole(unlogged(probe, base := log_base(probe))):
        return np.bincount(rows, unlogged(values, base), height).astype(np.float64)
    smallest = np.full(height, np.inf, values.dtype)
    np.minimum.at(smallest, rows, values)
    return finite(smallest.astype(np.float64))


def stray_columns(probe: Floats, is_raw: bool) -> Flags:
    """Columns that alone would set most rows' depth, as an ID or a share among the counts does."""
    is_stray = np.zeros(len(probe), np.bool_)
    for _ in range(min(MOST_STRAY_COLUMNS, len(probe) // 10)):
        rest = probe * ~is_stray[:, None]
        if is_raw:
            decides = 2 * rest > (totals := rest.sum(axis=0))
            # A column that goes with the others' total is a count too, or the depth itself.
            for column in np.flatnonzero(decides.any(axis=1)):
                decides[column] &= (
                    correlations(rest[column], totals - rest[column]) < OWN_CORRELATION
                )
        else:
            is_least = rest == smallest_positive(rest)
            decides = is_least & (is_least.sum(axis=0) == 1)
        if not (found := decides.mean(axis=1) > 0.3).any():
            break
        is_stray |= found
    return is_stray


def correlations(first: Floats, second: Floats) -> Floats:
    a, b = (values - values.mean(axis=-1, keepdims=True) for values in (first, second))
    return np.vecdot(a, b) / np.sqrt(np.vecdot(a, a) * np.vecdot(b, b) + 1e-300)


def log_base(values: Floats) -> float | None:
    """The base, if the values are log(1 + count) of raw counts."""
    positive = values[values > 0]
    if not len(positive) or positive.max() > 40 or are_whole(values):
        return None
    for base in LOG_BASES:
        counts = base**positive - 1
        small = counts[counts < 10]
        if len(small) > len(counts) / 20 and np.mean(np.abs(small - small.round()) < 0.07) > 0.95:
            return base if np.mean(small > 0.5) > 0.95 else None
    return None


def unlogged(values: Floats, base: float | None) -> Floats:
    return values if base is None else np.round(base ** values.clip(max=40) - 1)


def are_whole(values: Floats) -> bool:
    return bool(np.mean((values % 1 == 0).all(axis=1)) >= NEARLY_ALL)


def smallest_positive(values: Floats) -> Floats:
    """Each row's smallest positive value, or infinity if it has none."""
    return np.min(values, axis=0, initial=np.inf, where=values > 0)


def finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
