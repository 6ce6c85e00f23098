"""A panel: a label that repeats beside a time that repeats, with the two hardly ever both alike."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.roles.times import may_be_time
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.reshaping.duplicates import multiplicities
from ccormine.tables.reshaping.ordering import FEWEST_UNITS
from ccormine.tables.table import Table

WORDS = ("text", "category")
MOST_COLUMNS, MOST_TIMES = 100, 4  # that are tried: such columns come early
SAMPLE, MOST_AT_ONCE = 1000, 100  # rows
MOST_CLASHES = 0.03  # of the rows, and of the clashes that chance would make
FEWEST_AVOIDED_CLASHES = 10
LEAST_ATTENDANCE = 0.1  # the share of the units that are there at the commonest time


class Panel(NamedTuple):
    unit: int  # places in the table
    time: int
    units: int
    is_exact: bool  # no unit has a time twice


def find_panel(table: Table, rows: Ints) -> Panel | None:
    """The panel of a named time, or else of whole numbers that count each unit's rows."""
    columns = table.columns[:MOST_COLUMNS]
    usable = [p for p, c in enumerate(columns) if c.kind not in ("other", "empty", "boolean")]
    named = [place for place in usable if may_be_time(columns[place])]
    sample = rows[:: len(rows) // SAMPLE + 1]
    whole = [
        place
        for place in usable
        if place not in named
        and columns[place].kind not in WORDS
        and not (np.nan_to_num(table.values[place, sample]) % 1).any()
    ]
    texts = [place for place in usable if place not in named and columns[place].kind in WORDS]
    for time in named[:MOST_TIMES]:
        if panel := panel_by(table, rows, time, [*texts, *whole], 2):
            return panel
    texts = texts[:MOST_TIMES]
    for time in whole[:MOST_TIMES]:
        if (panel := panel_by(table, rows, time, texts, FEWEST_UNITS)) and panel.is_exact:
            return panel
    return None


def panel_by(table: Table, rows: Ints, time: int, labels: list[int], fewest: int) -> Panel | None:
    times = as_numbers(table, time)[rows]
    values, counts = np.unique(
        times[:: len(rows) // SAMPLE + 1], return_counts=True, equal_nan=False
    )
    at_once = rows[times == values[counts.argmax()]][:MOST_AT_ONCE]
    if len(at_once) < fewest or len(values) < 2:
        return None
    panels = [
        panel
        for label in labels
        if distinct_among(table, label, at_once) >= (1 - MOST_CLASHES) * len(at_once)
        and (panel := checked(as_numbers(table, label)[rows], times, label, time))
    ]
    # The coarsest label that will do, with text before numbers.
    return min(
        panels,
        key=lambda p: (not p.is_exact, table.columns[p.unit].kind not in WORDS, p.units),
        default=None,
    )


def distinct_among(table: Table, place: int, rows: Ints) -> int:
    column = table.columns[place]
    if column.kind == "text" and column.cells is not None:
        return column.cells.gather(rows).n_unique()
    return len(np.unique(table.values[place, rows]))


def checked(labels: Floats, times: Floats, unit: int, time: int) -> Panel | None:
    known = ~np.isnan(labels + times)
    if (n := int(known.sum())) < 0.9 * len(known):
        return None
    (_, units, unit_sizes), (_, moments, time_sizes) = (
        np.unique(values[known], return_inverse=True, return_counts=True)
        for values in (labels, times)
    )
    both_sizes = multiplicities(units * len(time_sizes) + moments)
    same_unit, same_time, clashes = (
        float(sizes @ (sizes - 1)) / 2 for sizes in (unit_sizes, time_sizes, both_sizes)
    )
    by_chance = same_unit * same_time / (n * (n - 1) / 2)
    is_panel = (
        n >= 1.5 * len(unit_sizes)
        and by_chance >= FEWEST_AVOIDED_CLASHES
        and clashes <= MOST_CLASHES * min(2 * by_chance, n)
        and time_sizes.max() >= LEAST_ATTENDANCE * len(unit_sizes)
    )
    return Panel(unit, time, len(unit_sizes), not clashes) if is_panel else None
