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
from ccormine.mining.scoring import UNRANKED, Task, score_chunk
from ccormine.options import SIGNIFICANCE, Request, check_matrix_measure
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
    q: Floats

    def frame(self) -> pl.DataFrame:
        names, header = self.scan.subject.names, "column"
        while header in names:
            header += "_"
        columns = (
            pl.Series(n, s, nan_to_null=True) for n, s in zip(names, self.scores, strict=True)
        )
        return pl.DataFrame([pl.Series(header, names, pl.String), *columns])


def run_matrix(
    request: Request,
    measure: str,
    observer: Observer,
    most_shown: int = 0,
    shows_noise: bool = False,
) -> Matrix:
    """`most_shown` limits a matrix that is drawn. One that `shows_noise` rests on q."""
    check_matrix_measure(measure := str(measure))
    gives_p = measure in SIGNIFICANCE or shows_noise
    is_score = measure.endswith("-rho")
    options = replace(
        request.options,
        measures=("ccor" if measure in SIGNIFICANCE else measure.removesuffix("-rho"),),
        rank_by=measure if is_score else "ccor-rho" if request.options.test == "score" else "ccor",
    )
    if not (gives_p or options.has_dependent_rows):  # the order of the rows does not matter
        options = replace(options, independent=True)
    job = load_job(request := replace(request, options=options), observer)
    width = len(job.columns)
    if width > (most_shown or MOST_COLUMNS) or not fits_in_memory(BYTES_PER_CELL * width**2):
        raise CcormineError(
            f"a matrix of {width:,} columns is too wide to {'draw' if most_shown else 'hold'}. "
            f"Choose some with {option('include')}, or list the best pairs with "
            f"{command('scan', top=100)}."
        )
    task = Task(options, options.shown_measures, request.filters, gives_p=gives_p)
    with run_scan(job, request, observer, task=task) as result:
        pairs = result.ranking.rows()
    rows = pairs if measure in SIGNIFICANCE else concatenate([pairs, *diagonal(job, request)])
    q = result.ranking.q_of(pairs)
    scores = square_of(rows, q if measure == "q" else rows["score" if is_score else measure], width)
    scores[scores == UNRANKED] = np.nan
    return Matrix(
        result,
        measure,
        scores,
        square_of(rows, rows["spearman"], width),
        square_of(pairs, q, width),
    )


def square_of(rows: Rows, values: Floats, width: int) -> Floats:
    square = np.full((width, width), np.nan)
    square[rows["x"], rows["y"]] = square[rows["y"], rows["x"]] = values
    return square


def diagonal(job: Job, request: Request) -> list[Rows]:
    """Score each column against a copy of itself, which with ties may give less than 1."""
    every = np.arange(len(job.columns))
    plan = job.plan.only(0 * every, every, every)
    task = Task(request.options, request.options.shown_measures, request.filters)
    chunks = plan.chunks([range(plan.total)], task.costs(job.data))
    return [score_chunk(job.data, task, chunk).rows for chunk in chunks]
