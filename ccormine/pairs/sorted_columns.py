"""Each column sorted once, in the form from which any pair is ranked in linear time."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Flags, Floats, Ints, Ranks
from ccormine.system.threads import map_in_threads

CELLS_AT_A_TIME = 1 << 18


class SortedColumns(NamedTuple):
    """The first four arrays are shaped (column, row)."""

    values: Floats
    order: Ranks  # the rows from the smallest value up, missing values last
    first: Ranks  # where in `order` the row's group of equal values starts
    mid: Ranks  # twice the row's average rank, and 0 where missing
    present: NDArray[np.uint64]  # (column, word): a bit for each row with a value
    sizes: Ints  # how many values each column has
    tied: Flags


class Unsorted:
    """Columns that are sorted only if that turns out to be needed."""

    def __init__(self, values: Floats, threads: int = 1) -> None:
        self.values, self.threads = values, threads

    @functools.cached_property
    def columns(self) -> SortedColumns:
        return sort_columns(self.values, self.threads)


def blocks_of(shape: tuple[int, ...], cells: int = CELLS_AT_A_TIME) -> list[slice]:
    """Runs of columns that hold about so many cells."""
    stride = max(1, cells // max(shape[1], 1))
    return [slice(start, start + stride) for start in range(0, shape[0], stride)]


def sort_columns(values: Floats, threads: int = 1) -> SortedColumns:
    width, height = values.shape
    columns = SortedColumns(
        np.require(values, np.float64, ["C", "W"]),
        np.empty(values.shape, np.uint32),
        np.empty(values.shape, np.uint32),
        np.empty(values.shape, np.uint32),
        np.zeros((width, -(-height // 64)), np.uint64),
        np.empty(width, np.int64),
        np.empty(width, np.bool_),
    )
    map_in_threads(lambda block: sort_block(columns, block), blocks_of(values.shape), threads)
    return columns


def sort_block(columns: SortedColumns, block: slice) -> None:
    values = columns.values[block]
    height = values.shape[1]
    present = ~np.isnan(values)
    # NaN would take numpy off its vectorised sort. Tables hold no infinities.
    keys = np.where(present, values, np.inf)
    order = keys.argsort(axis=1)
    columns.order[block] = order
    order += np.arange(len(order))[:, None] * height  # flat indices are much the fastest
    keys = keys.take(order)

    opens_group = np.ones(keys.size + 1, np.bool_)
    opens_group[:-1].reshape(keys.shape)[:, 1:] = keys[:, 1:] != keys[:, :-1]
    borders = opens_group.nonzero()[0]
    sizes = (borders[1:] - borders[:-1]).astype(np.uint32)
    first = (borders[:-1] % height).astype(np.uint32).repeat(sizes).reshape(keys.shape)
    size = sizes.repeat(sizes).reshape(keys.shape)
    has_value = keys < np.inf

    columns.first[block].reshape(-1)[order] = first
    columns.mid[block].reshape(-1)[order] = (2 * first + size + 1) * has_value
    columns.present[block] = presence_bits(present)
    columns.sizes[block] = present.sum(axis=1)
    columns.tied[block] = ((size > 1) & has_value).any(axis=1)


def presence_bits(present: Flags) -> NDArray[np.uint64]:
    words = np.zeros((len(present), -(-present.shape[1] // 64)), np.uint64)
    bits = np.packbits(present, axis=1)
    words.view(np.uint8)[:, : bits.shape[1]] = bits
    return words


def count_common_rows(columns: SortedColumns, x: Ints, y: Ints) -> Ints:
    n = np.minimum(columns.sizes[x], columns.sizes[y])
    height, words = columns.values.shape[1], columns.present.shape[1]
    both_have_gaps = np.flatnonzero(np.maximum(columns.sizes[x], columns.sizes[y]) < height)
    for block in blocks_of((len(both_have_gaps), words)):
        pairs = both_have_gaps[block]
        common = columns.present[x[pairs]] & columns.present[y[pairs]]
        n[pairs] = np.bitwise_count(common).sum(axis=1)
    return n
