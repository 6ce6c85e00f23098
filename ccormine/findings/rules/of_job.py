"""The rules of the table that a job scans."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.rules.book import MOST_COLUMNS, RuleBook, find_rules
from ccormine.findings.rules.recodes import MOST_LEVELS
from ccormine.findings.variables import Variable, text_variable
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import as_shown
from ccormine.mining.preparation import Job
from ccormine.mining.scored import Rows
from ccormine.tables.cells.missing_codes import equals_code
from ccormine.tables.depth import has_uneven_depth, sides_of
from ccormine.tables.table import Column

COLUMNS_OF_A_WIDE_TABLE = 300


def rules_of(job: Job, leading: Rows, observer: Observer) -> RuleBook:
    """`leading` are the strongest pairs, whose columns are searched if there are too many."""
    table, places = job.table, np.array(job.choice.places)
    if len(places) > MOST_COLUMNS:
        in_order = dict.fromkeys(np.column_stack((leading["x"], leading["y"])).ravel().tolist())
        places = np.union1d(
            places[list(in_order)[:COLUMNS_OF_A_WIDE_TABLE]], job.choice.targets
        ).astype(np.int64)
        observer.note(
            f"With over {MOST_COLUMNS:,} columns, formulas were sought only among the "
            f"{len(places):,} that lead to findings."
        )
    variables = [without_gap_codes(table.columns[place], table.values[place]) for place in places]
    unscanned = {name for name, _ in job.choice.skipped}
    texts = [
        variable
        for column in table.columns
        if column.kind == "text"
        and column.name in unscanned
        and (variable := text_variable(column, slice(None), MOST_LEVELS))
    ]
    targets = [table.columns[place].name for place in job.choice.targets]
    are_counts = any(has_uneven_depth(table, side) for side in sides_of(table))
    return find_rules(variables, texts, targets, are_counts)


def without_gap_codes(column: Column, values: Floats) -> Variable:
    """Columns that share a code for a gap would seem equal, so no rule rests on those rows."""
    for code in column.codes:
        values = np.where(equals_code(values, code), np.nan, values)
    return Variable(*as_shown(column, values))
