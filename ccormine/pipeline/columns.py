"""How a table was read."""

import polars as pl

from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.options import Request
from ccormine.tables.cells.categories import admit_categories
from ccormine.tables.description import describe_columns
from ccormine.tables.reading import read_table
from ccormine.tables.selection import extent_of, report_reading, wanted_names


def run_columns(request: Request, observer: Observer) -> pl.DataFrame:
    selection = request.selection
    table = read_table(request.data, request.reading.needing(*selection.include))
    shape = f"{counted(table.height, 'row')}, {counted(len(table.columns), 'column')}"
    detected = ", ".join([*table.detected, *["transposed"] * table.is_transposed])
    observer.note(f"{table.name}: {detected}; {shape}.")
    report_reading(table, [], observer)
    wanted = wanted_names(table.names, selection, observer)
    if selection.categories:
        admit_categories(table, wanted)
    skipped = [(c.name, c.skipped) for c in table.columns if c.skipped and c.name in wanted]
    observer.record(**extent_of(table.height, len(wanted) - len(skipped), skipped))
    return describe_columns(table, wanted)
