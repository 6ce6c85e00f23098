"""A third column, as the colours of a pair's points."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.cells.categories import as_numbers, levels_of
from ccormine.tables.table import Column, Table

MOST_COLOURS = 10
OTHERS, MISSING = "any other", "missing"
BANDS = ("lowest third", "middle third", "highest third")


class Marker(NamedTuple):
    name: str
    levels: tuple[str, ...]
    codes: Ints  # for each row or point

    def take(self, rows: Ints) -> "Marker":
        return self._replace(codes=self.codes[rows])


def marker_in(table: Table, name: str) -> Marker:
    column = table.columns[place := table.find(name)]
    if column.kind in ("other", "empty"):
        raise CcormineError(
            f"{option('split_by')} {quoted(name)} is {column.skipped}. Choose another column."
        )
    return marker_of(column, as_numbers(table, place))


def marker_of(column: Column, values: Floats) -> Marker:
    """Many numbers become bands, and the rarest of many words become one."""
    present = ~np.isnan(values)
    distinct, codes, counts = np.unique(values[present], return_inverse=True, return_counts=True)
    words = tuple(levels_of(column).sort()) if column.kind == "text" else column.levels
    words = words or ("no", "yes") * (column.kind == "boolean")
    levels = [words[int(value)] if words else f"{value + column.origin:.6g}" for value in distinct]
    if not words and (len(levels) >= MOST_COLOURS or column.kind not in ("number", "remainder")):
        levels = list(BANDS)
        codes = (3 * (np.cumsum(counts) - counts / 2) // len(codes)).astype(np.int64)[codes]
    elif len(levels) >= MOST_COLOURS:
        common = np.sort(np.argsort(-counts, kind="stable")[: MOST_COLOURS - 2])
        levels = [*(levels[i] for i in common), OTHERS]
        codes = np.where(np.isin(codes, common), common.searchsorted(codes), len(common))
    out = np.full(len(values), len(levels))
    out[present] = codes
    return Marker(column.name, (*levels, *[MISSING] * (not present.all())), out)
