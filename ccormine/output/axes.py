"""Axes for a pair's plots, shared by the terminal, the report and the figure."""

import contextlib
import datetime as dt
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings.delays import Delayed
from ccormine.findings.variables import Adjusted, Variable
from ccormine.mining.pictures import Scale
from ccormine.output.text import printable

MARGIN = 0.04
JITTER, MOST_JITTERED = 0.3, 30  # of the gap between values, and how many they may be
FAR = 0.4  # times the span of the middle 98%, beyond it
FURTHER = 8  # times as far, for a value that is quoted
EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
DAY = 86_400
TIME_UNITS = {"days": DAY, "hours": 3600, "minutes": 60, "seconds": 1}

Ticks = list[tuple[float, str]]


class Axis(NamedTuple):
    """Places run from 0 to 1."""

    label: str
    places: Floats  # of the points
    ticks: Ticks
    scale: "ValueAxis | None" = None  # of an axis of values

    @property
    def has_levels(self) -> bool:
        return self.scale is not None and self.scale.slots is not None


def is_at_edge(x: Axis, y: Axis) -> Flags:
    """Which points are outliers that were moved to the edge of the plot."""
    return (x.places % 1 == 0) | (y.places % 1 == 0)


class ValueAxis:
    """From a column's values to places. Far outliers go to the very edge, at 0 or 1.

    `slots` are a label's values in the order in which they are drawn. The axis reaches to the
    `quoted` values, unless that would squash the rest.
    """

    def __init__(
        self,
        variable: Variable,
        values: Floats,
        allows_logs: bool,
        slots: Floats | None = None,
        quoted: Sequence[float] = (),
    ) -> None:
        used = np.unique(values)
        self.variable, self.is_log = variable, allows_logs and variable.is_skewed
        self.slots = used if slots is None and variable.is_label else slots
        if self.slots is not None:
            self.low, self.high = -0.5, len(self.slots) - 0.5
            self.jitter, self.is_log = JITTER, False
            return
        self.is_log = self.is_log and bool(used[-1] > 0)
        is_few = len(used) <= MOST_JITTERED and not self.is_log and len(values) > 3 * len(used)
        self.jitter = 2 * JITTER * float(np.diff(used / 2).min()) if is_few and used[1:].size else 0
        known = self.scaled(values[values > 0] if self.is_log else values) / 2
        inner = np.quantile(known, [0.01, 0.99], method="nearest").tolist()
        reach = FAR * (inner[1] - inner[0]) or np.inf
        told = self.scaled(np.array(quoted, np.float64)) / 2
        near = 2 * np.append(
            known[(known >= inner[0] - reach) & (known <= inner[1] + reach)],
            told[(told >= inner[0] - FURTHER * reach) & (told <= inner[1] + FURTHER * reach)],
        )
        self.low, self.high = float(near.min()) - self.jitter, float(near.max()) + self.jitter
        if self.low == self.high:  # a sample can miss a rare value
            self.low, self.high = (
                self.low - max(abs(self.low), 1),
                self.high + max(abs(self.high), 1),
            )

    def scaled(self, values: Floats) -> Floats:
        if self.slots is not None:
            order = self.slots.argsort()
            return order[self.slots[order].searchsorted(values).clip(max=len(order) - 1)] * 1.0
        return np.log10(values.clip(1e-300)) if self.is_log else values

    def unclipped(self, values: Floats) -> Floats:
        middle, reach = (
            self.low / 2 + self.high / 2,
            (self.high / 2 - self.low / 2) / (1 - 2 * MARGIN),
        )
        with np.errstate(over="ignore"):
            return 0.5 + (self.scaled(values) / 2 - middle / 2) / reach

    def places(self, values: Floats) -> Floats:
        places = self.unclipped(values)
        return np.where(np.abs(places - 0.5) > 0.5 - MARGIN / 2, places > 0.5, places)

    def of_points(self, values: Floats, count: int, seed: int) -> Axis:
        """The axis with about `count` ticks, and the places of these points, perhaps jittered."""
        scale, unit = self.variable.scale, ""
        if self.slots is not None:
            ticks = [(value, level_name(self.variable, value)) for value in self.slots.tolist()]
        elif self.is_log:
            ticks, unit = log_ticks(self.low, self.high, count), "log scale"
        else:
            ticks, unit = choose_ticks(scale, self.low, self.high, count)
            if self.jitter >= JITTER:  # whole numbers have nothing between them
                ticks = [tick for tick in ticks if (tick[0] + scale.origin) % 1 == 0] or ticks
        places = self.unclipped(np.array([value for value, _ in ticks])).tolist()
        shown = [
            (place, text) for place, (_, text) in zip(places, ticks, strict=True) if 0 <= place <= 1
        ]
        shake = np.random.default_rng(seed).uniform(-self.shake, self.shake, len(values))
        points = self.places(values)
        points = np.where(points % 1 == 0, points, (points + shake).clip(0.005, 0.995))
        return Axis(label_of(self.variable, unit), points, shown, self)

    @property
    def shake(self) -> float:
        """The jitter, in places."""
        return self.jitter / 2 / (self.high / 2 - self.low / 2) * (1 - 2 * MARGIN)


def label_of(variable: Variable, unit: str = "", name: str = "") -> str:
    """The column's name, and whatever makes the axis differ from the file's values."""
    source = variable.source if isinstance(variable, Adjusted) else variable
    delay = source.delay if isinstance(source, Delayed) else ""
    remarks = ", ".join(filter(None, (delay, "adjusted" * isinstance(variable, Adjusted), unit)))
    return printable(name or variable.name) + f" ({remarks})" * bool(remarks)


def level_name(variable: Variable, value: float) -> str:
    return printable(variable.levels[round(value)] if variable.levels else variable.said(value))


def rank_axis(variable: Variable, values: Floats, ranks: Floats) -> Axis:
    ticks = [(0.0, "0"), (0.5, "0.5"), (1.0, "1")]
    if variable.levels:
        bands = (
            (ranks[values == code], printable(level)) for code, level in enumerate(variable.levels)
        )
        ticks = [(float(band.min() + band.max()) / 2, level) for band, level in bands if len(band)]
    return Axis(label_of(variable), ranks, ticks)


def spaced(ticks: Ticks, gap: float) -> Ticks:
    """Those of the ticks that are at least this far from the last one kept."""
    kept: Ticks = []
    for tick in ticks:
        kept += [tick] * (not kept or tick[0] - kept[-1][0] >= gap)
    return kept


def log_ticks(low: float, high: float, count: int) -> Ticks:
    """Between these powers of ten."""
    powers = range(math.floor(low), math.ceil(high) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [float(f"{factor}e{power}") for power in powers for factor in factors]
        values = [
            value
            for value in values
            if 0 < value < math.inf and low - 0.02 <= math.log10(value) <= high + 0.02
        ]
        if len(values) <= count + 1:
            break
    values = values[:: -(-len(values) // (count + 1)) or 1]
    return [
        (
            value,
            f"{value:,.15g}"
            if 1e-3 <= value < 1e6
            else f"{value:.0e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e−"),
        )
        for value in values
    ]


def choose_ticks(scale: Scale, low: float, high: float, count: int) -> tuple[Ticks, str]:
    """Round values with their labels, and the unit if the labels need one."""
    if scale.kind in ("date", "datetime", "time") and high - low >= count:
        with contextlib.suppress(OverflowError, ValueError):  # beyond the years 1 to 9999
            return date_ticks(scale, low, high, count)
    if scale.kind == "duration" and not scale.origin:
        unit = next((u for u, size in TIME_UNITS.items() if high - low >= 3 * size), "seconds")
        ticks = number_ticks(low / TIME_UNITS[unit], high / TIME_UNITS[unit], count)
        return [(value * TIME_UNITS[unit], text) for value, text in ticks], unit
    if scale.origin and high - low > 1e-6 * abs(scale.origin):
        ticks = number_ticks(low + scale.origin, high + scale.origin, count)
        return [(value - scale.origin, text) for value, text in ticks], ""
    unit = "" if scale.kind in ("number", "remainder") else "seconds"
    return number_ticks(
        low, high, count
    ), f"{unit} from its median".strip() if scale.origin else unit


def round_values(low: float, high: float, count: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten that span the range in about `count` steps.

    At least two lie within it. matplotlib has the like, but takes long to import.
    """
    if (size := max(abs(low), abs(high))) < 1e-290 or high - low <= 1e-14 * size:
        reach = 1e-13 * (size if size >= 1e-290 else 1)
        low, high = low - reach, high + reach
    power = math.floor(math.log10((high - low) / count))
    steps = [float(f"{factor}e{power + up}") for up in (-1, 0, 1) for factor in (1, 2, 5)]
    first = next(i for i, step in enumerate(steps) if step >= (high - low) / count)
    for step in steps[first::-1]:
        multiples = range(math.floor(low / step + 1e-10), math.ceil(high / step - 1e-10) + 1)
        values = [multiple * step for multiple in multiples]
        if sum(low <= value <= high for value in values) >= 2:
            break
    return values


def number_ticks(low: float, high: float, count: int) -> Ticks:
    size = max(abs(low), abs(high))
    unit = 1e10 if size > 1e300 else 1.0  # the span would overflow
    values = [value * unit + 0.0 for value in round_values(low / unit, high / unit, count)]
    values = list(filter(math.isfinite, values))
    for digits in range(3, 18):
        if 1e-3 <= size < 1e6:
            style = ",.15g" if size >= 10_000 else ".15g"  # a year has no comma
            labels = [format(float(f"{value:.{digits}g}"), style) for value in values]
        else:
            labels = [
                f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e") for value in values
            ]
        if len(set(labels)) == len(labels):
            break
    return [(value, label.replace("-", "−")) for value, label in zip(values, labels, strict=True)]


def date_ticks(scale: Scale, low: float, high: float, count: int) -> tuple[Ticks, str]:
    from matplotlib import dates

    start, end = (EPOCH + dt.timedelta(seconds=value + scale.origin) for value in (low, high))
    locator = dates.AutoDateLocator(dt.UTC, minticks=2, maxticks=max(count + 1, 6))
    moments = dates.num2date(locator.tick_values(start, end), dt.UTC)
    moments = [moment for moment in moments if start <= moment <= end] or [start, end]
    moments = moments[:: 1 + (len(moments) - 1) // count]
    note = ""
    if any(moment.time() != dt.time() for moment in moments) or scale.kind == "time":
        pattern = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
        if scale.kind != "time":
            note = f"from {start:%Y-%m-%d}"
            pattern = pattern if high - low < DAY else f"%m-%d {pattern}"
    elif any(moment.day != 1 for moment in moments):
        pattern = "%Y-%m-%d"
    else:
        pattern = "%Y-%m" if any(moment.month != 1 for moment in moments) else "%Y"
    return [((m - EPOCH).total_seconds() - scale.origin, f"{m:{pattern}}") for m in moments], note
