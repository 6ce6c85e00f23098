"""Whether rows repeat more on one side than on the other."""

import math

import numpy as np
import polars as pl

from ccormine.arrays import Ints
from ccormine.comparison.difference import Difference
from ccormine.comparison.sides import Sides
from ccormine.findings import wording

SPLITS = 20  # random ones, which show what the sides' sizes alone would make of common values


def repeated_rows(sides: Sides, places: list[int]) -> Difference | None:
    """Rows are compared in the columns at `places`. None if no row repeats."""
    codes, n_a = row_codes(sides, places), sides.n_a

    def shares(codes: Ints) -> list[float]:
        return [
            1 - np.count_nonzero(np.bincount(side)) / len(side)
            for side in (codes[:n_a], codes[n_a:])
        ]

    a, b = shares(codes)
    if a == b:
        return None
    rng = np.random.default_rng(0)
    by_chance = np.diff([shares(rng.permutation(codes)) for _ in range(SPLITS)]).ravel()
    beyond, error = (
        abs(b - a - by_chance.mean()),
        by_chance.std(ddof=1) + 1 / min(n_a, len(codes) - n_a),
    )
    p = math.erfc(beyond / (1.2 * error) / math.sqrt(2))  # a wider error, as it is from few splits
    text = (
        f"Rows that repeat another are {sides.contrasted(wording.percent(a), wording.percent(b))}."
    )
    return Difference(
        "rows", sides, None, None, min(abs(b - a), beyond), p, None, text, n_a, len(codes) - n_a
    )


def row_codes(sides: Sides, places: list[int]) -> Ints:
    table = sides.table
    columns = {
        str(place): table.values[place] if (cells := table.columns[place].cells) is None else cells
        for place in places
    }
    hashes = pl.DataFrame(columns).hash_rows().to_numpy()[sides.rows]
    return np.unique(hashes, return_inverse=True)[1]
