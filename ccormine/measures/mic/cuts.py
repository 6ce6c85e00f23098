"""The best cut of a grid's clumps into columns, by dynamic programming.

For a grid, n·I = Σ over columns of gain(column) − gain(all points), where
gain = Σ over rows of f(count) − f(size) and f(k) = k·log k. A column runs from one clump border,
s, to another, t. Vector lanes hold neighbouring t.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import apart, step
from ccormine.kernels.vectors import gather, largest, load, maximum, splat, store

LANES = 8


class Grid(NamedTuple):
    """Arrays by clump border have a stride of clumps + LANES, and repeat their last value."""

    borders: Ranks  # the points before each clump border
    counts: Ranks  # (row, border): those of them that lie in the row
    f: Floats  # f(|k|), with k = 0 in the middle
    logs: Floats


class Tables(NamedTuple):
    best: Floats  # (columns − 1, border): the largest sum of gains up to that border
    gains: Floats  # (s, lane)
    terms: Floats  # (row, lane): f(the row's points from s to t)
    # The (s, row) for which the clump before s has points in the row, in the order of s.
    change_border: Ranks
    change_row: Ranks
    changes_up_to: Ranks  # by border


@apart
def best_cut(grid: Grid, rows: int, clumps: int, columns: int, tables: Tables) -> float:
    """The largest n·I / log min(l, rows) over cuts into l = 2 … `columns` columns."""
    stride, best, to_end = clumps + LANES, tables.best, tables.gains
    if columns > 2:
        list_changes(grid, rows, clumps, tables)
    for t in range(0, clumps + 1, LANES):
        store(best, t, first_columns(grid, rows, stride, t, tables.terms))
        if columns > 2 and t < clumps:
            starts = min(t + LANES - 1, clumps)
            fill_gains(grid, stride, t, starts, load(best, t, LANES), tables)
            for level in range(1, columns - 1):
                extended = add_column(best[(level - 1) * stride :], tables.gains, starts)
                store(best, level * stride + t, extended)

    for s in range(0, clumps, LANES):
        store(to_end, s, last_columns(grid, rows, clumps, s))
    result = 0.0
    for used in range(2, columns + 1):
        information = best_sum(best[(used - 2) * stride :], to_end, clumps) - to_end[0]
        result = max(result, information / grid.logs[min(used, rows)])
    return result


@step
def pad(grid: Grid, rows: int, clumps: int) -> None:
    stride = clumps + LANES
    for t in range(clumps + 1, stride):
        grid.borders[t] = grid.borders[clumps]
        for row in range(rows):
            grid.counts[row * stride + t] = grid.counts[row * stride + clumps]


@step
def f_from(grid: Grid, origin: int, counts: Ranks, at: int) -> Any:
    """f(|count − origin|) for the counts from `at` on."""
    return gather(grid.f, len(grid.f) // 2 - origin, counts, at, LANES)


@step
def first_columns(grid: Grid, rows: int, stride: int, t: int, terms: Floats) -> Any:
    """The gains of the columns from border 0 to t, t + 1, …"""
    size_term = f_from(grid, 0, grid.borders, t)
    total = splat(0, size_term) - size_term
    for row in range(rows):
        term = f_from(grid, 0, grid.counts, row * stride + t)
        store(terms, row * LANES, term)
        total = total + term
    return total


@step
def last_columns(grid: Grid, rows: int, clumps: int, s: int) -> Any:
    """The gains of the columns from border s, s + 1, … to the end."""
    size_term = f_from(grid, grid.borders[clumps], grid.borders, s)
    total = splat(0, size_term) - size_term
    for at in range(0, rows * (clumps + LANES), clumps + LANES):
        total = total + f_from(grid, grid.counts[at + clumps], grid.counts, at + s)
    return total


@step
def list_changes(grid: Grid, rows: int, clumps: int, tables: Tables) -> None:
    changes = np.uint32(0)
    for s in range(1, clumps):
        for row in range(rows):
            at = np.uint32(row * (clumps + LANES) + s)
            tables.change_border[changes], tables.change_row[changes] = s, row
            changes = np.uint32(changes + (grid.counts[at] != grid.counts[np.uint32(at - 1)]))
        tables.changes_up_to[s] = changes


@step
def fill_gains(grid: Grid, stride: int, t: int, starts: int, first: Any, tables: Tables) -> None:
    """The gains from each s < `starts`. As s moves, only the rows that lose points are updated.

    A lane with t < s gets the gain from t to s. That is harmless: gains are at most 0, and `best`
    falls from border to border.
    """
    total = first + f_from(grid, 0, grid.borders, t)
    store(tables.gains, 0, total)
    for change in range(tables.changes_up_to[starts - 1]):
        s, row = tables.change_border[change], tables.change_row[change]
        term = f_from(grid, grid.counts[np.uint32(row * stride + s)], grid.counts, row * stride + t)
        total = total + (term - load(tables.terms, row * LANES, LANES))
        store(tables.terms, row * LANES, term)
        store(tables.gains, s * LANES, total)
    for s in range(starts):
        size_term = f_from(grid, grid.borders[s], grid.borders, t)
        store(tables.gains, s * LANES, load(tables.gains, s * LANES, LANES) - size_term)


@step
def add_column(before: Floats, gains: Floats, starts: int) -> Any:
    """max(before[s] + gains[s]) over s < `starts`, in four chains that run side by side."""
    a = b = c = d = splat(-math.inf, load(gains, 0, LANES))
    for s in range(0, starts - 3, 4):
        a = maximum(a, through(before, gains, s))
        b = maximum(b, through(before, gains, s + 1))
        c = maximum(c, through(before, gains, s + 2))
        d = maximum(d, through(before, gains, s + 3))
    for s in range(max(starts - 3, 0), starts):
        a = maximum(a, through(before, gains, s))
    return maximum(maximum(a, b), maximum(c, d))


@step
def through(before: Floats, gains: Floats, s: int) -> Any:
    gain = load(gains, s * LANES, LANES)
    return gain + splat(before[np.uint64(s)], gain)


@step
def best_sum(before: Floats, gains: Floats, count: int) -> float:
    """max(before[s] + gains[s]) over s < count. Lanes past it hold a cut with an empty column."""
    top = load(before, 0, LANES) + load(gains, 0, LANES)
    for s in range(LANES, count, LANES):
        top = maximum(top, load(before, s, LANES) + load(gains, s, LANES))
    return largest(top)
