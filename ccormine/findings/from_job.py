"""From one group of a job's rows to what the models need: variables, and a design."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings.derived import DatePart
from ccormine.findings.design import ROWS_TO_FIT, Design, Grouping, Residualizer, sample_of
from ccormine.findings.models.splits import MOST_GROUPS, can_split
from ccormine.findings.statistic import Condition, Subset
from ccormine.findings.variables import Variable, text_variable
from ccormine.mining.pictures import as_shown
from ccormine.mining.preparation import Job
from ccormine.options import ScoreOptions
from ccormine.roles.assignment import Roles
from ccormine.roles.depth import depths_to_take_out
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.cells.date_parts import DAY, parts_of, seconds_as_written
from ccormine.tables.cells.missing_codes import equals_code
from ccormine.tables.reshaping.ordering import FEWEST_UNITS
from ccormine.tables.table import Table

BLOCKS_OF_TIME = 30  # of a series, that count as independent of each other
MOST_DATES = 2  # whose parts are tried
FIRST_ROWS, ROWS_IN_A_RUN = 100, 5


def variable_of(table: Table, place: int, rows: Ints | slice, roles: Roles) -> Variable:
    """The column at `place`, without the values that look like codes for a missing one."""
    column, values = table.columns[place], table.values[place, rows]
    if column.kind == "text" and (text := text_variable(column, rows, table.height)):
        return text
    is_coded = np.any([equals_code(values, code) for code in column.codes], axis=0)
    variable = Variable(
        *as_shown(column, np.where(is_coded, np.nan, values) if column.codes else values)
    )
    # Where reading has changed some cells, the file no longer gives the same statistics.
    variable.is_adjusted = bool(
        is_coded.any() or column.warnings or column.remarks or column.date_part
    )
    is_name = place in roles.codes or any(place == unit.place for unit in roles.units)
    variable.is_code = is_name and not variable.levels
    variable.is_coordinate = any(place in pair for pair in roles.coordinates)
    variable.orders_rows = place == roles.time or is_sorted(variable)
    return variable


def is_sorted(variable: Variable) -> bool:
    """Whether it is a time, a count of the rows or a grouping, and each value comes in one run."""
    values = variable.values[variable.present]
    is_count = variable.is_whole and len(np.unique(np.diff(variable.distinct / 2))) == 1
    if not (variable.is_time or is_count or len(variable.distinct) <= len(values) / ROWS_IN_A_RUN):
        return False
    return bool(np.count_nonzero(values[1:] != values[:-1]) < len(variable.distinct))


def design_of(job: Job, group: int, options: ScoreOptions, roles: Roles) -> Design:
    table, rows = job.table, job.rows[group]

    def named(names: Sequence[str]) -> list[Variable]:
        return [variable_of(table, table.find(name), rows, roles) for name in names]

    where = tuple(Condition(by, by.values[0], by.values[0]) for by in named(job.by))
    has_all_rows = table.source_rows is None and (bool(where) or len(rows) == table.height)
    subset = Subset(
        np.ones(len(rows), np.bool_), where, not has_all_rows or bool(options.confounders)
    )
    groupings = [unit_grouping(table, unit.place, rows) for unit in roles.units]
    series_count = job.groups[group].order.units[-1] + 1
    if roles.panel_key:
        keys = np.array([as_numbers(table, place)[rows] for place in roles.panel_key])
        groupings.insert(0, Grouping("", np.unique(keys, axis=1, return_inverse=True)[1].ravel()))
        series_count = groupings[0].codes.max() + 1
    # With enough units, they are the observations. Rows that no time orders are alike through them.
    has_units = series_count >= FEWEST_UNITS or (
        job.allowed_for and roles.units and roles.time is None
    )
    if is_series := options.is_timed and not has_units:
        groupings.append(Grouping(None, np.arange(len(rows)) * BLOCKS_OF_TIME // len(rows)))
    residualizer = None
    if options.confounders:
        depths = depths_to_take_out(table)[0][rows] if options.depth else None
        residualizer = Residualizer(named(sorted(options.given)), depths)
    fitted = sample_of(np.arange(len(rows)), ROWS_TO_FIT)
    return Design(subset, fitted, tuple(groupings), bool(is_series), residualizer)


def unit_grouping(table: Table, place: int, rows: Ints) -> Grouping:
    """A row with no unit is a unit of its own."""
    codes = np.unique(as_numbers(table, place)[rows], return_inverse=True, equal_nan=False)[1]
    return Grouping(table.columns[place].name, codes)


def grouping_columns(job: Job, group: int, options: ScoreOptions, roles: Roles) -> list[Variable]:
    """The table's columns of few levels, scanned or not, that may split a pair. Text is first."""
    table, rows, found = job.table, job.rows[group], []
    first_rows = np.sort(table.values[:, rows[:FIRST_ROWS]])
    has_few_values = np.count_nonzero(first_rows[:, 1:] > first_rows[:, :-1], axis=1) < MOST_GROUPS
    for place, column in enumerate(table.columns):
        # A rare gene has few values, but they are counts and no groups.
        is_count = options.depth and (column.role, column.kind) == ("measurement", "number")
        is_label = (
            column.kind in ("number", "boolean", "category", "ordered") and has_few_values[place]
        )
        is_text = (
            column.kind == "text"
            and column.cells is not None
            and column.cells.n_unique() <= MOST_GROUPS + 1
        )
        if (
            (is_label or is_text)
            and not is_count
            and column.name not in (*options.given, *job.left_out)
        ):
            found.append(variable_of(table, place, rows, roles))
    return sorted(
        filter(can_split, found),
        key=lambda variable: (not variable.levels, len(variable.distinct), variable.name),
    )


def date_parts(job: Job, group: int, roles: Roles) -> Iterator[DatePart]:
    """Of the table's time and its fullest dates. A clock in a column of its own joins its date."""
    table, rows = job.table, job.rows[group]
    places = dict.fromkeys([*([] if roles.time is None else [roles.time]), *job.choice.places])
    moments = {
        place: seconds
        for place in sorted(places, key=lambda place: -table.columns[place].n)
        if place not in job.choice.targets
        and (seconds := seconds_as_written(table.columns[place], table.values[place])) is not None
    }
    clocks = [place for place in moments if table.columns[place].kind == "time"]
    dates = [place for place in moments if place not in clocks][:MOST_DATES]
    for place in dates:
        column, seconds = table.columns[place], moments[place][rows]
        parts = parts_of(column, seconds)
        yield from (DatePart(column.name, part, seconds) for part in parts)
        if clocks and "hour" not in parts and place == dates[0]:
            seconds = seconds // DAY * DAY + moments[clocks[0]][rows]
            yield DatePart(table.columns[clocks[0]].name, "hour", seconds)
