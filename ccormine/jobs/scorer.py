"""Score a plan's pairs wherever the user wants that done, saving and resuming on the way."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ccormine.jobs import spans
from ccormine.jobs.identity import Identity
from ccormine.jobs.threads import Threads, Workers
from ccormine.kernels.cache import on_compile
from ccormine.messages.observer import Observer
from ccormine.mining.plan import Plan
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import Ranking
from ccormine.mining.scored import Rows, row_type
from ccormine.mining.scoring import Task
from ccormine.mining.spill import Spill
from ccormine.options import Filters, Running


@contextlib.contextmanager
def scorer_for(
    job: Job, identity: Identity, running: Running, observer: Observer
) -> Iterator["Scorer"]:
    """The checkpoint stays claimed while the result is used, which may be sorted in its folder."""
    identity = {**identity, "shard": running.shard and "{}/{}".format(*running.shard)}
    with contextlib.ExitStack() as stack:
        if running.checkpoint:
            from ccormine.jobs.checkpoint import claim

            stack.enter_context(claim(running.checkpoint, identity, observer))
        stack.enter_context(on_compile(observer.compiling))
        workers = stack.enter_context(workers_for(job, running, observer))
        yield Scorer(job, workers, running.checkpoint, identity, observer)


def workers_for(
    job: Job, running: Running, observer: Observer
) -> contextlib.AbstractContextManager[Workers]:
    if running.scheduler is None:
        return contextlib.nullcontext(Threads(job.data, running.thread_count))
    from ccormine.jobs.cluster.running import connect

    return connect(running.scheduler, job.data, observer)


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
            self.observer.begin(title, total, total - spans.size(wanted), task.advice(total))
            finished = self.workers.run(task, task.chunks(self.job.data, plan, wanted))
            for span, partial in stack.enter_context(contextlib.closing(finished)):
                if journal:
                    journal.record(span, partial)
                ranking.add(partial)
                self.observer.advance(len(span))
        return ranking

    def finish(self, rows: Rows, task: Task) -> Rows:
        """These pairs again, with all measures."""
        if not len(rows):
            return np.empty(0, row_type(task.measures))
        plan = self.job.plan.only(*(rows[name].astype(np.int64) for name in ("group", "x", "y")))
        everything = Task(task.options, task.measures, Filters())
        return self.score("Finishing", plan, [range(plan.total)], everything).rows()
