"""One group of a job's rows, with its columns ready to be described."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import choosing, wording
from ccormine.findings.codes import is_code
from ccormine.findings.delays import Delayed, with_delay
from ccormine.findings.description import Description
from ccormine.findings.figures import Condition
from ccormine.findings.frame import Allowance, Frame, frame_of, sample_of
from ccormine.findings.thresholds import FEW_VALUES, FEWEST_IN_A_GROUP, FEWEST_ROWS
from ccormine.findings.variables import Variable, text_variable
from ccormine.mining.pictures import as_shown
from ccormine.mining.preparation import Job
from ccormine.mining.rows.depth import depths_to_take_out
from ccormine.options import ScoreOptions

if TYPE_CHECKING:
    from ccormine.findings.rules.book import RuleBook

MOST_SPLITTERS, MOST_COMPARED, ROWS_COMPARED = 30, 60, 3000
STRETCHES = 30  # of a series, that count as independent of each other


class Describer:
    """Columns go by their places among those scanned. `level` is as for a `Frame`."""

    def __init__(
        self,
        job: Job,
        group: int,
        options: ScoreOptions,
        level: float,
        rules: "RuleBook | None" = None,
    ) -> None:
        self.job, self.group, self.options, self.rules = job, group, options, rules
        self.rows, self.level = job.rows[group], level
        self.targets = [job.choice.places.index(place) for place in job.choice.targets]
        self.variables: dict[int, Variable] = {}
        self.described: dict[tuple[int, int], Description | None] = {}

    def variable(self, place: int) -> Variable:
        if place not in self.variables:
            data, column = self.job.data, self.job.table.columns[self.job.choice.places[place]]
            values = (data.before or data.groups)[self.group].values[place]
            is_coded = np.isin(values, column.codes)
            values = np.where(is_coded, np.nan, values) if column.codes else values
            variable = Variable(*as_shown(column, values))
            self.variables[place] = variable
            # Where reading has changed some cells, the file no longer gives the same figures.
            variable.is_adjusted = bool(is_coded.any() or column.warnings or column.remarks)
            variable.is_place = self.rules is not None and column.name in self.rules.places
            if len(variable.distinct) and not (self.options.depth or place in self.targets):
                rows, places, ranks = self.compared
                is_few = len(variable.distinct) <= FEWEST_IN_A_GROUP
                is_unit = column.name == self.options.unit and not variable.levels
                variable.is_code = (
                    is_unit
                    or self.recodes_a_category(variable)
                    or is_code(variable, rows, ranks[(places != place) & is_few])
                )
        return self.variables[place]

    @functools.cached_property
    def compared(self) -> tuple[Ints, Ints, Floats]:
        """Some rows and some ordered columns, with their ranks there."""
        by_name, columns = np.argsort(self.job.subject.names), self.job.data.groups[self.group]
        places = by_name[~self.job.data.is_category[by_name]]
        places = places[:: len(places) // MOST_COMPARED + 1]
        rows = sample_of(np.arange(len(self.rows)), ROWS_COMPARED)
        return (
            rows,
            places,
            columns.mid[np.ix_(places, rows)] / (2.0 * columns.sizes[places, None].clip(1)),
        )

    def recodes_a_category(self, variable: Variable) -> bool:
        copies = (
            rule.variables for rule in (self.rules.rules if self.rules else ()) if rule.is_copy
        )
        return not variable.is_label and any(
            variable.scale.name in {own.scale.name for own in both}
            and any(own.is_unordered for own in both)
            for both in copies
        )

    def of_table(self, place: int) -> Variable:
        """Any column of the table, by its place there."""
        table, column = self.job.table, self.job.table.columns[place]
        text = text_variable(column, self.rows, table.height) if column.kind == "text" else None
        return text or Variable(*as_shown(column, table.values[place, self.rows]))

    @functools.cached_property
    def frame(self) -> Frame:
        job, options, table = self.job, self.options, self.job.table
        frame, by = (
            frame_of(len(self.rows), self.level),
            [self.of_table(table.find(n)) for n in job.by],
        )
        is_whole = table.source_rows is None and (bool(by) or len(self.rows) == table.height)
        everything = frame.everything._replace(
            where=tuple(Condition(own, own.values[0], own.values[0]) for own in by),
            is_adjusted=not is_whole or bool(options.confounders),
        )
        return frame._replace(everything=everything, blocks=self.blocks, allowance=self.allowance)

    @functools.cached_property
    def allowance(self) -> Allowance | None:
        if not self.options.confounders:
            return None
        table = self.job.table
        given = [self.of_table(table.find(name)) for name in sorted(self.options.given)]
        return Allowance(
            given, depths_to_take_out(table)[0][self.rows] if self.options.depth else None
        )

    @property
    def blocks(self) -> Ints | None:
        if not self.options.has_dependent_rows:
            return None
        units = self.job.groups[self.group].order.units
        if self.options.is_timed and units[-1] + 1 < STRETCHES / 3:
            return np.arange(len(units)) * STRETCHES // len(units)
        return units

    @functools.cached_property
    def splitters(self) -> list[Variable]:
        """The table's columns of few levels, scanned or not. Text comes first."""
        job, options, found = self.job, self.options, []
        scanned = {place: own for own, place in enumerate(job.choice.places)}
        barred = {*options.given, *job.left_out, *(self.rules.derived if self.rules else ())}
        first_rows = job.table.values[:, self.rows[: 5 * FEWEST_IN_A_GROUP]]
        is_few = np.count_nonzero(np.diff(np.sort(first_rows)) > 0, axis=1) < FEWEST_IN_A_GROUP
        for place in np.flatnonzero(is_few).tolist():
            column = job.table.columns[place]
            # A rare gene has few values, but they are counts and no groups.
            is_count = options.depth and (column.role, column.kind) == ("measurement", "number")
            is_label = column.kind in ("number", "boolean", "category", "ordered", "text")
            if is_label and not is_count and column.name not in barred:
                found.append(
                    self.variable(scanned[place]) if place in scanned else self.of_table(place)
                )
        found = [own for own in found if can_split(own)]
        found.sort(key=lambda own: (not own.levels, not own.is_label, len(own.distinct), own.name))
        return found[:MOST_SPLITTERS]

    def pair(self, x: int, y: int, lag: int = 0) -> tuple[Variable, Variable]:
        """The two columns. At a lag of y, a target is moved, or else the one that follows."""
        both, grid = [self.variable(x), self.variable(y)], self.job.groups[self.group].grid
        if lag and grid:
            is_target = x in self.targets, y in self.targets
            side = int(is_target[1] if is_target[0] != is_target[1] else lag > 0)
            both[side] = Delayed(both[side], grid, lag if side else -lag)
        return both[0], both[1]

    def describe(self, x: int, y: int) -> Description | None:
        key = min(x, y), max(x, y)
        if key not in self.described:
            self.described[key] = self.describe_at(*key, 0)
        return self.described[key]

    def describe_at(self, x: int, y: int, lag: int) -> Description | None:
        """A target is y, and so is a column that was moved."""
        across, up = self.pair(x, y, lag)
        is_y = [isinstance(across, Delayed), isinstance(up, Delayed)]
        is_y = is_y if any(is_y) else [x in self.targets, y in self.targets]
        across, up = (up, across) if is_y[0] else (across, up)
        found = choosing.describe_pair(self.frame, across, up, is_directed=sum(is_y) == 1)
        if found and isinstance(up, Delayed):
            found = with_delay(found, up, across, self.frame.everything)
        return self.qualified(found)

    def qualified(self, found: Description | None) -> Description | None:
        if not (found and self.options.given):
            return found
        return replace(
            found, text=f"allowing for {wording.some_of(self.options.given)}, {found.text}"
        )


def can_split(variable: Variable) -> bool:
    count = len(variable.distinct)
    most = FEWEST_IN_A_GROUP if variable.is_label else FEW_VALUES / 2 * variable.is_whole
    return 2 <= count <= min(most, variable.counts.sum() / (2 * FEWEST_ROWS))
