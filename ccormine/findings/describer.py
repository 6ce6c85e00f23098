"""Describe the pairs of one group of a job."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings import choosing
from ccormine.findings.delays import Delayed, with_delay
from ccormine.findings.description import Description, Question
from ccormine.findings.scatter import Scatter, scatter_of
from ccormine.findings.variables import Variable, mark_codes
from ccormine.mining.pictures import Scale, scale_of
from ccormine.mining.preparation import Job
from ccormine.options import ScoreOptions
from ccormine.tables.cells.categories import MOST_LEVELS, level_numbers, levels_of
from ccormine.tables.table import Column

if TYPE_CHECKING:
    from ccormine.findings.rules.book import RuleBook

ROWS_TO_SEARCH = 6000  # what is found on a sample is checked again, and said, on all the rows
# Not 0 or 42: a simulated column may come from that seed, and would then decide the sample.
SAMPLING_SEED = 0x5EA2C4_0F_2075
MOST_SPLITTERS, MOST_NUMBERED_LEVELS = 40, 7
STRETCHES = 30  # of a series, that count as independent of each other


class GroupDescriber:
    """`level` is as for a `Scatter`."""

    def __init__(
        self,
        job: Job,
        group: int,
        options: ScoreOptions,
        level: float,
        rules: "RuleBook | None" = None,
    ) -> None:
        self.job, self.group, self.options, self.level = job, group, options, level
        columns, self.rows = job.data.groups[group], job.rows[group]
        self.variables = [
            Variable(scale_of(column), values)
            for column, values in zip(job.columns, columns.values, strict=True)
        ]
        if job.data.before:  # what is left of a category has no levels to name
            for place in np.flatnonzero(job.data.is_category):
                column = job.table.columns[job.choice.places[place]]
                self.variables[place] = Variable(
                    scale_of(column), job.data.before[group].values[place]
                )
        self.derived = rules.derived if rules else set()
        for variable in self.variables:
            variable.is_place = rules is not None and variable.scale.name in rules.places
        mark_codes(self.variables, columns.mid)
        self.places = {variable: place for place, variable in enumerate(self.variables)}
        self.targets = [job.choice.places.index(place) for place in job.choice.targets]
        self.pairs: dict[tuple[int, int], tuple[Variable, Variable]] = {}
        self.lots = np.random.default_rng(SAMPLING_SEED).random(len(self.rows))

    @functools.cached_property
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
        table, options = self.job.table, self.options
        scanned = (
            {}
            if options.confounders
            else dict(zip(self.job.choice.places, self.variables, strict=True))
        )
        found: list[Variable] = []
        for place, column in enumerate(table.columns):
            if column.name in (*options.given, *self.job.left_out, *self.derived):
                continue
            if options.depth and (column.role, column.kind) == ("measurement", "number"):
                continue  # a rare gene has few values, but they are counts and no groups
            if column.kind == "text":
                found += filter(None, [text_variable(column, self.rows, MOST_LEVELS)])
            elif column.kind in ("number", "boolean", "category", "ordered"):
                values = table.values[place, self.rows[:300]]
                if len(set(values[~np.isnan(values)].tolist())) <= MOST_LEVELS:
                    found.append(
                        scanned.get(place)
                        or Variable(scale_of(column), table.values[place, self.rows])
                    )
        found = list(filter(can_split, found))
        found.sort(key=lambda v: (not v.levels, not v.is_code, len(v.distinct), v.scale.name))
        return found[:MOST_SPLITTERS]

    def pair(self, x: int, y: int) -> tuple[Variable, Variable]:
        """The two columns. At a lag, a target is moved, or else the one that follows."""
        if (y, x) in self.pairs:
            return self.pairs[y, x][::-1]
        if (x, y) not in self.pairs:
            both = [self.variables[x], self.variables[y]]
            lags = self.job.data.null_models[self.group].best_lags(np.array([x]), np.array([y]))
            if lags and (lag := int(lags.lag[0])):
                is_target = x in self.targets, y in self.targets
                side = int(is_target[1] if is_target[0] != is_target[1] else lag > 0)
                both[side] = Delayed(both[side], lags.grid, lag if side else -lag)
                self.places[both[side]] = (x, y)[side]
            self.pairs[x, y] = both[0], both[1]
        return self.pairs[x, y]

    def common_rows(self, x: int, y: int) -> Ints:
        across, up = self.pair(x, y)
        return np.flatnonzero(across.present & up.present)

    def scatter(self, x: int, y: int, most_rows: int | None = None) -> Scatter:
        rows = self.common_rows(x, y)
        if most_rows and len(rows) > most_rows:
            rows = rows[self.lots[rows] < most_rows / len(rows)]
        return scatter_of(*self.pair(x, y), rows, self.level, self.blocks)

    def describe(self, scatter: Scatter, like: Description | None = None) -> Description | None:
        if min(scatter.x.level_count, scatter.y.level_count) < 2:
            return None
        question = self.question(scatter)
        if not any(isinstance(side.variable, Delayed) for side in (scatter.x, scatter.y)):
            return choosing.describe(question, like)
        # That one follows the other is news in itself, however straight the trend.
        found = choosing.describe(question._replace(splitters=[]))
        found = found or choosing.plain_trend(question.ways[0])
        return found and with_delay(found)

    def question(self, scatter: Scatter) -> Question:
        pair = [side.variable for side in (scatter.x, scatter.y)]
        targets: list[Variable] = [variable for variable in pair if isinstance(variable, Delayed)]
        targets = targets or [v for v in pair if self.places[v] in self.targets]
        target = targets[0] if len(targets) == 1 else None
        return choosing.question_of(scatter, self.splitters, target)

    def search(self, x: int, y: int, like: Description | None = None) -> Description | None:
        return self.describe(self.scatter(x, y, ROWS_TO_SEARCH), like)

    def on_all_rows(self, found: Description) -> Description | None:
        """What `search` found, checked again and with the figures of all the rows."""
        x, y = self.places[found.x], self.places[found.y]
        if len(self.common_rows(x, y)) <= ROWS_TO_SEARCH:
            return found
        return self.describe(self.scatter(x, y), found)

    def caption(self, x: int, y: int) -> Description | None:
        """The pair's description, which may be a plain trend."""
        found = self.search(x, y)
        return (found and self.on_all_rows(found)) or choosing.plain_trend(self.scatter(x, y))


def text_variable(column: Column, rows: Ints | slice, most_levels: int) -> Variable | None:
    if len(levels := levels_of(column)) > most_levels:
        return None
    scale = Scale(column.name, "text", 0.0, tuple(levels.sort()))
    return Variable(scale, level_numbers(column)[rows])


def can_split(variable: Variable) -> bool:
    count = len(variable.distinct)
    most = MOST_LEVELS if variable.levels or variable.is_code else MOST_NUMBERED_LEVELS
    is_label = bool(variable.levels) or variable.is_whole or count == 2
    return 2 <= count <= min(most, variable.present.sum() / 8) and is_label
