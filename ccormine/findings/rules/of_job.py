"""The rules of the table that a job scans."""

import functools

from ccormine.findings.from_job import variable_of
from ccormine.findings.rules.book import MOST_COLUMNS, RuleBook, find_rules
from ccormine.findings.rules.layout import layout_rules
from ccormine.findings.rules.recodes import MOST_LEVELS
from ccormine.findings.variables import Variable, text_variable
from ccormine.messages.observer import Observer
from ccormine.mining.preparation import Job
from ccormine.roles.assignment import Roles
from ccormine.tables.depth import has_uneven_depth, sides_of

COLUMNS_OF_A_WIDE_TABLE = 300


def rules_of(job: Job, roles: Roles, leading: list[int], observer: Observer) -> RuleBook:
    """`leading` has the scanned columns, of which the first are searched if there are many."""
    table, places, row_numbers = job.table, sorted(leading), job.table.row_numbers
    if len(places) > MOST_COLUMNS:
        places = sorted(leading[:COLUMNS_OF_A_WIDE_TABLE])
        observer.note(
            f"With over {MOST_COLUMNS:,} columns, formulas were sought only among the "
            f"{len(places):,} that lead to findings."
        )

    @functools.cache
    def variable_at(place: int) -> Variable:
        variable = variable_of(table, place, slice(None), roles)
        variable.row_numbers = row_numbers
        return variable

    variables = [variable_at(place) for place in places if place not in roles.identifiers]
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
    return find_rules(variables, texts, targets, are_counts, list(layout_rules(roles, variable_at)))
