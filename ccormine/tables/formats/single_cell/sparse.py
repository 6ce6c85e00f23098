"""From a sparse matrix to a table's columns, without a dense copy of those that are left out."""

import fnmatch
from typing import Any

import numpy as np
import polars as pl

from ccormine.errors import CcormineError, OptionError
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.depth import DEPTH, LEAST_SHARE, sparse_depths
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions


def take_matrix(matrix: Any, names: list[str], raw: RawTable, reading: Reading) -> None:
    """`matrix` is one of SciPy's, shaped (cell, gene). Depth counts the columns left out too."""
    if reading.pivot:
        raise OptionError(f"{raw.name} is no long table. Drop {option('pivot')}.")
    matrix = matrix.tocsc()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    height = matrix.shape[0]
    is_kept = np.diff(matrix.indptr) >= max(LEAST_SHARE * height, 1)
    for pattern in (*reading.needed, *reading.as_category):
        is_kept |= [name == pattern or fnmatch.fnmatchcase(name, pattern) for name in names]
    kept = np.flatnonzero(is_kept).tolist()
    if not kept:
        raise CcormineError(
            f"every column of {raw.name} is zero in over {1 - LEAST_SHARE:.0%} of its {height:,} "
            "rows. If most rows are empty droplets, use the filtered matrix."
        )
    check_shape(raw.name, height, len(kept))
    if left_out := len(names) - len(kept):
        raw.notes.append(
            f"left out {left_out:,} of {counted(len(names), 'column')}, as zero in over "
            f"{1 - LEAST_SHARE:.0%} of the rows. One that you name is kept."
        )
    raw.names = [names[place] for place in kept]
    columns = (dense_column(matrix, place) for place in kept)
    raw.frame = pl.DataFrame(dict(zip(positions(len(kept)), columns, strict=True)))
    if (depths := sparse_depths(matrix)) is not None:
        raw.append(DEPTH, pl.Series(depths), "depth")


def dense_column(matrix: Any, place: int) -> pl.Series:
    entries = slice(*matrix.indptr[place : place + 2])
    column = np.zeros(matrix.shape[0], matrix.dtype)
    column[matrix.indices[entries]] = matrix.data[entries]
    return pl.Series(column)
