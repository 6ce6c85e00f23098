"""Slices of rows that are alike in the given columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints

SLICE, SMALLEST_SLICE = 1.2, 8  # rows: so many times √n
MOST_LONE_ROWS = 0.1


class Given(NamedTuple):
    """Without missing values."""

    cells: Ints  # for each row, its combination of the categories
    numbers: Floats  # shaped (column, row)
    factors: tuple[Ints, ...] = ()  # more categories, whose effects only add to the others'

    def take(self, rows: Ints) -> "Given":
        return Given(
            numbered(self.cells[rows]),
            self.numbers[:, rows],
            tuple(numbered(codes[rows]) for codes in self.factors),
        )


def given_of(
    values: Floats, is_category: Sequence[bool], smooth: int = 0
) -> tuple[Given, list[bool]]:
    """The columns as cells and numbers, and for each whether it was taken as levels.

    Numbers that repeat may be codes, such as those of patients, between which nothing is smooth.
    Levels are right for any column, so long as they leave few rows alone. The last `smooth`
    columns are known to be no codes.
    """
    cells, as_levels = np.zeros(values.shape[1], np.int64), list(is_category)
    codes = [numbered(column) for column in values]

    def precedence(i: int) -> tuple[bool, int, list[int]]:
        return not is_category[i], int(codes[i].max()), np.bincount(codes[i]).tolist()

    for i in sorted(range(len(values) - smooth), key=precedence):
        finer = numbered(cells * len(cells) + codes[i])
        if is_category[i] or (np.bincount(finer) == 1).sum() <= MOST_LONE_ROWS * len(cells):
            cells, as_levels[i] = finer, True
    numbers = values[~np.array(as_levels)]
    return Given(cells, numbers), as_levels


def additive_given(values: Floats, is_category: Sequence[bool]) -> Given:
    """The columns each on its own. The category with most levels makes the cells."""
    codes = sorted(
        map(numbered, values[np.array(is_category)]), key=lambda cell_sizes: -cell_sizes.max()
    )
    cells = codes[0] if codes else np.zeros(values.shape[1], np.int64)
    return Given(cells, values[~np.array(is_category)], tuple(codes[1:]))


def centred_in(values: Floats, cells: Ints) -> Floats:
    """Each row of `values`, less its mean in each cell."""
    sizes = np.bincount(cells).clip(1)
    return np.array([row - (np.bincount(cells, row) / sizes)[cells] for row in values])


def numbered(keys: np.ndarray) -> Ints:
    return np.unique(keys, return_inverse=True)[1]


def shares_within(cells: Ints, values: Floats) -> Floats:
    """Average ranks within each cell, from 0 to 1."""
    codes = numbered(cells * len(cells) + numbered(values))
    ties, sizes = np.bincount(codes), np.bincount(cells)
    middle = (np.cumsum(ties) - ties / 2)[codes] - (np.cumsum(sizes) - sizes)[cells]
    return middle / sizes[cells]


def slices_of(given: Given) -> Ints:
    """Each row's slice. Each number in turn cuts the slices so far, keeping ties together."""
    slices = given.cells
    # Several numbers share the cuts, and so need more of them.
    power = 1 / 2 if len(given.numbers) < 2 else 0.36
    size = np.maximum(SLICE * np.bincount(slices) ** power, SMALLEST_SLICE)[slices]
    for done, values in enumerate(given.numbers):
        wanted = np.bincount(slices)[slices] / size
        parts = np.rint(wanted ** (1 / (len(given.numbers) - done))).clip(1)
        part = (shares_within(slices, values) * parts).astype(np.int64)
        slices = numbered(slices * len(slices) + part)
    return slices
