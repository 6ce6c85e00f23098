"""The Python API. Keywords are the command line's options, and do the same."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

import polars as pl
from numpy.typing import ArrayLike

from ccormine.errors import CcormineError
from ccormine.measures.registry import DEFAULT_MEASURES
from ccormine.mining.one_score import score_pair
from ccormine.observer import Observer, WarningObserver
from ccormine.options import (
    FEWEST_ROWS,
    TOP_FINDINGS,
    Reading,
    Request,
    ScoreOptions,
    Selection,
    SetOptions,
    check_sets,
    split_names,
)
from ccormine.pipeline.scan import load_job, run_scan
from ccormine.tables.reading import read_pair, read_table

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = (
    "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | pd.DataFrame | ArrayLike"
)
Label: TypeAlias = Hashable
Names: TypeAlias = Label | Sequence[Label]
ByColumn: TypeAlias = Mapping[Any, Names] | Sequence[tuple[Label, Names]]


class ReadingKeywords(TypedDict, total=False):
    transpose: bool
    delimiter: str
    encoding: str
    decimal: str
    skip_rows: int
    header: bool
    na: Names
    date_format: str
    sheet: str | int
    drop_duplicates: bool
    na_in: ByColumn
    not_na: Names
    order: ByColumn
    pivot: Sequence[Label]


def scan(
    data: TableLike,
    other: "TableLike | None" = None,
    *,
    min_n: int = 50,
    top: int = 0,
    measures: Names = DEFAULT_MEASURES,
    rank_by: str = "ccor-rho",
    rho: str = "spearman",
    min_score: float | None = None,
    fdr: float | None = None,
    target: Names = (),
    on: str | None = None,
    by: str | None = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    given: Names = (),
    series: bool = False,
    time: str | None = None,
    unit: str | None = None,
    independent: bool = False,
    bandwidth: float = 0.25,
    mic_budget: int = 100,
    neighbors: int = 3,
    alpha: float = 0.5,
    test: str = "ccor",
    seed: int = 0,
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
    """
    request, observer = request_of(locals()), observer_for(quiet)
    with run_scan(load_job(request, observer), request, observer) as result:
        return result.frame().collect()


def explore(
    data: TableLike,
    other: "TableLike | None" = None,
    *,
    top: int = TOP_FINDINGS,
    min_n: int = 50,
    target: Names = (),
    on: str | None = None,
    by: str | None = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    given: Names = (),
    series: bool = False,
    time: str | None = None,
    unit: str | None = None,
    independent: bool = False,
    bandwidth: float = 0.25,
    seed: int = 0,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """The distinct shapes in a table, strongest first, with a row for each pair that shows one."""
    request = request_of(locals())
    from ccormine.pipeline.explore import run_explore

    return run_explore(request, observer_for(quiet)).frame()


def joint(
    data: TableLike,
    columns: Names,
    *,
    versus: Names = (),
    permutations: int = 199,
    min_n: int = 50,
    seed: int = 0,
    threads: int | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """The dependence among `columns` (Ccor1), or between them and `versus` (Ccor2).

    Returns one row: n, ccor and p.
    """
    from ccormine.sets.joint import run_joint

    columns, versus = several(columns), several(versus)
    check_sets(columns, versus)
    options = SetOptions(min_n, seed, threads, permutations)
    table = read_table(data, reading_options(reading))
    return run_joint(table, columns, versus, options, observer_for(quiet))


def select(
    data: TableLike,
    target: str,
    *,
    min_n: int = 50,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    seed: int = 0,
    threads: int | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """Choose columns, one by one, that together explain `target`.

    Returns a row for each step: step, column, n, ccor and gain. There is none if nothing helps.
    """
    from ccormine.sets.select import run_select

    selection = Selection(several(include), several(exclude), (str(target),), categories=categories)
    options = SetOptions(min_n, seed, threads)
    table = read_table(data, reading_options(reading))
    return run_select(table, selection, options, observer_for(quiet))


def ccor(x: ArrayLike, y: ArrayLike, *, bandwidth: float = 0.25, seed: int = 0) -> float:
    """The copula correlation, from 0 to 1.

    Like `mic` and `dcor`, it uses the rows on which both have a value, needs 10 of them, and is
    NaN if either is constant there.
    """
    return one_score(x, y, "ccor", bandwidth=bandwidth, seed=seed)


def mic(x: ArrayLike, y: ArrayLike, *, mic_budget: int = 100) -> float:
    """The maximal information coefficient, from 0 to 1."""
    return one_score(x, y, "mic", mic_budget=mic_budget)


def dcor(x: ArrayLike, y: ArrayLike) -> float:
    """The distance correlation of the ranks, from 0 to 1."""
    return one_score(x, y, "dcor")


def one_score(x: ArrayLike, y: ArrayLike, measure: str, **settings: Any) -> float:
    options = ScoreOptions(FEWEST_ROWS, **settings)
    return score_pair(read_pair(x, y, WarningObserver()), measure, options.settings)


def several(names: Names | None) -> tuple[str, ...]:
    if names is None:
        return ()
    return (
        tuple(map(str, names))
        if isinstance(names, Iterable) and not isinstance(names, str)
        else (str(names),)
    )


def request_of(arguments: dict[str, Any]) -> Request:
    """From a function's arguments, which have the names of the command's options."""
    given = {**arguments, **vars(reading_options(arguments["reading"]))}
    given |= {
        name: several(given.get(name))
        for name in ("include", "exclude", "target", "given", "by", "on")
    }
    if "measures" in given:
        given["measures"] = split_names(",".join(several(given["measures"])))
    if given.get("checkpoint") is not None:
        given["checkpoint"] = Path(given["checkpoint"])
    return Request.of(given["data"], given.get("other"), given)


def reading_options(keywords: ReadingKeywords) -> Reading:
    if unknown := set(keywords) - set(ReadingKeywords.__annotations__):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = dict(keywords)
    given |= {name: several(given.get(name)) for name in ("na", "not_na", "pivot")}
    given["na_in"] = tuple(
        (name, mark) for name, marks in by_column(given, "na_in") for mark in several(marks)
    )
    given["order"] = tuple((name, as_line(levels)) for name, levels in by_column(given, "order"))
    return Reading(**given)


def by_column(given: dict[str, Any], keyword: str) -> list[tuple[str, Any]]:
    value = given.get(keyword) or {}
    try:
        return [
            (str(name), one)
            for name, one in (value.items() if isinstance(value, Mapping) else value)
        ]
    except (TypeError, ValueError):
        raise CcormineError(f"{keyword} takes a dict, with a column's name for each key.") from None


def as_line(levels: Names) -> str:
    if isinstance(levels, str):
        return levels
    return ",".join('"{}"'.format(level.replace('"', '""')) for level in several(levels))


def observer_for(quiet: bool) -> Observer:
    return WarningObserver(skips=not quiet)
