"""The time of one pair, on one core."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

import ccormine
from benchmarks import scalar_sweep
from benchmarks.harness import Row, faster, output_of, peer, seconds_of
from benchmarks.tables import normal_table
from ccormine.measures.ccor import estimate as ccor


def run() -> Iterator[Row]:
    yield from map(sweep, (200, 1000))
    yield from map(mic, (200, 1000))
    yield from map(dcor, (200, 10_000), (300, 40))


def sweep(n: int) -> Row:
    pairs, rng = 1024, np.random.default_rng(0)
    y_rank = np.array([rng.permutation(n) for _ in range(pairs)], np.uint32)
    calls = [partial(method, y_rank, 0.25) for method in (ccor.integral, scalar_sweep.integrals)]
    np.testing.assert_allclose(calls[0](), calls[1](), atol=1e-9)
    ours, theirs = (seconds_of(call) / pairs for call in calls)
    return faster(f"Ccor's sweep, n = {n:,}", ours, "the same, one pair at a time", theirs)


def mic(n: int) -> Row:
    path = normal_table(n, 100)
    pairs = np.ascontiguousarray(pl.read_parquet(path).to_numpy().T).reshape(-1, 2, n)
    theirs, mean = map(float, output_of(peer("fast_mine_pairs.py", path)).split())
    np.testing.assert_allclose(np.mean([ccormine.mic(*pair) for pair in pairs]), mean, atol=1e-6)
    ours = seconds_of(lambda: [ccormine.mic(*pair) for pair in pairs], 15) / len(pairs)
    return faster(f"`ccormine.mic`, n = {n:,}", ours, "fast-mine", theirs)


def dcor(n: int, columns: int) -> Row:
    """What dcor adds to a scan."""
    table = pl.read_parquet(path := normal_table(n, columns))
    having, lacking = (
        seconds_of(partial(ccormine.scan, table, measures=measure, threads=1), 9)
        for measure in ("dcor", "ccor")
    )
    ours = (having - lacking) / (columns * (columns - 1) / 2)
    theirs = float(output_of(peer("dcor_rowwise.py", path)))
    return faster(f"dcor within a scan, n = {n:,}", ours, "`dcor.rowwise`", theirs)
