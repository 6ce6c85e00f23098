"""Matrix Market files. What a sparse matrix leaves out is 0."""

import re
import warnings
from collections.abc import Collection

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.options import Reading
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions

HEAD = re.compile(
    rb"%+matrixmarket\s+matrix\s+(coordinate|array)\s+"
    rb"(real|double|(?:unsigned-)?integer|pattern)\s+"
    rb"(general|symmetric|skew-symmetric)\s++(?:%.*+\s++)*+(\d{1,12})\s+(\d{1,12})",
    re.IGNORECASE,
)
MIRRORS = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """SciPy's reader allocates whatever a damaged file declares, and so is not used."""
    if not (head := HEAD.match(data)):
        raise CcormineError(
            f"{raw.name} is no Matrix Market file of real numbers. Export it as CSV."
        )
    layout, field, symmetry = (word.decode().lower() for word in head.groups()[:3])
    shape = int(head[4]), int(head[5])
    check_shape(raw.name, *(shape[::-1] if reading.transpose else shape))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            numbers = np.fromstring(data[head.end() :], sep=" ")
        if layout == "array":
            matrix = dense(numbers, shape, MIRRORS[symmetry])
        else:
            matrix = sparse(numbers, shape, field == "pattern")
        if MIRRORS[symmetry]:
            matrix += MIRRORS[symmetry] * (matrix - np.diag(np.diag(matrix))).T
    except (ValueError, IndexError, OverflowError, Warning):
        raise CcormineError(
            f"{raw.name} does not hold the entries that it declares. Download it again."
        ) from None
    raw.frame = pl.DataFrame(matrix, positions(shape[1]), orient="row")
    raw.names, raw.has_header = [""] * shape[1], False


def dense(numbers: Floats, shape: tuple[int, int], mirror: int) -> Floats:
    if not mirror:
        return numbers.reshape(shape, order="F")
    matrix = np.zeros(shape)
    columns, rows = np.triu_indices(shape[0], int(mirror < 0))
    matrix[rows, columns] = numbers.reshape(len(rows))
    return matrix


def sparse(numbers: Floats, shape: tuple[int, int], is_pattern: bool) -> Floats:
    entries = numbers[1:].reshape(int(numbers[0]), 3 - is_pattern)
    places = entries[:, :2]
    if len(entries) != numbers[0] or not ((places >= 1) & (places <= shape)).all():
        raise ValueError
    matrix = np.zeros(shape, order="F")
    np.add.at(matrix, tuple(places.T.astype(np.int64) - 1), 1 if is_pattern else entries[:, 2])
    return matrix
