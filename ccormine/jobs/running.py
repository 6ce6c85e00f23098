"""A scan from start to end."""

import contextlib
import secrets
import socket
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ccormine.jobs import spans
from ccormine.jobs.identity import Identity, digest, identify
from ccormine.jobs.precompile import compiling_aside
from ccormine.jobs.threads import Threads, Workers
from ccormine.kernels.cache import on_compile
from ccormine.mining.notices import check_tally, warn_of_cost
from ccormine.mining.pictures import take_pictures
from ccormine.mining.plan import Plan
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import Ranking
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Task
from ccormine.mining.shortlist import exact_shortlist
from ccormine.mining.spill import Spill
from ccormine.observer import Observer
from ccormine.options import Filters, Running, ScoreOptions


@contextlib.contextmanager
def run_scan(
    job: Job,
    options: ScoreOptions,
    filters: Filters,
    running: Running,
    observer: Observer,
    spill: Spill | None = None,
) -> Iterator[Result]:
    """The checkpoint stays claimed while the result is used, which may be sorted in its folder."""
    identity = identify(job, options, filters) if running.checkpoint or running.shard else {}
    checkpoint_identity = {**identity, "shard": running.shard and "{}/{}".format(*running.shard)}
    with contextlib.ExitStack() as claims:
        if running.checkpoint:
            from ccormine.jobs.checkpoint import claim

            claims.enter_context(claim(running.checkpoint, checkpoint_identity))
        with workers_for(job, running, observer) as workers, on_compile(observer.compiling):
            scorer = Scorer(job, workers, running.checkpoint, checkpoint_identity, observer)
            ranking = rank(scorer, Task(options, options.shown_measures, filters), running, spill)
        yield Result(job.subject, options, ranking, identity=identity)


def add_pictures(result: Result, job: Job, count: int, is_whole: bool) -> None:
    """Of the first `count` pairs, or in a shard of those that may turn out to be."""
    rows = result.ranking.leaders(count) if is_whole else result.ranking.candidates(count)
    result.pictures = take_pictures(rows, job.data.groups, job.columns, result.options.seed, count)


def workers_for(
    job: Job, running: Running, observer: Observer
) -> contextlib.AbstractContextManager[Workers]:
    if running.scheduler is None:
        return contextlib.nullcontext(Threads(job.data, running.thread_count))
    from ccormine.jobs.cluster import connect

    # A resumed job takes the name it had, and so replaces the data it left on the workers.
    name = secrets.token_hex(16)
    if running.checkpoint:
        name = digest([], f"{socket.gethostname()}:{running.checkpoint.resolve()}")[:32]
    return connect(running.scheduler, job.data, f"ccormine-{name}", observer)


def rank(scorer: "Scorer", task: Task, running: Running, spill: Spill | None) -> Ranking:
    """With --top, measures that do not decide the ranking wait until it is known."""
    plan, options = scorer.job.plan, task.options
    wanted = spans.shard_spans(plan.total, *running.shard) if running.shard else [range(plan.total)]
    defers = 0 < task.filters.top < spans.size(wanted)
    defers &= set(options.deciding_measures) != set(task.measures)
    first = replace(task, measures=options.deciding_measures) if defers else task
    pairs = dict.fromkeys(task.measures, task.filters.top)
    pairs |= dict.fromkeys(first.measures, spans.size(wanted))
    most_rows = max(int(np.sort(group.sizes)[-2]) for group in scorer.job.data.groups)
    warn_of_cost(most_rows, pairs, options, scorer.observer)
    later = [name for name in task.measures if name not in first.measures]
    with compiling_aside(later if running.thread_count > 1 else []):
        ranking = scorer.score("Scoring", plan, wanted, first, spill)
    if not running.shard:
        check_tally(ranking.tally, options, scorer.observer)
    if defers:
        rows = ranking.rows()
        rows = exact_shortlist(rows, task.filters) if running.shard else ranking.passing(rows)
        ranking.replace_rows(scorer.finish(rows, task))
    return ranking


@dataclass
class Scorer:
    job: Job
    workers: Workers
    checkpoint: Path | None
    identity: Identity
    observer: Observer

    def score(
        self, title: str, plan: Plan, wanted: list[range], task: Task, spill: Spill | None = None
    ) -> Ranking:
        ranking = Ranking(task.measures, task.filters, spill)
        total, journal = spans.size(wanted), None
        with contextlib.ExitStack() as stack:
            if self.checkpoint:
                from ccormine.jobs.checkpoint import Journal

                journal = Journal(self.checkpoint, self.identity, plan, task)
                wanted = journal.restore(ranking, wanted, self.observer)
                stack.callback(journal.save)  # after Ctrl-C or a failure too
            self.observer.begin(title, total, total - spans.size(wanted), task.advice())
            finished = self.workers.run(task, plan.chunks(wanted, task.costs(self.job.data)))
            for span, partial in stack.enter_context(contextlib.closing(finished)):
                if journal:
                    journal.record(span, partial)
                ranking.add(partial)
                self.observer.advance(len(span))
        return ranking

    def finish(self, rows: Rows, task: Task) -> Rows:
        """These pairs again, with all measures."""
        plan = self.job.plan.only(*(rows[name].astype(np.int64) for name in ("group", "x", "y")))
        everything = replace(task, filters=Filters())
        return self.score("Finishing", plan, [range(plan.total)], everything).rows()
