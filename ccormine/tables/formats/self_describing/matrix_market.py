"""Matrix Market files. What a sparse matrix leaves out is 0."""

import contextlib
import re
import warnings
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from ccormine.arrays import Floats, Ints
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


class Head(NamedTuple):
    layout: str
    field: str
    symmetry: str
    shape: tuple[int, int]
    length: int  # in bytes


class Entries(NamedTuple):
    shape: tuple[int, int]
    places: tuple[Ints, Ints]  # rows and columns, from 0
    values: Floats


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """SciPy's reader allocates whatever a damaged file declares, and so is not used."""
    head = head_of(data, raw.name)
    shape, mirror = head.shape, MIRRORS[head.symmetry]
    check_shape(raw.name, *(shape[::-1] if reading.transpose else shape))
    with as_declared(raw.name):
        numbers = np.fromstring(data[head.length :], sep=" ")
        if head.layout == "array":
            matrix = dense(numbers, shape, mirror)
        else:
            entries, matrix = entries_of(numbers, head), np.zeros(shape, order="F")
            np.add.at(matrix, entries.places, entries.values)
        if mirror:
            matrix += mirror * (matrix - np.diag(np.diag(matrix))).T
    raw.frame = pl.DataFrame(matrix, positions(shape[1]), orient="row")
    raw.names, raw.has_header = [""] * shape[1], False


def read_entries(data: bytes, name: str) -> Entries:
    """A sparse matrix as it is stored."""
    head = head_of(data, name)
    if (head.layout, head.symmetry) != ("coordinate", "general"):
        raise CcormineError(f"{name} is no sparse matrix of counts. Name it, and not its folder.")
    with as_declared(name):
        return entries_of(np.fromstring(data[head.length :], sep=" "), head)


def head_of(data: bytes, name: str) -> Head:
    if not (match := HEAD.match(data)):
        raise CcormineError(f"{name} is no Matrix Market file of real numbers. Export it as CSV.")
    layout, field, symmetry = (word.decode().lower() for word in match.groups()[:3])
    return Head(layout, field, symmetry, (int(match[4]), int(match[5])), match.end())


@contextlib.contextmanager
def as_declared(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="error"):
            yield
    except (ValueError, IndexError, OverflowError, Warning):
        raise CcormineError(
            f"{name} does not hold the entries that it declares. Download it again."
        ) from None


def dense(numbers: Floats, shape: tuple[int, int], mirror: int) -> Floats:
    if not mirror:
        return numbers.reshape(shape, order="F")
    matrix = np.zeros(shape)
    columns, rows = np.triu_indices(shape[0], int(mirror < 0))
    matrix[rows, columns] = numbers.reshape(len(rows))
    return matrix


def entries_of(numbers: Floats, head: Head) -> Entries:
    is_pattern = head.field == "pattern"
    entries = numbers[1:].reshape(int(numbers[0]), 3 - is_pattern)
    places = entries[:, :2]
    if len(entries) != numbers[0] or not ((places >= 1) & (places <= head.shape)).all():
        raise ValueError
    rows, columns = places.T.astype(np.int64) - 1
    values = np.ones(len(entries)) if is_pattern else entries[:, 2]
    return Entries(head.shape, (rows, columns), values)
