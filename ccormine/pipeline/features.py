"""Each column of a table against one target, in the order of the columns."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.evidence.feature_scores import as_surprising, class_scores
from ccormine.messages.observer import Observer
from ccormine.mining.blind_spots import too_tied
from ccormine.mining.null_models import null_model_for
from ccormine.mining.preparation import Job, job_of
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Task
from ccormine.options import FEWEST_ROWS, Reading, Request
from ccormine.pipeline.scan import run_scan
from ccormine.system.forks import before_using_polars
from ccormine.tables.cells.categories import MOST_LEVELS, admit_categories, require_usable
from ccormine.tables.formats.frames import is_pandas, to_series
from ccormine.tables.reading import read_table
from ccormine.tables.reshaping.matching import combine
from ccormine.tables.selection import Choice
from ccormine.tables.table import Column


def run_features(data: Any, target: Any, observer: Observer) -> tuple[Floats, Floats]:
    before_using_polars()
    cells = to_series(target)
    # Every word of a target is a class, even None or NA.
    cells = cells.cast(pl.Categorical) if cells.dtype == pl.String else cells
    features, outcome = (
        read_table(data, Reading()),
        read_table(pl.DataFrame({"y": cells}), Reading()),
    )
    features.name, outcome.name = "X", "y"
    if is_pandas(data) and is_pandas(target):
        outcome.row_names = to_series(target.index.to_flat_index())
    table, last = combine(features, outcome, (), observer), len(features.columns)
    require_usable(table, last)
    admit_categories(table, set(features.names))
    places = [place for place, column in enumerate(table.columns) if not column.skipped]
    scores, p = np.zeros(last), np.ones(last)
    if len(places) < 2:
        return scores, p
    request = Request.of(data, None, {"measures": ("ccor",), "min_n": FEWEST_ROWS})
    job = job_of(table, Choice(places, [last], []), request, observer)
    columns, scanned = job.data.groups[0], np.array(places)
    is_blind = too_tied(columns, request.options.bandwidth)
    if is_blind[-1] or holds_classes(table.columns[last], table.values[last]):
        rows = scored_rows(job, request, "broad", observer)
        rows["ccor"] = class_scores(columns, rows["y"], rows["p"])
    else:
        rows = scored_rows(job, request, "ccor", observer)
        if is_blind.any():
            rare = is_blind[rows["y"]]
            rows["p"][rare] = scored_rows(job, request, "broad", Observer())["p"][rare]
            rows["ccor"][rare] = as_surprising(
                rows["p"][rare], rows["n"][rare], request.options.bandwidth
            )
    scores[scanned[rows["y"]]], p[scanned[rows["y"]]] = rows["ccor"], rows["p"]
    return scores, p


def holds_classes(column: Column, values: Floats) -> bool:
    levels = np.unique(values[~np.isnan(values)])
    is_few = len(levels) <= min(MOST_LEVELS, len(values) / 2)
    return column.kind in ("category", "boolean") or (
        is_few and (len(levels) == 2 or not (levels % 1).any())
    )


def scored_rows(job: Job, request: Request, test: str, observer: Observer) -> Rows:
    """The features' rows under this test, in the order of the columns."""
    options = replace(request.options, test=test)
    models = [null_model_for(options, group, job.data.is_category) for group in job.groups]
    job = replace(job, data=replace(job.data, null_models=models))
    task = Task(options, options.shown_measures, request.filters, gives_p=False)
    with run_scan(job, replace(request, options=options), observer, task=task) as result:
        return np.sort(result.ranking.rows(), order="y")
