"""A scan from start to end."""

import contextlib

import numpy as np

from ccormine.errors import CcormineError
from ccormine.jobs.threads import Threads, Workers
from ccormine.machine import usable_cores
from ccormine.measures.kernel_cache import on_compile
from ccormine.measures.registry import mic_budget
from ccormine.mining.job import Job, prepare_job
from ccormine.mining.partial import Tally
from ccormine.mining.plan import Plan
from ccormine.mining.ranking import Ranking
from ccormine.mining.result import Result
from ccormine.mining.scoring import Task
from ccormine.observer import Observer
from ccormine.options import FEWEST_ROWS, Filters, Running, ScoreOptions, Selection
from ccormine.phrases import counted
from ccormine.tables.table import Table


def run_scan(
    table: Table,
    selection: Selection,
    options: ScoreOptions,
    filters: Filters,
    running: Running,
    observer: Observer,
) -> Result:
    threads = running.threads or usable_cores()
    job = prepare_job(table, selection, options.min_n, threads, observer)
    workers = Threads(job.data, threads)
    deferring = 0 < filters.top < job.plan.total
    measures = options.deciding_measures if deferring else options.shown_measures
    with on_compile(observer.compiling):
        observer.begin("Scoring", job.plan.total)
        ranking = score(job, job.plan, Task(options, measures, filters), workers, observer)
        check_tally(ranking.tally, options, observer)
        if set(measures) != set(options.shown_measures):
            rows = ranking.final_rows()
            shown = job.plan.only(*(rows[name].astype(np.int64) for name in ("group", "x", "y")))
            task = Task(options, options.shown_measures, Filters())
            observer.begin("Finishing", shown.total)
            ranking.replace_rows(score(job, shown, task, workers, observer).rows())
    return Result(job.subject, options, ranking)


def score(job: Job, plan: Plan, task: Task, workers: Workers, observer: Observer) -> Ranking:
    ranking = Ranking(task.measures, task.filters)
    chunks = plan.chunks([range(plan.total)], task.costs(job.data))
    with contextlib.closing(workers.run(task, chunks)) as finished:
        for span, partial in finished:
            ranking.add(partial)
            observer.advance(len(span))
    return ranking


def check_tally(tally: Tally, options: ScoreOptions, observer: Observer) -> None:
    """Say which pairs were skipped, and fail if that is all of them."""
    if tally.most_rows < options.min_n:
        remedy = f"Try --min-n {tally.most_rows}."
        if tally.most_rows < FEWEST_ROWS:
            remedy = f"A pair needs at least {FEWEST_ROWS}."
        raise CcormineError(
            f"no pair of columns has {options.min_n} common rows "
            f"(the most is {tally.most_rows}). {remedy}"
        )
    reasons = {
        f"fewer than {options.min_n} common rows; see --min-n": tally.too_few_rows,
        "one side is constant on the common rows": tally.constant,
        "no score at this n; try another --bandwidth or more rows": tally.undefined,
    }
    for reason, pairs in reasons.items():
        if pairs:
            observer.skip(f"Skipped {counted(pairs, 'pair')} ({reason}).")
    if not tally.scored:
        why = "; ".join(f"{pairs:,}: {reason}" for reason, pairs in reasons.items() if pairs)
        raise CcormineError(f"no pair could be scored ({why}).")
    uses_mic = {"mic", "mic_e"} & set(options.shown_measures)
    if uses_mic and 0 < options.mic_budget < mic_budget(tally.most_rows, 0):
        observer.note(f"MIC's grids were capped at {options.mic_budget} cells (--mic-budget).")
