"""Compile every kernel, by running each kind of job on a small table."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ccormine.errors import CcormineError
from ccormine.evidence.broad import statistic
from ccormine.kernels import cache
from ccormine.measures.registry import MEASURES
from ccormine.messages.observer import Observer
from ccormine.options import Reading, Request, Selection, SetOptions
from ccormine.pipeline.compare import run_compare
from ccormine.pipeline.explore import run_explore
from ccormine.pipeline.features import run_features
from ccormine.pipeline.pair import run_pair
from ccormine.pipeline.scan import load_job, run_scan
from ccormine.sets.joint import run_joint
from ccormine.sets.select import run_select
from ccormine.tables.reading import read_table

SHORT, MIDDLE, LONG = 100, 1200, 2100  # rows: Ccor and MIC have kernels by length
SCREENED_COLUMNS = 420


def run_warm_up(observer: Observer) -> Path:
    """The folder that holds the kernels."""
    if (folder_in_use := cache.cache_folder()) is None:
        raise CcormineError(
            "there is no folder to keep compiled code in. Set NUMBA_CACHE_DIR to one that only you "
            "can write."
        )
    steps = list(jobs())
    observer.begin("Compiling", len(steps), unit="job")
    for step in steps:
        step()
        observer.advance(1)
    try:
        return cache.share(folder_in_use)
    except OSError as error:
        observer.warn(
            f"only you have the compiled code ({error}). For all users, run this as the owner of "
            "the installation, or with a NUMBA_CACHE_DIR that they all set."
        )
        return folder_in_use


def jobs() -> Iterator[Callable[[], object]]:
    short, quiet, sets = table_of(SHORT), Observer(), SetOptions(permutations=2)
    yield partial(scan, short)
    yield partial(run_explore, Request.of(short, None, {}), quiet)
    yield partial(run_compare, Request.of(short, short, {"fdr": 1.0}), (), quiet)
    yield from (partial(scan, short, measures=(name,)) for name in MEASURES)
    yield partial(scan, table_of(MIDDLE), bandwidth=1)
    yield partial(scan, table_of(LONG))
    yield partial(scan, table_of(statistic.LONG + 1)[:, :2], measures=("ccor",), test="broad")
    yield partial(scan, short, bandwidth=0.3, rank_by="excess")
    yield partial(scan, short, series=True)
    yield partial(scan, short, unit="unit")
    yield partial(scan, short, given=("rounded",), lags=2)
    yield partial(scan, np.random.default_rng(0).random((60, SCREENED_COLUMNS)), top=1, screen=True)
    yield partial(run_pair, Request.of(short, None, {}), "x", "rounded", quiet)
    yield partial(run_features, short, short["x"] > 0, quiet)
    yield lambda: run_joint(read_table(short, Reading()), ["x", "y"], ["rounded"], sets, quiet)
    yield lambda: run_select(read_table(short, Reading()), Selection(target=("y",)), sets, quiet)


def table_of(rows: int) -> pl.DataFrame:
    """A parabola, and columns with light and with heavy ties."""
    x, noise = np.random.default_rng(0).normal(size=(2, rows))
    columns = {"x": x, "y": x * x + noise / 9, "rounded": noise.round(1), "sign": noise > 0}
    return pl.DataFrame({**columns, "unit": np.arange(rows) % 20})


def scan(data: Any, **keywords: Any) -> None:
    request = Request.of(data, None, keywords)
    with run_scan(load_job(request, Observer()), request, Observer()):
        pass
