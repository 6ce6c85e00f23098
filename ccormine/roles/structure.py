"""How a table's rows are correlated, in words and as the options that allow for it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Ints, Ranks
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import COL, option, together
from ccormine.roles.neighbours import stretches_of
from ccormine.roles.order import find_order
from ccormine.roles.panels import distinct_among, find_panel
from ccormine.roles.repeats import find_repeats, is_unit
from ccormine.roles.times import may_be_time
from ccormine.tables.reshaping.duplicates import exact_duplicates, repeated_rows
from ccormine.tables.reshaping.ordering import FEWEST_UNITS
from ccormine.tables.table import Table

# Why p cannot be trusted. Parts store these.
NEIGHBOURS = "rows resemble their neighbours"
MEASUREMENTS = "rows are repeated measurements"
DUPLICATES = "rows repeat"
MOST_GROUPS = 3
FIRST_ROWS = 100
LEAST_SHARE = 0.1  # of the rows, that repeat another in only some of the columns


class RowStructure(NamedTuple):
    kind: str  # series, panel, repeats, duplicates, or another kind of `Order`
    reason: str
    evidence: str  # a clause that names the columns
    options: dict[str, Any]
    may_be_timed: bool = True  # whether anything speaks for an order of time
    time: str | None = None  # the column that dates the rows

    def warning(self) -> str:
        remedy = together(**self.options)
        by_unit = f"{option('unit', COL)} if a column names what they share"
        if not self.may_be_timed:
            remedy = by_unit
        elif self.kind in ("autocorrelated", "trends"):
            remedy += f" if they are in order of time, or {by_unit}"
        return (
            f"{self.reason}, so p and q are too small: {self.evidence}. Give {remedy}. "
            f"{option('independent', True)} overrules this."
        )

    def words(self) -> list[str]:
        """The options, as on a command line."""
        flags = {f"--{name.replace('_', '-')}": value for name, value in self.options.items()}
        return [
            word
            for flag, value in flags.items()
            for word in ([flag] if value is True else [flag, value])
        ]

    def applied(self) -> str:
        """What `explore` says when it allows for this by itself."""
        heading = {
            "series": "Taken as a time series",
            "panel": "Taken as a panel",
            "repeats": "Taken as repeated measurements",
            "duplicates": "Taken without its duplicate rows",
            "trends": "Allowing for trends",
            "autocorrelated": "Allowing for the order of the rows",
            "neighbours": "Allowing for rows that resemble their neighbours",
        }[self.kind]
        shown = {name: value for name, value in self.options.items() if name != "test"}
        options = f" ({together(**shown)})" if self.may_be_timed else ""
        return f"{heading}{options}: {self.evidence}. {option('independent', True)} overrules this."


def structure_of(
    table: Table, names: Sequence[str], groups: Sequence[tuple[Ints, Ranks]]
) -> RowStructure | None:
    """The first structure in any group, given as its rows and their `mid` in columns `names`."""
    found = (structure_in(table, names, *group) for group in groups[:MOST_GROUPS])
    return next(filter(None, found), None)


def structure_in(table: Table, names: Sequence[str], rows: Ints, mid: Ranks) -> RowStructure | None:
    if panel := panel_in(table, rows):
        return panel
    order = find_order(table, rows, mid)
    if (order is None or order.time is None) and (repeats := repeats_in(table, rows)):
        return repeats
    if order is None:
        return None
    time = None if order.time is None else table.names[order.time]
    # A date that is nearly in order resembles its neighbours, whatever the rows are.
    if not (others := [names[place] for place in order.columns if names[place] != time]):
        return repeats_in(table, rows)
    shown = listed(others, 3)
    evidence = {
        "trends": f"{shown} rise or fall from the first row to the last",
        "neighbours": f"neighbouring rows are alike in {shown}, as on a map or in batches",
    }.get(order.kind, f"each row is like the one before in {shown}")
    if time is None:
        is_timed = order.kind != "neighbours" and looks_like_series(table, mid, order.columns)
        return RowStructure(order.kind, NEIGHBOURS, evidence, {"series": True}, is_timed)
    evidence = f"in order of {quoted(time)}, {evidence}"
    options = {"time": time} if order.needs_sorting else {"series": True}
    return RowStructure("series", NEIGHBOURS, evidence, options, time=time)


def looks_like_series(table: Table, mid: Ranks, shown: Ints) -> bool:
    """Whether unnamed rows hold measurements, most of which follow their order.

    Batches and sorted files show in few columns, or in columns of few values.
    """
    if table.is_transposed or 2 * len(shown) < len(stretches_of(mid).columns):
        return False
    values = [len(np.unique(mid[place, :FIRST_ROWS])) for place in shown]
    return bool(np.median(values) >= min(FIRST_ROWS, mid.shape[1]) / 5)


def panel_in(table: Table, rows: Ints) -> RowStructure | None:
    if (panel := find_panel(table, rows)) is None:
        return None
    unit, time = table.columns[panel.unit], table.columns[panel.time]
    evidence = (
        f"{quoted(unit.name)} has {panel.units:,} values, each with rows by {quoted(time.name)}"
    )
    is_named = may_be_time(time)
    options: dict[str, Any] = {"unit": unit.name}
    if is_named and panel.is_exact and time.kind not in ("text", "category"):
        options["time"] = time.name
    if panel.units < FEWEST_UNITS:
        if "time" not in options:
            return None
        options["test"] = "broad"  # which needs no units to compare
    return RowStructure(
        "panel" if is_named else "repeats",
        MEASUREMENTS,
        evidence,
        options,
        time=time.name if is_named else None,
    )


def repeats_in(table: Table, rows: Ints) -> RowStructure | None:
    in_numbers = repeated_rows(table)
    repeats = find_repeats(table, rows, 0.01 if in_numbers else LEAST_SHARE)
    exact = exact_duplicates(table) if in_numbers else 0
    if exact and exact >= 0.6 * max(in_numbers, repeats.share * table.height if repeats else 0):
        evidence = f"{counted(exact, 'row')} repeat another, more than chance explains"
        return RowStructure("duplicates", DUPLICATES, evidence, {"drop_duplicates": True})
    if (
        not repeats
        or repeats.label is None
        or not is_unit(table, rows, repeats.label, repeats.share)
    ):
        return None
    if distinct_among(table, repeats.label, rows) < FEWEST_UNITS:
        return None
    columns = listed([table.names[place] for place in repeats.agreeing], 3)
    evidence = f"about {repeats.share:.0%} of the rows repeat another in {columns}"
    return RowStructure("repeats", DUPLICATES, evidence, {"unit": table.names[repeats.label]})
