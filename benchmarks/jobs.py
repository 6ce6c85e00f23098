"""Long jobs: memory, threads, checkpoints and shards."""

import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import Row, cost_of, faster, larger, longer, race, scan
from benchmarks.screen import COLUMNS
from benchmarks.tables import normal_table, scratch

TOP = ("--top", 1000)


def run() -> Iterator[Row]:
    race(scan(normal_table(200, 10)), rounds=1)
    yield from memory()
    yield from overheads()


def memory() -> Iterator[Row]:
    tenth, whole = (cost_of(scan(normal_table(200, width), *TOP)) for width in (2000, COLUMNS))
    work = "20 million pairs of 200 rows, `--top 1000`"
    yield longer(f"{work}, CPU time", whole.cpu_seconds, "2 million", tenth.cpu_seconds)
    yield larger(f"{work}, peak memory", whole.peak_bytes, "2 million", tenth.peak_bytes)


def overheads() -> Iterator[Row]:
    table, folder = normal_table(200, 3163), scratch("checkpoint")
    plain, saving = [], []
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
        plain.append(cost_of(scan(table, *TOP)).seconds)
        saving.append(cost_of(scan(table, *TOP, "--checkpoint", folder)).seconds)
    yield longer("5 million pairs with `--checkpoint`", min(saving), "without", min(plain))

    alone = cost_of(scan(table, *TOP, threads=1)).seconds
    yield faster("5 million pairs, two threads", min(plain), "one thread", alone)
    halves = [
        scan(table, *TOP, "--shard", f"{i}/2", "-o", scratch(f"{i}.part"), threads=1)
        for i in (1, 2)
    ]
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(cost_of, halves))
    both = time.perf_counter() - start
    yield faster("5 million pairs, two shards at once", both, "one thread", alone)
