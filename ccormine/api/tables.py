"""The functions that return a command's table."""

import os
from typing import Unpack

import polars as pl

from ccormine.api.calls import call
from ccormine.api.docstrings import with_parameters
from ccormine.api.keywords import (
    Label,
    NameFile,
    Names,
    ReadingKeywords,
    TableLike,
    request_of,
)
from ccormine.measures.registry import DEFAULT_MEASURES
from ccormine.messages.observer import Observer
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.options import (
    TOP_FINDINGS,
    ScoreOptions,
)
from ccormine.pipeline.scan import load_job, run_scan


@with_parameters
def scan(
    data: TableLike,
    other: TableLike | None = None,
    *,
    min_n: int = ScoreOptions.min_n,
    top: int = 0,
    measures: Names = DEFAULT_MEASURES,
    rank_by: str = ScoreOptions.rank_by,
    rho: str = ScoreOptions.rho,
    min_score: float | None = None,
    fdr: float | None = None,
    pairs: TableLike | None = None,
    target: Names = (),
    on: Names = None,
    by: Names = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    given: Names = (),
    depth: bool | None = None,
    series: bool = False,
    time: Label = None,
    unit: Label = None,
    lags: int = 0,
    independent: bool = False,
    bandwidth: float = ScoreOptions.bandwidth,
    mic_budget: int = ScoreOptions.mic_budget,
    neighbors: int = ScoreOptions.neighbors,
    alpha: float = ScoreOptions.alpha,
    test: str = ScoreOptions.test,
    seed: int = ScoreOptions.seed,
    screen: bool = False,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """Rank the pairs of columns of a file, a polars or pandas frame, or a 2-D array.

    With `other`, a pair takes one column from each table.

    Returns a row for each pair, from the highest score down. Whatever is skipped is reported as
    a `CcormineWarning`, unless `quiet`. Unusable input raises `CcormineError`.

    >>> ccormine.scan("sample_data/shapes.csv", top=1, quiet=True).row(0)[:2]
    ('fork_x', 'fork_y')
    """
    arguments = dict(locals())
    with call(quiet) as observer:
        request = request_of(arguments)
        with run_scan(load_job(request, observer), request, observer) as result:
            tell_of_screen(result, None, observer)
            return result.frame().collect()


@with_parameters
def explore(
    data: TableLike,
    other: TableLike | None = None,
    *,
    top: int = TOP_FINDINGS,
    min_n: int = ScoreOptions.min_n,
    target: Names = (),
    on: Names = None,
    by: Names = None,
    categories: bool = False,
    no_categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    given: Names = (),
    depth: bool | None = None,
    series: bool = False,
    time: Label = None,
    unit: Label = None,
    lags: int = 0,
    independent: bool = False,
    bandwidth: float = ScoreOptions.bandwidth,
    seed: int = ScoreOptions.seed,
    screen: bool | None = None,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """What is in a table, or what bears on a target, with a row and a sentence for each pair.

    `rank` orders the list of relations. Rows without one are folded pairs, checks of the data,
    rules and roles, which `aside` tells apart. `figures` has each statistic in `text`, as JSON.

    >>> ccormine.explore("sample_data/penguins.csv", quiet=True).select("shape", "split_by").row(0)
    ('reversal', 'species')
    """
    arguments = dict(locals())
    from ccormine.pipeline.explore import run_explore

    with call(quiet) as observer:
        found = run_explore(request_of(arguments), observer)
        tell_of_screen(found.scan, found.rows, observer)
        return found.frame()


def tell_of_screen(result: Result, shown: Rows | None, observer: Observer) -> None:
    if result.ranking.tally.passed_over:
        from ccormine.output.summary import screening

        observer.skip(*screening(result, shown))


@with_parameters
def matrix(
    data: TableLike,
    measure: str = "ccor",
    *,
    min_n: int = ScoreOptions.min_n,
    given: Names = (),
    depth: bool | None = None,
    series: bool = False,
    time: Label = None,
    unit: Label = None,
    independent: bool = False,
    test: str = ScoreOptions.test,
    on: Names = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    bandwidth: float = ScoreOptions.bandwidth,
    mic_budget: int = ScoreOptions.mic_budget,
    neighbors: int = ScoreOptions.neighbors,
    alpha: float = ScoreOptions.alpha,
    seed: int = ScoreOptions.seed,
    threads: int | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """A square table of one measure, or of p or q: `column`, and then a column for each.

    >>> square = ccormine.matrix("sample_data/shapes.csv", include="hump_*")
    >>> square.columns
    ['column', 'hump_x', 'hump_y']
    >>> square["hump_y"][0] > 0.5
    True
    """
    arguments = dict(locals())
    from ccormine.pipeline.matrix import run_matrix

    with call(quiet) as observer:
        return run_matrix(request_of(arguments), measure, observer).frame()


@with_parameters
def columns(
    data: TableLike,
    *,
    on: Names = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """How a table is read: a row for each column, with its kind and whether it is scanned.

    >>> ccormine.columns("sample_data/shapes.csv").filter(scanned=False)["name"].to_list()
    ['site']
    """
    arguments = dict(locals())
    from ccormine.pipeline.columns import run_columns

    with call(quiet) as observer:
        return run_columns(request_of(arguments), observer)
