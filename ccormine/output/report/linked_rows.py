"""One sample of rows for all the plots of a page, so that a selection can light up in each."""

from typing import Any

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings.describer import Describer
from ccormine.findings.exploration import Exploration
from ccormine.findings.variables import Variable, text_variable
from ccormine.mining.pictures import scale_of
from ccormine.output.report.page import packed
from ccormine.output.text import printable
from ccormine.tables.table import Table

BASE_ROWS, MOST_ROWS = 2500, 3500
FEWEST_POINTS = 150  # of a pair with many gaps, for which rows are added
MOST_COLUMNS, MOST_SPLITTERS = 60, 20
GAP, STEPS = 255, 50  # a number is kept as the nearest of so many quantiles


def shared_rows(height: int, plotted: list[Ints]) -> Ints:
    """The first `BASE_ROWS` are a fair sample of the table."""
    rng = np.random.default_rng(0)
    rows = rng.permutation(height)[:BASE_ROWS]
    is_taken = np.zeros(height, np.bool_)
    is_taken[rows] = True
    for own in plotted:
        lacking = min(FEWEST_POINTS - int(is_taken[own].sum()), MOST_ROWS - len(rows))
        if lacking > 0:
            more = rng.permutation(own[~is_taken[own]])[:lacking]
            rows, is_taken[more] = np.append(rows, more), True
    return rows


def columns_data(exploration: Exploration, rows: Ints) -> list[dict[str, Any]]:
    """The columns that may set a selection apart: labels, the findings', and then others."""
    job = exploration.job
    told = [finding.leader for finding in exploration.findings]
    labels = [
        own.scale.name
        for own in Describer(job, 0, exploration.scan.options, 1).splitters
        if own.levels
    ]
    names = [
        *labels[:MOST_SPLITTERS],
        *(side.scale.name for found in told for side in (found.x, found.y)),
        *job.subject.names,
    ]
    places = {name: place for place, name in enumerate(job.table.names)}
    return [
        column_data(table_variable(job.table, places[name], rows))
        for name in list(dict.fromkeys(names))[:MOST_COLUMNS]
    ]


def table_variable(table: Table, place: int, rows: Ints) -> Variable:
    column = table.columns[place]
    text = text_variable(column, rows, GAP) if column.kind == "text" else None
    return text or Variable(scale_of(column), table.values[place, rows])


def column_data(variable: Variable) -> dict[str, Any]:
    values, known = variable.values, variable.values[variable.present]
    is_label = bool(variable.levels) and len(variable.distinct) < GAP
    if is_label or len(variable.distinct) <= STEPS:
        steps = variable.distinct
    else:
        steps = np.unique(np.quantile(known, (np.arange(STEPS) + 0.5) / STEPS, method="nearest"))
    codes = np.where(variable.present, (steps[:-1] / 2 + steps[1:] / 2).searchsorted(values), GAP)
    return {
        "name": printable(variable.name),
        "isLabel": is_label,
        "values": [printable(variable.about(value, is_average=True)) for value in steps.tolist()],
        "codes": packed(codes, "u1"),
    }
