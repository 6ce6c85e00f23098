"""One measure of one pair, without the rest of a scan."""

import math

import numpy as np

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.measures.registry import Settings, score_batch
from ccormine.options import FEWEST_ROWS
from ccormine.pairs.alignment import batches
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import SortedColumns, count_common_rows, sort_columns


def align_pair(values: Floats, seed: int) -> Batch | None:
    """`values` is shaped (2, row). None if a side is constant on the common rows."""
    return align_sorted(sort_columns(values), seed)


def align_sorted(columns: SortedColumns, seed: int) -> Batch | None:
    x, y = np.array([0]), np.array([1])
    n = count_common_rows(columns, x, y)
    if n[0] < FEWEST_ROWS:
        raise CcormineError(f"x and y have {n[0]} common rows, and a score needs {FEWEST_ROWS}.")
    return next((batch for _, batch in batches(columns, x, y, n, seed)), None)


def score_pair(values: Floats, measure: str, settings: Settings) -> float:
    batch = align_pair(values, settings.seed)
    return math.nan if batch is None else float(score_batch(batch, [measure], settings)[measure][0])
