"""What a page holds of a table: one sample of rows for all its plots, and each column once."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.plot_spec import PlotSpec

BASE_ROWS, MOST_ROWS = 3000, 4000
FEWEST_POINTS = 300  # of a pair with many missing values, for which rows are added
MOST_FAR = 50  # of a plot's outliers
MISSING = 255


def packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def shared_rows(height: int, plotted: Iterable[tuple[PlotSpec, Ints]]) -> Ints:
    """The first `BASE_ROWS` are a fair sample. Each spec comes with its rows in the table."""
    rng, plotted = np.random.default_rng(0), list(plotted)
    rows = rng.choice(height, min(height, BASE_ROWS), replace=False)
    is_taken = np.zeros(height, np.bool_)
    is_taken[rows] = True
    far = [in_table[list(spec.outliers[:MOST_FAR])] for spec, in_table in plotted]
    for candidates in (*far, *(in_table[spec.rows] for spec, in_table in plotted)):
        lacking = min(FEWEST_POINTS - int(is_taken[candidates].sum()), MOST_ROWS - len(rows))
        if lacking > 0:
            more = rng.permutation(candidates[~is_taken[candidates]])[:lacking]
            rows, is_taken[more] = np.append(rows, more), True
    return rows


class Held:
    """Series of values, each with one for every row of the page. See `valuesOf` in plots.js."""

    def __init__(self, rows: Ints, height: int) -> None:
        self.rows, self.height = rows, height
        self.series: list[dict[str, Any]] = []
        self.by_name: dict[str, list[tuple[Floats, int]]] = {}
        self.size = 0  # about, in bytes

    def places_in(self, in_table: Ints) -> Ints:
        """Each of the page's rows as a place among these, or −1."""
        places = np.full(self.height, -1)
        places[in_table] = np.arange(len(in_table))
        return places[self.rows]

    def add(self, name: str, values: Floats, where: np.ndarray | slice = slice(None)) -> int:
        """The number of a series that has these values, at least in the rows `where`."""
        known = self.by_name.setdefault(name, [])
        for other, number in known:
            if np.array_equal(other[where], values[where], equal_nan=True):
                return number
        known.append((values, len(self.series)))
        self.series.append(encoded(values))
        self.size += len(str(self.series[-1]))
        return known[-1][1]


def encoded(values: Floats) -> dict[str, Any]:
    """A byte a row if the values are few, and else 32-bit floats, moved to where they are fine."""
    present = ~np.isnan(values)
    distinct = np.unique(values[present])
    if len(distinct) < MISSING:
        codes = np.where(present, distinct.searchsorted(values), MISSING)
        return {"values": distinct.tolist(), "codes": packed(codes, "u1")}
    low, middle, high = distinct[np.array([1, 2, 3]) * len(distinct) // 4].tolist()
    origin = middle if abs(middle) / 100 > high / 2 - low / 2 else 0.0
    unit = 2.0 ** np.floor(np.log2(max(high / 2 - low / 2, 1e-300)))
    with np.errstate(over="ignore"):
        floats = ((values / 2 - origin / 2) / unit).clip(-1e38, 1e38)
    return {"origin": origin, "unit": float(unit), "floats": packed(floats, "<f4")}
