"""The variables of one group of rows: dummies joined, copies left out, and parts of dates added."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Ints
from ccormine.findings.derived import MOST_DURATIONS, DatePart, JoinedDummies, durations
from ccormine.findings.from_job import date_parts, grouping_columns, variable_of
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.variables import DATETIME_KINDS, Variable
from ccormine.mining.preparation import Job
from ccormine.options import ScoreOptions
from ccormine.roles.assignment import Roles
from ccormine.tables.cells.time_names import name_words
from ccormine.tables.table import Table

# The end of an event is its start again, if events last under this share of the whole period.
BRIEF = 0.05


@dataclass
class Columns:
    variables: list[Variable]  # that are paired, in order of name
    scanned: dict[str, Variable]  # by name, whatever became of them
    units: list[Variable]
    date_parts: list[DatePart]
    grouping: list[Variable]  # that may split a pair
    rules: RuleBook
    table: Table
    rows: Ints  # of the table
    min_n: int

    def may_pair(self) -> Flags:
        """Whether a line may relate each two variables. Of two tables, only pairs across them."""
        places = {
            variable.column: n for n, variable in enumerate(self.variables) if variable.part is None
        }
        flags = ~np.eye(len(self.variables), dtype=np.bool_)
        for names in self.rules.pairs:
            if len(names) == 2 and names <= places.keys():
                x, y = (places[name] for name in names)
                flags[x, y] = flags[y, x] = False
        for n, variable in enumerate(self.variables):
            sources = variable.members
            for other, place in places.items() if sources else ():
                if any(self.rules.covers(source.column, other) for source in sources):
                    flags[n, place] = flags[place, n] = False
        if self.table.first_table is not None:
            first = set(self.table.names[: self.table.first_table])
            flags &= np.not_equal.outer(
                *[[variable.column in first for variable in self.variables]] * 2
            )
        return flags


def derive_columns(
    job: Job,
    group: int,
    options: ScoreOptions,
    roles: Roles,
    rules: RuleBook,
    places: Sequence[int],
) -> Columns:
    """Of the columns at these `places` of the table."""
    table, rows = job.table, job.rows[group]
    scanned = {place: variable_of(table, place, rows, roles) for place in places}
    units = [scanned[unit.place] for unit in roles.units if unit.place in scanned]
    speaks = {
        p: variable
        for p, variable in scanned.items()
        if rules.speaker(variable.column) == variable.column and len(variable.distinct) > 1
    }
    sets = [dummy for dummy in roles.dummies if set(dummy) <= scanned.keys()]
    joined = [
        JoinedDummies([scanned[place] for place in dummy_set])
        for dummy_set in sets
        if not set(dummy_set).isdisjoint(speaks)
    ]
    apart = {*roles.identifiers, *(unit.place for unit in roles.units), *itertools.chain(*sets)}
    plain = [variable for place, variable in speaks.items() if place not in apart]
    dates = [
        variable
        for variable in plain
        if variable.scale.kind in ("date", "datetime") and variable.column not in rules.targets
    ]
    spans = list(durations(dates))[:MOST_DURATIONS]
    ends = [span.end for span in spans if span.percentiles[-1] < BRIEF * span.start.spread]
    variables = sorted(
        (variable for variable in (*plain, *joined, *spans) if variable not in ends),
        key=lambda variable: variable.name,
    )
    silent = {end.column for end in ends} | {
        scanned[place].column for place in itertools.chain(*sets)
    }
    # A date's own column of hours or months speaks for that part of it.
    own_parts = [
        variable
        for variable in scanned.values()
        if variable.is_time and variable.scale.kind not in DATETIME_KINDS
    ]
    parts = [
        part
        for part in date_parts(job, group, roles)
        if part.column not in silent
        and not any(is_same_part(part, sibling) for sibling in own_parts)
    ]
    copies = {
        variable.column for rule in rules.rules if rule.is_copy for variable in rule.variables
    }
    copies = {name for name in copies if rules.speaker(name) != name}
    grouping = [
        variable
        for variable in grouping_columns(job, group, options, roles)
        if variable.column not in silent and variable.column not in copies
    ]
    by_name = {variable.column: variable for variable in scanned.values()}
    return Columns(variables, by_name, units, parts, grouping, rules, table, rows, options.min_n)


def is_same_part(part: DatePart, column: Variable) -> bool:
    """By its name, since it may be on another clock, or else by its values."""
    if name_words(column.name) == [part.part]:
        return True
    known = part.present & column.present
    pairs = np.unique(part.codes[known] * len(column.distinct) + column.codes[known])
    return len(pairs) == len(part.distinct) == len(column.distinct)
