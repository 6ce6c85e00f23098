"""Score a plan's pairs wherever the user wants that done, saving and resuming on the way."""

import collections
import contextlib
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ccormine.jobs import spans
from ccormine.jobs.identity import Identity
from ccormine.jobs.threads import Threads, Workers
from ccormine.kernels.cache import on_compile
from ccormine.messages.observer import Observer
from ccormine.mining.plan import Chunk, Plan
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import Ranking, concatenate
from ccormine.mining.scored import Rows, row_type
from ccormine.mining.scoring import Task
from ccormine.mining.shortlist import in_rank_order
from ccormine.mining.spill import Spill
from ccormine.options import Filters, Running

FIRST_BATCH, GROWTH = 16, 4  # a batch has so many rows, or a part in so many of those before it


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
        plan, everything = self.plan_of(rows), Task(task.options, task.measures, Filters())
        return self.score("Finishing", plan, [range(plan.total)], everything).rows()

    def plan_of(self, rows: Rows) -> Plan:
        return self.job.plan.only(*(rows[name].astype(np.int64) for name in ("group", "x", "y")))

    def finish_in_order(self, ranking: Ranking, task: Task) -> Generator[Rows, None, None]:
        """The ranking's rows with all measures, only a few chunks ahead of whoever reads them."""
        task, data = Task(task.options, task.measures, Filters()), self.job.data
        batch_ends: collections.deque[int] = collections.deque()

        def chunks() -> Iterator[Chunk]:
            start, largest = 0, self.job.plan.chunk_size(max(task.costs(data)))
            for rows in growing_batches(ranking.in_order(), largest):
                batch_ends.append(start + len(rows))
                # The costs would cut so small a plan finer, and a batch is one chunk's worth.
                for chunk in self.plan_of(rows).chunks(
                    [range(len(rows))], [1.0] * len(data.groups)
                ):
                    yield chunk._replace(span=range(start, start := start + len(chunk.span)))

        yield np.empty(0, row_type(task.measures))
        self.observer.begin("Finishing", ranking.count_passing(), advice=task.advice(0))
        early: dict[int, tuple[int, Rows]] = {}  # by the number of their first pair
        done, pieces = 0, []
        with contextlib.closing(self.workers.run(task, chunks())) as finished:
            for span, partial in finished:
                early[span.start] = span.stop, partial.rows
                self.observer.advance(len(span))
                while done in early:
                    done, rows = early.pop(done)
                    pieces.append(rows)
                    if done == batch_ends[0]:
                        yield in_rank_order(concatenate(pieces))
                        pieces = []
                        batch_ends.popleft()


def growing_batches(pieces: Iterable[Rows], largest: int) -> Iterator[Rows]:
    """A reader such as `head` wants few rows, and one that wants all is served by large batches."""
    given = 0
    for rows in pieces:
        while len(rows):
            size = min(max(given // GROWTH, FIRST_BATCH), largest)
            yield rows[:size]
            rows, given = rows[size:], given + size
