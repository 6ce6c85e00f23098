"""Each column of a table against one target, in the order of the columns."""

from typing import Any

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.messages.observer import Observer
from ccormine.mining.preparation import job_of
from ccormine.options import FEWEST_ROWS, Reading, Request
from ccormine.pipeline.scan import run_scan
from ccormine.system.forks import before_using_polars
from ccormine.tables.cells.categories import admit_categories, require_usable
from ccormine.tables.formats.frames import is_pandas, to_series
from ccormine.tables.reading import read_table
from ccormine.tables.reshaping.matching import combine
from ccormine.tables.selection import Choice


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
    with run_scan(job, request, observer) as result:
        rows = result.ranking.rows()
    scored = np.array(places)[rows["y"]]
    scores[scored], p[scored] = rows["ccor"], rows["p"]
    return scores, p
