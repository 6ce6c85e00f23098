"""The findings of single pairs: those of a scan's report, and the one that `pair` studies."""

import functools

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.design import independent_rows
from ccormine.findings.finding import BRANCHES, Finding
from ccormine.findings.from_job import design_of, grouping_columns, variable_of
from ccormine.findings.lagged import at_lag, lagged_finding
from ccormine.findings.models.choice import best_finding
from ccormine.findings.plot_spec import PlotSpec, plot_spec_of
from ccormine.findings.ranking import MOST_SPLITS_TRIED
from ccormine.findings.sentences import sentence
from ccormine.findings.variables import Variable
from ccormine.measures.registry import LAG
from ccormine.mining.pictures import Caption, Picture, key_of
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.options import ScoreOptions
from ccormine.roles.assignment import Roles


class SinglePairs:
    """Any pair of one group of a job. Columns go by their places among those scanned."""

    def __init__(self, job: Job, group: int, options: ScoreOptions, roles: Roles) -> None:
        self.job, self.group, self.roles = job, group, roles
        self.design = design_of(job, group, options, roles)
        self.grouping = grouping_columns(job, group, options, roles)
        self.targets = [job.table.columns[place].name for place in job.choice.targets]

    def variable(self, place: int) -> Variable:
        return variable_of(
            self.job.table, self.job.choice.places[place], self.job.rows[self.group], self.roles
        )

    def finding(self, x: Variable, y: Variable, lag: int = 0) -> Finding | None:
        if lag and (grid := self.job.groups[self.group].grid):
            return lagged_finding(self.design, *at_lag(x, y, grid, lag, self.targets))
        x, y = (y, x) if x.column in self.targets else (x, y)
        others = [
            variable for variable in self.grouping if variable.column not in (x.column, y.column)
        ]
        fit = functools.partial(best_finding, self.design, x, y, y.column in self.targets, True)
        found = fit(others[: 2 * MOST_SPLITS_TRIED])
        # Bands along a category would compare the third column's groups, which nobody asked about.
        is_off_topic = found and found.shape == "groups" and found.x.is_label
        return (fit() or found) if is_off_topic else found


def add_captions(result: Result, job: Job, rows: Rows) -> None:
    roles = job.roles(result.options, guesses_units=False)
    pairs_of = functools.cache(lambda group: SinglePairs(job, group, result.options, roles))
    for row in rows[rows["p"] <= NOISE_LEVEL]:
        group, x, y = key = key_of(row)
        pairs, lag = pairs_of(group), int(row[LAG]) if result.options.lags else 0
        found = pairs.finding(pairs.variable(x), pairs.variable(y), lag)
        result.pictures[key] = result.pictures[key]._replace(
            caption=caption_of(found, job.subject.names[x])
        )


def caption_of(found: Finding | None, x: str) -> Caption:
    if found is None:
        return Caption("", "", False)
    return Caption(found.shape, sentence(found), found.x.scale.name != x)


def variables_of(picture: Picture) -> tuple[Variable, Variable]:
    return Variable(picture.x, picture.points[0]), Variable(picture.y, picture.points[1])


def with_caption(picture: Picture) -> Picture:
    """A part from before parts held captions is described from its sample."""
    if picture.caption:
        return picture
    found = best_finding(independent_rows(picture.points.shape[1]), *variables_of(picture))
    return picture._replace(caption=caption_of(found, picture.x.name))


def picture_plot_spec(picture: Picture) -> PlotSpec:
    """A pair's sample, as a part stores it, with its own curve if that has the caption's shape."""
    (x, y), told = variables_of(picture), picture.caption
    if told and told.shape:
        pair = (y, x) if told.is_turned else (x, y)
        found = best_finding(independent_rows(len(x.values)), *pair, True, told.shape in BRANCHES)
        if found and found.shape == told.shape and found.curves:
            return (
                plot_spec_of(found)._replace(quotes=(), guides=(None, None)).along(picture.x.name)
            )
    return PlotSpec(x, y)
