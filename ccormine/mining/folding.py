"""Pairs that repeat an earlier pair, since their columns are its columns or follow them closely."""

import numpy as np

from ccormine.arrays import Flags, Ints
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Data

# From this |ρ|, two columns share over half of their ranks' variance, and their plots look alike.
MIN_RHO_OF_ALIKE_COLUMNS = 0.75
MIN_COMMON_ROWS = 20  # fewer reach that |ρ| by chance
MOST_ROWS = 2000  # of a sample, in which ρ is good to about 0.01 at that size


class Likeness:
    """Which of some pairs are like a given pair."""

    def __init__(self, data: Data, rows: Rows) -> None:
        self.data, self.rows = data, rows
        self.by_group: dict[int, AlikeColumns] = {}

    def to(self, pair: np.void) -> Flags:
        group, rows = int(pair["group"]), self.rows
        if group not in self.by_group:
            of_group = rows[rows["group"] == group]
            self.by_group[group] = AlikeColumns(
                self.data, group, np.union1d(of_group["x"], of_group["y"])
            )
        like_x, like_y = (self.by_group[group].to(int(pair[side])) for side in "xy")
        straight, crossed = (like_x[rows[a]] & like_y[rows[b]] for a, b in ("xy", "yx"))
        return (straight | crossed) & (rows["group"] == group)


class AlikeColumns:
    """Which of some columns are strongly correlated with a given column, in one group of rows."""

    def __init__(self, data: Data, group: int, columns: Ints) -> None:
        self.mid, self.is_category = data.groups[group].mid, data.is_category
        self.columns = columns[~data.is_category[columns]]
        height = self.mid.shape[1]
        self.sample = np.sort(np.random.default_rng(0).permutation(height)[:MOST_ROWS])
        self.ranks = self.mid[np.ix_(self.columns, self.sample)].astype(np.float64)
        self.present, self.squares = np.sign(self.ranks), self.ranks**2

    def to(self, column: int) -> Flags:
        """A flag for each column of the table. A category is like itself alone."""
        out = np.arange(len(self.is_category)) == column
        if self.is_category[column]:
            return out
        ranks = self.mid[column, self.sample].astype(np.float64)
        present = np.sign(ranks)  # a missing value has the rank 0
        n, own_sum, own_squares = np.array([present, ranks, ranks**2]) @ self.present.T
        their_sum, products = np.array([present, ranks]) @ self.ranks.T
        covariance = n * products - own_sum * their_sum
        variances = (n * own_squares - own_sum**2) * (n * (self.squares @ present) - their_sum**2)
        is_strong = covariance**2 > MIN_RHO_OF_ALIKE_COLUMNS**2 * variances
        out[self.columns] |= is_strong & (variances > 0) & (n >= MIN_COMMON_ROWS)
        return out


def fold(data: Data, rows: Rows, most: int, earlier: Rows) -> list[tuple[int, Ints]]:
    """The places of the first `most` pairs that are like none before, each with its repeats'.

    `rows` are in the order of the ranking. Those that are like an `earlier` pair are left out.
    """
    likeness, is_free = Likeness(data, rows), np.ones(len(rows), np.bool_)
    for pair in earlier if len(rows) else ():
        is_free &= ~likeness.to(pair)
    folded: list[tuple[int, Ints]] = []
    while is_free.any() and len(folded) < most:
        leader = int(is_free.argmax())
        is_free[leader] = False
        repeats = np.flatnonzero(is_free & likeness.to(rows[leader]))
        is_free[repeats] = False
        folded.append((leader, repeats))
    return folded
