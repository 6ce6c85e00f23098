"""Where along a broken line its figures are taken: each flat stretch, end, turn and jump."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.kinds.broken_line import Bins, BrokenLine
from ccormine.findings.thresholds import (
    ALIKE,
    CLEAR,
    COMMON,
    FLAT,
    NOTABLE,
    PLAINER,
    STEEP,
    TIE,
    TWOFOLD,
)


class Station(NamedTuple):
    first: int  # bin
    last: int
    is_flat: bool = False


def height_of(bins: Bins, line: BrokenLine, station: Station) -> float:
    own = slice(station.first, station.last + 1)
    return float(line.heights[own] @ bins.sizes[own] / bins.sizes[own].sum())


def are_distinct(bins: Bins, line: BrokenLine, stations: list[Station]) -> bool:
    spans = [slice(station.first, station.last + 1) for station in stations]
    weights = np.array([bins.weights[own].sum() for own in spans])
    moves = np.diff([bins.y[own] @ bins.weights[own] for own in spans] / weights)
    signs = np.sign(np.diff([height_of(bins, line, station) for station in stations]))
    # The place of a turn was chosen to show it, so it must be clearer than a trend.
    needed = CLEAR * (TIE**2.5 if np.ptp(signs) else 1)
    return bool((moves * signs >= needed * np.sqrt(1 / weights[1:] + 1 / weights[:-1])).all())


def direction_of(bins: Bins, line: BrokenLine, piece: tuple[int, int]) -> int:
    """Of the line between two knots: 0 for flat, ±1 for a slope, and ±2 for a jump."""
    (start, stop), heights, shares = piece, line.heights, bins.sizes / bins.sizes.sum()
    sign = int(np.sign(heights[stop] - heights[start]))
    span = float(np.ptp(heights)) or 1.0
    move, trend = (
        abs(heights[stop] - heights[start]) / span,
        sign * (heights[-1] - heights[0]) / span,
    )
    if line.has_jump and stop == bins.step and move >= FLAT / 2:
        return 2 * sign
    is_thin_tail = stop == len(heights) - 1 and shares[start + 1 :].sum() < NOTABLE
    if is_thin_tail and trend < 0 and move < PLAINER * FLAT:
        return 0  # it does not make a hump of a plateau
    # Steepness is judged on an axis that is half by rank, as the bins are cut.
    across = (shares.cumsum() - shares / 2 + bins.x / (np.ptp(bins.x) or 1)) / 2
    is_moving = move >= min(FLAT, max(STEEP * (across[stop] - across[start]), ALIKE * FLAT))
    # In a tight course, even a small move against the trend is plain to see.
    is_moving |= trend < 0 and move >= max(FLAT / 3, TWOFOLD * bins.noise / span)
    if bins.logs is not None and trend >= ALIKE:  # on a log axis, the low end is not flat
        is_moving |= abs(bins.logs[stop] - bins.logs[start]) > PLAINER * FLAT
    return sign * int(is_moving)


def stations_of(bins: Bins, line: BrokenLine) -> list[Station]:
    heights, span = line.heights, float(np.ptp(line.heights))
    direction = functools.partial(direction_of, bins, line)
    stations = [Station(0, 0)]
    for way, pieces in itertools.groupby(itertools.pairwise(line.knots), direction):
        start, stop = stations[-1].last, list(pieces)[-1][1]
        if way == 0 and abs(heights[stop] - heights[start]) < PLAINER * FLAT * span:
            share = bins.sizes[start : stop + 1].sum() / bins.sizes.sum()
            stations[-1] = Station(start, stop, bool(share >= TWOFOLD * NOTABLE))
        else:
            stations.append(Station(stop, stop))
    steps = np.sign(np.diff([height_of(bins, line, station) for station in stations]))
    is_jump = [line.has_jump and bins.step in (s.first, s.last + 1) for s in stations]
    # A pause on the way up or down is no station.
    stations = [
        station
        for place, station in enumerate(stations)
        if place in (0, len(steps)) or steps[place - 1] != steps[place] or is_jump[place]
    ]
    if len(stations) == 2 and not (line.has_jump or stations[0].is_flat or stations[1].is_flat):
        chord = np.interp(bins.x, bins.x[[0, -1]], heights[[0, -1]])
        away = (heights - chord) * np.sign((heights - chord).sum())
        middle = int(away.argmax())
        is_bow = len(line.knots) > 2 and away.min() >= -away.max() / TWOFOLD**2
        if is_bow and stations[0].last < middle < stations[1].first:
            stations.insert(1, Station(middle, middle))
    return stations


def widened(bins: Bins, heights: Floats, stations: list[Station], reach: float) -> list[Station]:
    """Each station with the bins beside it that are about as high, or whose rows it needs."""
    wide: list[Station] = []
    fewest = math.sqrt(bins.sizes.sum()) * (1 if bins.sizes.sum() >= 100 else 1 / TWOFOLD)
    for place, (first, last, is_flat) in enumerate(stations):
        start = (stations[place - 1].last + first) // 2 + 1 if place else 0
        stop = (
            (last + stations[place + 1].first - 1) // 2
            if stations[place + 1 :]
            else len(bins.x) - 1
        )
        height, near = heights[first : last + 1].mean(), 0 if is_flat else reach
        while True:
            lacks_rows = bins.sizes[first : last + 1].sum() < fewest
            near *= bins.sizes[first : last + 1].sum() < COMMON * bins.sizes.sum()
            if first > start and (lacks_rows or abs(heights[first - 1] - height) < near):
                first -= 1
            elif last < stop and (lacks_rows or abs(heights[last + 1] - height) < near):
                last += 1
            else:
                break
        wide.append(Station(first, last, is_flat))
    return wide
