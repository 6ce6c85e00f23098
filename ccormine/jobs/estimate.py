"""What a scan would cost on this machine, from a timed sample of its own chunks."""

import io
import time
from typing import NamedTuple

import numpy as np

from ccormine.jobs.threads import Threads
from ccormine.mining.plan import Chunk, Plan
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import MOST_ROWS_IN_MEMORY, Ranking
from ccormine.mining.result import Result
from ccormine.mining.scored import row_type
from ccormine.mining.scoring import Task
from ccormine.mining.spill import SORT_MEGABYTES
from ccormine.options import Filters, Running
from ccormine.system.machine import peak_memory

CHUNKS_FOR_A_THREAD = 4
ROWS_FORMATTED = 20_000
# Measured: rows are gathered, turned into a frame and sorted, and those copies overlap.
COPIES_OF_A_ROW = 4
SECONDS_TO_SORT_A_ROW = 4e-7


class Estimate(NamedTuple):
    pairs: int
    results: int  # the rows that would be written
    seconds: float  # from now on
    memory: int  # bytes
    disk: int


class Sample(NamedTuple):
    ranking: Ranking
    measures: tuple[str, ...]
    pairs: int
    seconds_per_pair: float


def timed_sample(job: Job, plan: Plan, wanted: list[range], task: Task, threads: int) -> Sample:
    """Chunks at even steps through the wanted pairs. They run twice, as the first run compiles."""
    chunks: list[Chunk] = []
    for share in np.arange(count := CHUNKS_FOR_A_THREAD * threads) / count:
        span = wanted[int(share * len(wanted))]
        start = span.start + int(share * len(wanted) % 1 * len(span))
        if (start := max(start, chunks[-1].span.stop if chunks else 0)) < span.stop:
            chunks.append(next(task.chunks(job.data, plan, [range(start, span.stop)])))
    pairs, workers = sum(len(chunk.span) for chunk in chunks), Threads(job.data, threads)
    list(workers.run(task, chunks[:threads]))
    ranking, started = Ranking(task.measures, task.filters), time.perf_counter()
    for _, partial in workers.run(task, chunks):
        ranking.add(partial)
    return Sample(ranking, task.measures, pairs, (time.perf_counter() - started) / pairs)


def estimate(
    job: Job, pairs: int, sample: Sample, task: Task, running: Running, form: str
) -> Estimate:
    """The sample has the measures that all pairs get, and `task` those of the result's rows."""
    threads, filters = running.thread_count, task.filters
    ranking, scale = sample.ranking, pairs / sample.pairs
    held, passing = ranking.kept * scale, len(ranking.passing(ranking.rows())) * scale
    if filters.top:
        held = passing = min(filters.top, ranking.tally.scored * scale)
    seconds = sample.seconds_per_pair * pairs + SECONDS_TO_SORT_A_ROW * held
    if sample.measures != task.measures:
        finishing = Task(task.options, task.measures, Filters())
        some = ranking.rows()[: max(int(passing), 1)]
        if len(some):
            plan = job.plan.only(*(some[name].astype(np.int64) for name in ("group", "x", "y")))
            later = timed_sample(job, plan, [range(plan.total)], finishing, threads)
            ranking, seconds = later.ranking, seconds + later.seconds_per_pair * passing
    row_bytes = row_type(task.measures).itemsize
    size, seconds_per_row = (row_bytes, 0.0) if running.shard else written(job, task, ranking, form)
    is_spilled = held > MOST_ROWS_IN_MEMORY
    memory = peak_memory() + COPIES_OF_A_ROW * row_bytes * min(held, MOST_ROWS_IN_MEMORY)
    memory += is_spilled * min(SORT_MEGABYTES * 1e6, row_bytes * (held - MOST_ROWS_IN_MEMORY))
    disk = size * passing + row_bytes * held * (is_spilled + bool(running.checkpoint))
    seconds += seconds_per_row * passing
    return Estimate(pairs, round(passing), seconds, round(memory), round(disk))


def written(job: Job, task: Task, ranking: Ranking, form: str) -> tuple[float, float]:
    """The bytes and the seconds that a row of the result takes, before any compression."""
    result = Result(job.subject, task.options, task.filters, ranking)
    if not len(rows := ranking.rows()[:ROWS_FORMATTED]):
        return 0.0, 0.0
    frame, out = result.named(rows), io.BytesIO()
    writers = {"parquet": frame.write_parquet, "jsonl": frame.write_ndjson}
    started = time.perf_counter()
    writers.get(form, frame.write_csv)(out)  # type: ignore[operator]
    return len(out.getvalue()) / len(rows), (time.perf_counter() - started) / len(rows)
