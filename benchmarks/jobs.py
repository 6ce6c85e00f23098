"""Long jobs: memory, threads, checkpoints and Dask."""

import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import CORES, Row, cost_of, faster, larger, longer, race, scan
from benchmarks.screen import full_scan
from benchmarks.tables import normal_table, scratch

TOP = ("--top", 1000)


def run() -> Iterator[Row]:
    race(scan(normal_table(200, 10)), rounds=1)
    yield from memory()
    yield from overheads()
    yield from cluster()


def memory() -> Iterator[Row]:
    # The short job runs twice, since a shared machine's speed drifts.
    short = scan(normal_table(200, 6325), *TOP)
    tenth, whole, again = cost_of(short), full_scan(200, 1), cost_of(short)
    work = "200 × 20,000 (200 million pairs), `--top 1000`"
    yield longer(work, whole.seconds, "20 million pairs", (tenth.seconds + again.seconds) / 2)
    yield larger(f"{work}, peak memory", whole.peak_bytes, "20 million pairs", tenth.peak_bytes)

    table, ranking = normal_table(200, 10_001), scratch("ranking.parquet")
    full = cost_of(scan(table, "--measures", "ccor", "-o", ranking))
    work = "50 million pairs in full to Parquet, peak memory"
    yield larger(work, full.peak_bytes, "the file written", ranking.stat().st_size)
    ranking.unlink()
    cost_of(scan(table, "-o", report := scratch("wide.html")))
    work = "50 million pairs, the report's size"
    yield larger(work, report.stat().st_size, "the table", table.stat().st_size)


def overheads() -> Iterator[Row]:
    table, folder = normal_table(200, 6325), scratch("checkpoint")
    plain, saving = [], []
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
        plain.append(cost_of(scan(table, *TOP)).seconds)
        saving.append(cost_of(scan(table, *TOP, "--checkpoint", folder)).seconds)
    yield longer("20 million pairs with `--checkpoint`", min(saving), "without", min(plain))

    alone = cost_of(scan(table, *TOP, threads=1)).seconds
    yield faster("20 million pairs, two threads", min(plain), "one thread", alone)
    halves = [
        scan(table, *TOP, "--shard", f"{i}/2", "-o", scratch(f"{i}.part"), threads=1)
        for i in (1, 2)
    ]
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(cost_of, halves))
    both = time.perf_counter() - start
    yield faster("20 million pairs, two shards at once", both, "one thread", alone)


def cluster() -> Iterator[Row]:
    from distributed import LocalCluster

    command = scan(normal_table(200, 4500), *TOP)
    threads = cost_of(command).seconds
    with LocalCluster(
        n_workers=CORES, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        dask = cost_of([*command, "--scheduler", local.scheduler_address]).seconds
    yield longer("10 million pairs, two Dask workers", dask, "two threads", threads)
