"""One measure of every pair, as a square."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.spelling import command, option
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import concatenate
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Task, score_chunk
from ccormine.options import Request, check_measure
from ccormine.pipeline.scan import load_job, run_scan
from ccormine.tables.limits import fits_in_memory

MOST_COLUMNS = 10_000
BYTES_PER_CELL = 100  # the rows of the pairs, twice over for a moment, and the squares


@dataclass
class Matrix:
    scan: Result
    measure: str
    scores: Floats
    rho: Floats

    def frame(self) -> pl.DataFrame:
        names, header = self.scan.subject.names, "column"
        while header in names:
            header += "_"
        columns = (
            pl.Series(n, s, nan_to_null=True) for n, s in zip(names, self.scores, strict=True)
        )
        return pl.DataFrame([pl.Series(header, names, pl.String), *columns])


def run_matrix(request: Request, measure: str, observer: Observer, most_shown: int = 0) -> Matrix:
    check_measure("measure", measure := str(measure))
    # There is no p, so the order of the rows does not matter.
    options = replace(request.options, measures=(measure,), rank_by="ccor", independent=True)
    job = load_job(request := replace(request, options=options), observer)
    width = len(job.columns)
    if width > (most_shown or MOST_COLUMNS) or not fits_in_memory(BYTES_PER_CELL * width**2):
        raise CcormineError(
            f"a matrix of {width:,} columns is too wide to {'draw' if most_shown else 'hold'}. "
            f"Choose some with {option('include')}, or list the best pairs with "
            f"{command('scan', top=100)}."
        )
    task = Task(options, options.shown_measures, request.filters, gives_p=False)
    with run_scan(job, request, observer, task=task) as result:
        rows = concatenate([result.ranking.rows(), *diagonal(job, request)])
    squares = np.full((2, width, width), np.nan)
    for square, name in zip(squares, (measure, "spearman"), strict=True):
        square[rows["x"], rows["y"]] = square[rows["y"], rows["x"]] = rows[name]
    return Matrix(result, measure, *squares)


def diagonal(job: Job, request: Request) -> list[Rows]:
    """Score each column against a copy of itself, which with ties may give less than 1."""
    every = np.arange(len(job.columns))
    plan = job.plan.only(0 * every, every, every)
    task = Task(request.options, request.options.shown_measures, request.filters)
    chunks = plan.chunks([range(plan.total)], task.costs(job.data))
    return [score_chunk(job.data, task, chunk).rows for chunk in chunks]
