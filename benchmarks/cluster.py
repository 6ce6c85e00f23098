"""Dask beside threads on the same cores, and how many threads one job could keep busy."""

import time
from collections.abc import Iterator

from benchmarks.harness import CORES, Row, cost_of, in_time, longer, scan
from benchmarks.tables import normal_table

COLUMNS = 11_000  # a job of about a minute


def run() -> Iterator[Row]:
    from distributed import LocalCluster

    small, command = (scan(normal_table(200, width), "--top", 1000) for width in (100, COLUMNS))
    cost_of(small)
    threads = cost_of(command).seconds
    with LocalCluster(
        n_workers=1, threads_per_worker=CORES, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        remote = "--scheduler", local.scheduler_address
        start_up = cost_of([*small, *remote])
        tasks, used = local.scheduler.n_tasks, time.process_time()
        dask = cost_of([*command, *remote])
        tasks, used = local.scheduler.n_tasks - tasks, time.process_time() - used
    yield longer(f"200 × {COLUMNS:,}, one Dask worker", dask.seconds, "threads", threads)
    working = CORES * dask.seconds / tasks
    for name, seconds in (("scheduler", used), ("client", dask.cpu_seconds - start_up.cpu_seconds)):
        busy = f"enough for {working * tasks / seconds:.0f} threads"
        yield (
            f"A task's CPU time in the {name}",
            in_time(seconds / tasks),
            "in a worker",
            in_time(working),
            busy,
        )
