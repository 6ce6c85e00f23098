"""What a plot shows in place of points, or over them: rates, spreads and shares."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.wording import percent
from ccormine.mining.markers import Marker
from ccormine.output.axes import ValueAxis
from ccormine.output.text import GREY, colours_of

Z = 1.96
STRIPS, FEWEST_IN_A_STRIP, FEWEST_AT_A_VALUE = 16, 20, 8

Placing = Callable[[Floats], Floats]


class Band(NamedTuple):
    """The typical y of one group at some places of x, and an interval about it."""

    x: Floats
    low: Floats
    middle: Floats
    high: Floats
    level: int | None  # of the marker
    shift: float  # that x includes, so that the groups of a level stand side by side

    def placed(self, places: Placing) -> "Band":
        return self._replace(
            low=places(self.low), middle=places(self.middle), high=places(self.high)
        )


class Box(NamedTuple):
    """One level of y in one level of x, as a piece of a stacked bar."""

    left: float
    right: float
    bottom: float
    top: float
    level: int
    text: str


def stat_of(spec: PlotSpec) -> str:
    is_mean = spec.has_means or (spec.y.stat == "mean" and not spec.quotes)
    return "mean" if is_mean else "median"


def hits(spec: PlotSpec, rows: Ints) -> Floats:
    """1 where y has the level that is told, and else 0. An adjusted y is that already."""
    values = spec.y.values[rows]
    return (values == spec.y.event) * 1.0 if spec.y.is_label else values


def typical(spec: PlotSpec, rows: Ints) -> float:
    if spec.is_rate:
        return float(hits(spec, rows).mean())
    halves = spec.y.values[rows] / 2  # the largest floats cannot be added
    return 2 * float((halves / len(rows)).sum() if stat_of(spec) == "mean" else np.median(halves))


def slots_of(spec: PlotSpec, rows: Ints, most: int) -> tuple[Floats, int]:
    """The levels of x to draw, in order, and how many there are. Quoted ones are never cut."""
    values = spec.x.values[rows]
    levels, counts = np.unique(values, return_counts=True)
    is_quoted = np.isin(levels, [end for quote in spec.quotes for end in quote.x])
    kept = np.sort(levels[np.lexsort((-counts, ~is_quoted))[: max(most, is_quoted.sum())]])
    is_free = all(quote.x[0] == quote.x[1] for quote in spec.quotes)
    if spec.x.is_unordered and is_free and len(kept) > 2:
        kept = kept[np.argsort([typical(spec, rows[values == v]) for v in kept], kind="stable")]
    return kept, len(levels)


def groups(
    spec: PlotSpec, rows: Ints, across: ValueAxis
) -> Iterator[tuple[int | None, Ints, float]]:
    """Each group's code, rows and shift. The rest, which are grey, get no band."""
    if (marker := spec.marker) is None:
        yield None, rows, 0.0
        return
    codes, colours = marker.codes[rows], colours_of(marker.levels)
    used = [code for code in np.unique(codes).tolist() if colours[code] != GREY]
    step = 2 * across.shake / max(len(used), 1) * (across.slots is not None)
    for place, code in enumerate(used):
        yield code, rows[codes == code], (place - (len(used) - 1) / 2) * step


def spreads(spec: PlotSpec, rows: Ints, across: ValueAxis) -> Iterator[Band]:
    for code, level_rows, shift in groups(spec, rows, across):
        places = across.places(spec.x.values[level_rows])
        parts = [level_rows[places == place] for place in np.unique(places)]
        low, high = 2 * np.array([np.quantile(spec.y.values[p] / 2, [0.25, 0.75]) for p in parts]).T
        middle = np.array([typical(spec, part) for part in parts])
        yield Band(np.unique(places) + shift, low, middle, high, code, shift)


def rates(spec: PlotSpec, rows: Ints, across: ValueAxis) -> list[Band]:
    """With Wilson's interval, or the normal one for an adjusted y."""
    found = []
    for code, level_rows, shift in groups(spec, rows, across):
        places, values = across.places(spec.x.values[level_rows]), hits(spec, level_rows)
        strips = strips_of(places, spec, across)
        n = np.bincount(strips)
        x, rate, square = (np.bincount(strips, v) / n for v in (places, values, values**2))
        centre, reach = rate, Z * np.sqrt((square - rate**2).clip(0) / n)
        if spec.y.is_label:
            centre = (rate + Z**2 / (2 * n)) / (1 + Z**2 / n)
            reach = np.sqrt(reach**2 + (Z**2 / (2 * n)) ** 2) / (1 + Z**2 / n)
        found.append(Band(x + shift, centre - reach, rate, centre + reach, code, shift))
    return found


def strips_of(places: Floats, spec: PlotSpec, across: ValueAxis) -> Ints:
    """Each row's level, or its strip of x. Strips part where quoted stretches do, if they can."""
    distinct, codes = np.unique(places, return_inverse=True)
    if across.slots is not None:
        return codes
    fewest = FEWEST_AT_A_VALUE
    if len(distinct) > 1.5 * STRIPS:
        fewest = max(FEWEST_IN_A_STRIP, int(len(places) ** 0.5 / 2))
        ends = np.array([quote.x for quote in spec.quotes]).reshape(-1, 2)
        cuts = across.places(ends[:, 0]), across.places(ends[:, 1]) + 1e-12
        edges = np.sort(np.concatenate((np.arange(1, STRIPS) / STRIPS, *cuts)))
        codes = edges.searchsorted(places, "right")
    merged, strip, held, left = [], 0, 0, len(places)
    for count in np.bincount(codes).tolist():
        if count and min(held, left) >= fewest:
            strip, held = strip + 1, 0
        merged.append(strip)
        held, left = held + count, left - count
    return np.array(merged)[codes]


def shares(places: Floats, marker: Marker, half_width: float) -> Iterator[Box]:
    for place in np.unique(places).tolist():
        counts = np.bincount(marker.codes[places == place])
        ends = (np.append(0, counts.cumsum()) / counts.sum()).tolist()
        for code in np.flatnonzero(counts).tolist():
            text = percent(counts[code] / counts.sum())
            yield Box(
                place - half_width, place + half_width, ends[code], ends[code + 1], code, text
            )
