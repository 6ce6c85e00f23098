"""From a sparse matrix to a table's columns, without a dense copy of those that are left out."""

import fnmatch
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from ccormine.errors import CcormineError, OptionError
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import unique_names
from ccormine.tables.depth import DEPTH, LEAST_SHARE, sparse_depths
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions
from ccormine.tables.sampling import sample_notes, sampled_rows

FEWEST_FEATURES = 5  # of a type. The total of fewer says more of them than of depth.


def take_matrix(
    matrix: Any, names: list[str], raw: RawTable, reading: Reading, types: Sequence[str] = ()
) -> None:
    """Fill the table from one of SciPy's matrices, shaped (cell, gene).

    `types` has each column's type of feature, such as gene or antibody. Each type is counted to
    its own depth, which includes the columns that are left out.
    """
    if reading.pivot:
        raise OptionError(f"{raw.name} is no long table. Drop {option('pivot')}.")
    if reading.max_rows and reading.unit is None:  # units are known only later
        raw.source_rows = sampled_rows(matrix.shape[0], None, reading)
        raw.notes += sample_notes(len(raw.source_rows), matrix.shape[0], reading)
        matrix = matrix.tocsr()[raw.source_rows]
    matrix = matrix.tocsc()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    height = matrix.shape[0]
    names = unique_names(names, raw)  # before any is left out, so that no name depends on options
    is_kept = np.diff(matrix.indptr) >= max(LEAST_SHARE * height, 1)
    for pattern in (*reading.needed, *reading.as_category):
        is_kept |= [name == pattern or fnmatch.fnmatchcase(name, pattern) for name in names]
    is_kept |= [name in reading.kept_however_rare for name in names]
    kept, raw.lacks_rare_columns = np.flatnonzero(is_kept).tolist(), not is_kept.all()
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
    sizes = Counter(types)
    assays = (
        [kind for kind, size in sizes.items() if size >= FEWEST_FEATURES] if len(sizes) > 1 else []
    )
    parts = {f"{DEPTH}, {kind}": matrix[:, np.array(types) == kind] for kind in assays}
    for name, part in (parts or {DEPTH: matrix}).items():
        if (depths := sparse_depths(part)) is not None:
            raw.append(name, pl.Series(depths), "depth")


def dense_column(matrix: Any, place: int) -> pl.Series:
    entries = slice(*matrix.indptr[place : place + 2])
    column = np.zeros(matrix.shape[0], matrix.dtype)
    column[matrix.indices[entries]] = matrix.data[entries]
    return pl.Series(column)
