"""Sets of 0/1 columns that stand for the levels of one category."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ccormine.arrays import Flags
from ccormine.tables.table import Table

FEWEST_IN_A_SET = 3
# Independent columns would be 1 together in so many rows. None is then a chance of 1 in 1,000.
FEWEST_EXPECTED_OVERLAPS = 7
MOST_ROWS = 50_000


def dummy_sets(table: Table, places: Sequence[int]) -> list[list[int]]:
    """Columns that are never 1 together, and that cover all rows, share a name or are neighbours.

    Exclusion alone does not make a category: rare events are often never seen together.
    """
    values = {place: table.values[place, :MOST_ROWS] for place in places}
    binary = [place for place in places if is_zero_or_one(table, place)]
    if len(binary) < FEWEST_IN_A_SET:
        return []
    ones = np.array([values[place] == 1 for place in binary], np.float32)
    excludes, shares, height = ones @ ones.T == 0, ones.mean(axis=1), ones.shape[1]
    stems = [re.sub(r"\d+$|(?<=[_.=:])[^_.=:]*$", "", table.columns[p].name) for p in binary]
    candidates = itertools.chain(
        (found for found in cliques(excludes, shares) if shares[found].sum() > 1 - 1e-4),
        ([i for i, other in enumerate(stems) if other == stem] for stem in dict.fromkeys(stems)),
        runs(excludes, binary),
    )
    sets, taken = [], set[int]()
    for found in candidates:
        found = sorted(set(found) - taken)
        overlaps = height * (shares[found].sum() ** 2 - (shares[found] ** 2).sum()) / 2
        are_exclusive = all(excludes[i, j] for i, j in itertools.combinations(found, 2))
        if len(found) >= FEWEST_IN_A_SET and overlaps >= FEWEST_EXPECTED_OVERLAPS and are_exclusive:
            sets.append([binary[i] for i in found])
            taken |= set(found)
    return sorted(sets)


def is_zero_or_one(table: Table, place: int) -> bool:
    values = table.values[place]
    is_plain = table.columns[place].kind in ("number", "boolean")
    return is_plain and bool(np.isin(values[~np.isnan(values)], (0, 1)).all() and 1 in values)


def cliques(excludes: Flags, shares: np.ndarray) -> Iterator[list[int]]:
    """From each column, add the commonest that exclude all so far."""
    by_share = np.argsort(-shares, kind="stable").tolist()
    for first in by_share:
        found, allowed = [first], excludes[first].copy()
        for other in by_share:
            if allowed[other]:
                found.append(other)
                allowed &= excludes[other]
        yield found


def runs(excludes: Flags, places: list[int]) -> Iterator[list[int]]:
    run = [0]
    for i in range(1, len(places)):
        if places[i] == places[i - 1] + 1 and excludes[i, run].all():
            run.append(i)
        else:
            yield run
            run = [i]
    yield run
