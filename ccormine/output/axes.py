"""Axes for a pair's plots, shared by the terminal, the report and the figure."""

import contextlib
import datetime as dt
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.mining.pictures import Picture, Scale
from ccormine.output.text import printable

MARGIN = 0.04
JITTER = 0.3
EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
DAY = 86_400
TIME_UNITS = {"days": DAY, "hours": 3600, "minutes": 60, "seconds": 1}

Ticks = list[tuple[float, str]]


class Axis(NamedTuple):
    """Places run from 0 to 1."""

    label: str
    places: Floats  # of the points
    ticks: Ticks


def value_axes(picture: Picture, ticks: int = 5) -> tuple[Axis, Axis]:
    x, y = picture.points[:2]
    return value_axis(picture.x, x, ticks, 0), value_axis(picture.y, y, ticks, 1)


def rank_axes(picture: Picture) -> tuple[Axis, Axis]:
    x, y, u, v = picture.points
    return rank_axis(picture.x, x, u), rank_axis(picture.y, y, v)


def levels_of(scale: Scale) -> list[str]:
    return ["no", "yes"] if scale.kind == "boolean" else list(map(printable, scale.levels))


def rank_axis(scale: Scale, values: Floats, ranks: Floats) -> Axis:
    ticks = [(0.0, "0"), (0.5, "0.5"), (1.0, "1")]
    if levels := levels_of(scale):
        bands = ((ranks[values == code], level) for code, level in enumerate(levels))
        ticks = [(float(band.min() + band.max()) / 2, level) for band, level in bands if len(band)]
    return Axis(printable(scale.name), ranks, ticks)


def value_axis(scale: Scale, values: Floats, count: int, seed: int) -> Axis:
    label = printable(scale.name)
    if scale.kind == "remainder":
        return Axis(f"what is left of {label}", values, [(0.0, "0"), (0.5, "0.5"), (1.0, "1")])
    if levels := levels_of(scale):
        jitter = np.random.default_rng(seed).uniform(-JITTER, JITTER, len(values))
        ticks = [((code + 0.5) / len(levels), level) for code, level in enumerate(levels)]
        return Axis(label, (values + 0.5 + jitter) / len(levels), ticks)

    low, high = float(values.min()), float(values.max())
    if low == high:  # a sample can miss a rare value
        low, high = low - max(abs(low), 1), high + max(abs(high), 1)
    middle, reach = low / 2 + high / 2, (high / 2 - low / 2) / (1 - 2 * MARGIN)
    ticks, unit = choose_ticks(scale, low, high, count)
    ticks = [(0.5 + (value - middle) / reach / 2, text) for value, text in ticks]
    shown = [(place, text) for place, text in ticks if 0 <= place <= 1]
    return Axis(f"{label} ({unit})" if unit else label, 0.5 + (values - middle) / reach / 2, shown)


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
    unit = "" if scale.kind == "number" else "seconds"
    return number_ticks(
        low, high, count
    ), f"{unit} from its median".strip() if scale.origin else unit


def number_ticks(low: float, high: float, count: int) -> Ticks:
    from matplotlib.ticker import MaxNLocator

    locator = MaxNLocator(count, steps=[1, 2, 5, 10])
    values = [
        float(value) + 0.0 for value in locator.tick_values(max(low, -1e306), min(high, 1e306))
    ]
    size = max(abs(low), abs(high))
    for digits in range(3, 18):
        if 1e-3 <= size < 1e6:
            labels = [f"{float(f'{value:.{digits}g}'):,.15g}" for value in values]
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
