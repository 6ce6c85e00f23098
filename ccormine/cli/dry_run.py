"""ccormine scan --dry-run"""

import time
from collections.abc import Iterator

from ccormine.cli.run_record import current_record
from ccormine.jobs.estimate import Estimate
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, duration
from ccormine.mining.preparation import Job
from ccormine.options import Request, Running
from ccormine.output.destination import Destination
from ccormine.pipeline.scan import Display, estimate_scan

START_SECONDS = 0.4  # for Python to start, and for the compiled kernels to load
SIZES = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}


def report_estimate(
    job: Job, request: Request, form: str, display: Display, observer: Observer
) -> None:
    spent = time.monotonic() - current_record().started  # on reading, as the job would again
    cost, advice = estimate_scan(job, request, form, display, observer)
    cost, running = cost._replace(seconds=cost.seconds + spent + START_SECONDS), request.running
    figures = {"seconds": round(cost.seconds, 1), "memory": cost.memory, "disk": cost.disk}
    current_record().facts |= {"pairs": cost.pairs, "estimate": figures}
    lines = lines_of(job, cost, running, advice)
    Destination(None, "table").write("".join(f"{line}\n" for line in lines))


def lines_of(job: Job, cost: Estimate, running: Running, advice: str) -> Iterator[str]:
    subject = job.subject
    share = " in shard {} of {}".format(*running.shard) if running.shard else ""
    yield (
        f"{counted(subject.rows, 'row')}, {counted(len(subject.names), 'column')}, "
        f"{counted(cost.pairs, 'pair')}{share}. Nothing was written."
    )
    threads = f"{counted(running.thread_count, 'thread')} of this machine"
    yield f"time    about {duration(max(cost.seconds, 1))}, on {threads}"
    yield f"memory  about {size(cost.memory)}"
    yield f"disk    about {size(cost.disk)}, for {counted(cost.results, 'row')} of results"
    if running.scheduler:
        yield "The cluster was not asked. Divide the time by its share of cores."
    yield advice


def size(count: int) -> str:
    unit = next((unit for unit in SIZES if count >= SIZES[unit]), "kB")
    return f"{float(f'{max(count / SIZES[unit], 1):.2g}'):g} {unit}"
