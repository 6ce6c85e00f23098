"""The statistics by which a column's role is guessed."""

import functools
from collections.abc import Sequence

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.table import Table

MOST_ROWS = 20_000
MOST_COMPARED = 40  # other columns
# Means differ between levels if they vary this many times as much as chance would make them.
LEAST_F_RATIO = 3


class ColumnSample:
    """Some columns on a table's first rows, so that a unit's rows stay together."""

    def __init__(self, table: Table, places: Sequence[int]) -> None:
        self.table, self.places = table, list(places)
        self.height = min(table.height, MOST_ROWS)
        self.known: dict[int, Ints] = {}

    def name(self, place: int) -> str:
        return self.table.columns[place].name.strip()

    def values(self, place: int) -> Floats:
        return as_numbers(self.table, place)[: self.height]

    def levels(self, place: int) -> Ints:
        """Each row's level, in the order of the values, and −1 where it is missing."""
        if place not in self.known:
            values = self.values(place)
            codes = np.unique(values, return_inverse=True)[1]
            self.known[place] = np.where(np.isnan(values), -1, codes)
        return self.known[place]

    def counts(self, place: int) -> Ints:
        return np.bincount(self.levels(place) + 1)[1:]

    def is_text(self, place: int) -> bool:
        return self.table.columns[place].kind in ("text", "category")

    def is_whole(self, place: int) -> bool:
        column = self.table.columns[place]
        is_number = column.kind == "number" and not column.date_pattern
        return is_number and not (self.table.values[place] % 1 > 0).any()

    @functools.cached_property
    def compared(self) -> list[int]:
        """The ordered columns by which others are judged."""
        ordered = [place for place in self.places if not self.is_text(place)]
        return ordered[:: len(ordered) // MOST_COMPARED + 1]

    @functools.cached_property
    def ranks(self) -> Floats:
        """Of the compared columns, with a mean of 0 and a variance of 1. A missing value is 0."""
        out = np.zeros((len(self.compared), self.height))
        for place, row in zip(self.compared, out, strict=True):
            counts, levels = self.counts(place), self.levels(place)
            if len(counts) > 1:
                ranks = (counts.cumsum() - counts / 2)[levels] - counts.sum() / 2
                row[:] = ranks * (levels >= 0)
                row /= row.std()
        return out

    def level_means(self, place: int) -> tuple[Floats, Floats]:
        """The other columns' means by this one's levels, shaped (column, level), and F ratios."""
        levels, counts = self.levels(place) + 1, self.counts(place)
        others = self.ranks[np.array(self.compared, np.int64) != place]
        means = np.array([np.bincount(levels, row)[1:] / counts for row in others])
        means = means.reshape(len(others), len(counts))
        between = means**2 @ counts
        within = (self.height - between).clip(1e-9) / max(self.height - len(counts), 1)
        return means, between / max(len(counts) - 1, 1) / within

    def intraclass_correlations(self, place: int) -> Floats:
        """Of each other column, within this one's levels."""
        ratios, counts = self.level_means(place)[1], self.counts(place)
        return ((ratios - 1) / (ratios - 1 + counts.mean()).clip(1e-9)).clip(0)

    def roughness(self, place: int) -> float:
        """Von Neumann's ratio of other columns' means along this one, or NaN if none differ.

        It is near 0 along a quantity, and near 1 along names in no order.
        """
        (means, ratios), counts = self.level_means(place), self.counts(place)
        differ = ratios > LEAST_F_RATIO + 10 / len(counts)  # few levels differ more by chance
        if len(counts) < 3 or not differ.any():
            return np.nan
        weights = 1 / (1 / counts[1:] + 1 / counts[:-1])
        steps = np.average(np.diff(means[differ]) ** 2, axis=1, weights=weights)
        spreads = np.average(means[differ] ** 2, axis=1, weights=counts)
        return float(steps.sum() / 2 / spreads.sum())

    def runs(self, place: int) -> int:
        """How many stretches of equal values it has."""
        return 1 + int(np.count_nonzero(np.diff(self.levels(place))))
