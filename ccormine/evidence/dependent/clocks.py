"""Columns that tell the time. Their own past predicts them, so they need a test of their own."""

import numpy as np

from ccormine.arrays import Flags, Ints
from ccormine.evidence.dependent.design import FEWEST_CYCLES, cycle_of
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.tables.reshaping.ordering import RowOrder

NEARLY_ALWAYS = 0.9
MOST_POSITIONS = 400  # in a cycle: days of a year
FIRST_ROWS = 2048  # are enough to tell


def steady_clocks(columns: SortedColumns, order: RowOrder) -> Flags:
    """The columns that move in proportion to time within each unit, as a date or an age does."""
    same_unit = np.flatnonzero(np.diff(order.units) == 0)[:FIRST_ROWS]
    out = np.zeros(len(columns.values), np.bool_)
    for place, values in enumerate(columns.values):
        with np.errstate(all="ignore"):
            steps = values[same_unit + 1] - values[same_unit]
            rates = steps / (order.times[same_unit + 1] - order.times[same_unit])
        if len(rates := rates[np.isfinite(rates)]) and (usual := np.sort(rates)[len(rates) // 2]):
            # Months differ in length by a tenth.
            out[place] = np.mean(np.abs(rates - usual) <= 0.11 * abs(usual)) >= NEARLY_ALWAYS
    return out


def cyclic_clocks(columns: SortedColumns) -> Flags:
    """The columns that go round, as an hour or a working day does."""
    out = np.zeros(len(columns.values), np.bool_)
    for place in np.flatnonzero(columns.tied):
        mid = columns.mid[place, :FIRST_ROWS]
        levels, codes = np.unique(mid, return_inverse=True)
        if 1 < len(levels) <= min(len(mid) / FEWEST_CYCLES, MOST_POSITIONS):
            cycle = cycle_of(mid)
            repeats = cycle < len(mid) and np.mean(mid[int(cycle) :] == mid[: -int(cycle)]) >= 0.8
            out[place] = repeats or has_fixed_successors(codes, len(levels))
    return out


def has_fixed_successors(codes: Ints, count: int) -> bool:
    """Whether each value is nearly always followed by one other. Missing rows do not hide that."""
    steps = np.bincount(codes[:-1] * count + codes[1:], minlength=count**2).reshape(count, count)
    np.fill_diagonal(steps, 0)
    return bool(steps.max(axis=1).sum() >= NEARLY_ALWAYS * len(codes))
