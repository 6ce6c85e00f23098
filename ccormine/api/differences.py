"""What differs between two tables, or two groups."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import polars as pl

from ccormine.api.calls import call
from ccormine.api.docstrings import with_parameters
from ccormine.api.keywords import Label, NameFile, Names, ReadingKeywords, TableLike, request_of
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.options import MIN_N_OF_A_SIDE, ScoreOptions


@with_parameters
def compare(
    data: TableLike,
    other: TableLike | None = None,
    *,
    by: Names = None,
    top: int = 0,
    fdr: float = NOISE_LEVEL,
    tolerance: float | Mapping[str, float] | Sequence[float | str] | None = None,
    min_n: int = MIN_N_OF_A_SIDE,
    target: Names = (),
    on: Names = None,
    no_categories: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_from: NameFile = None,
    exclude_from: NameFile = None,
    series: bool = False,
    time: Label = None,
    unit: Label = None,
    independent: bool = False,
    seed: int = ScoreOptions.seed,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> pl.DataFrame:
    """The relations, columns and rules that differ between two tables, or the groups of `by`.

    Returns a row and a sentence for each difference, with the largest first.

    >>> ccormine.compare("sample_data/penguins.csv", by="sex", quiet=True)["group"][0]
    'female'
    """
    arguments = dict(locals())
    from ccormine.pipeline.compare import run_compare

    with call(quiet) as observer:
        texts = tolerance_texts(arguments.pop("tolerance"))
        return run_compare(request_of(arguments), texts, observer).frame()


def tolerance_texts(tolerance: Any) -> list[str]:
    """As the command line has them."""
    if isinstance(tolerance, Mapping):
        return [f"{name}={size}" for name, size in tolerance.items()]
    return list(
        map(
            str,
            tolerance
            if isinstance(tolerance, list | tuple)
            else [tolerance] * (tolerance is not None),
        )
    )
