"""--screen, beside a plain matrix of ρ and beside the full scan."""

import functools
from collections.abc import Iterator

from benchmarks.harness import Cost, Row, cost_of, faster, larger, peer, race, scan, skipped
from benchmarks.tables import expression_table, normal_table, scratch

TOP = ("--top", 1000)
COLUMNS = 20_000


@functools.cache
def full_scan(rows: int, shards: int = 1) -> Cost:
    """With `shards`, the cost of one of so many."""
    share = ("--shard", f"1/{shards}", "-o", scratch("1.part")) if shards > 1 else ()
    return cost_of(scan(normal_table(rows, COLUMNS), *TOP, *share))


def run() -> Iterator[Row]:
    work = "ALL from CSV, `--top 1000 --screen`"
    if table := expression_table("ALL"):
        ours, theirs = race(scan(table, *TOP, "--screen"), peer("numpy_spearman.py", table))
        yield faster(work, ours.seconds, "pandas and numpy, Spearman alone", theirs.seconds)
    else:
        yield skipped(work, "needs R and r-bioc-all")
    race(scan(normal_table(1000, 1500), *TOP, "--screen"), rounds=1, warm_up=False)
    for rows, shards in ((200, 1), (1000, 5)):
        ours, full = (
            cost_of(scan(normal_table(rows, COLUMNS), *TOP, "--screen")),
            full_scan(rows, shards),
        )
        work = f"{rows:,} × {COLUMNS:,}, `--top 1000 --screen`"
        other = "without" if shards == 1 else f"without, as {shards} times one shard of {shards}"
        yield faster(work, ours.seconds, other, shards * full.seconds)
        yield larger(f"{work}, peak memory", ours.peak_bytes, "without", full.peak_bytes)
