"""The functions on sets of columns, and on a target."""

from typing import Unpack

import polars as pl
from numpy.typing import ArrayLike

from ccormine.api.calls import call
from ccormine.api.docstrings import with_parameters
from ccormine.api.keywords import (
    Label,
    NameFile,
    Names,
    ReadingKeywords,
    TableLike,
    names_of,
    request_of,
)
from ccormine.arrays import Floats
from ccormine.options import (
    ScoreOptions,
    SetOptions,
    check_sets,
)
from ccormine.tables.reading import read_table


@with_parameters
def joint(
    data: TableLike,
    columns: Names,
    *,
    versus: Names = (),
    on: Names = None,
    permutations: int = SetOptions.permutations,
    min_n: int = ScoreOptions.min_n,
    seed: int = ScoreOptions.seed,
    threads: int | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """The dependence among `columns` (Ccor1), or between them and `versus` (Ccor2).

    Returns one row: n, ccor and p.
    """
    arguments = dict(locals())
    from ccormine.sets.joint import run_joint

    with call(quiet) as observer:
        first, second = names_of(columns, data), names_of(versus, data)
        check_sets(first, second)
        options = SetOptions(min_n, seed, threads, permutations)
        table = read_table(data, request_of(arguments).reading.needing(*first, *second, only=True))
        return run_joint(table, first, second, options, observer)


@with_parameters
def select(
    data: TableLike,
    target: Label,
    *,
    min_n: int = ScoreOptions.min_n,
    on: Names = None,
    categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    seed: int = ScoreOptions.seed,
    threads: int | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """Choose columns, one by one, that together explain `target`.

    Returns a row for each step: step, column, n, ccor and gain. There is none if nothing helps.
    """
    arguments = dict(locals(), target=[target])
    from ccormine.sets.select import run_select

    with call(quiet) as observer:
        request = request_of(arguments)
        selection = request.selection
        options = SetOptions(min_n, seed, threads)
        table = read_table(data, request.reading.for_selection(selection))
        return run_select(table, selection, options, observer)


@with_parameters
def score_features(X: TableLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Each column's Ccor with y, and its p: a `score_func` for scikit-learn.

    y may be numbers or text. Against classes, and for a feature that is nearly all one value, p is
    the broad test's and no tie-break enters the score.

    A column that cannot be scored gets 0, and a p of 1.

    >>> x = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> scores, p = ccormine.score_features(x, x[:, 1] ** 2)
    >>> int(scores.argmax()), bool(p[1] < 1e-9)
    (1, True)
    """
    from ccormine.pipeline.features import run_features

    with call(quiet=True) as observer:
        return run_features(X, y, observer)
