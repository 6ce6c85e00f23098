"""Ranges of x that a sentence names, with round ends."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.statistic import Condition
from ccormine.findings.variables import Variable


def stretch(x: Variable, low: float, high: float, values: Floats) -> Condition:
    """From about `low` to `high`. `values` are the pair's x in order, whose ends stay open."""
    start, stop = values.searchsorted(low), values.searchsorted(high, "right")
    if x.scale.kind == "number" and not (x.is_whole and x.spread < 1000) and low < high:
        for finer in (1, 10):
            ends = [
                wording.to_precision(float(end), min(x.spread, 10 * abs(float(end))) / finer)
                for end in (low, high)
            ]
            moved = abs(values.searchsorted(ends[0]) - start) * (start > 0)
            moved += abs(values.searchsorted(ends[1], "right") - stop) * (stop < len(values))
            if moved <= (stop - start) // 5 and ends[0] < ends[1]:
                low, high = ends
                break
    if x.scale.kind == "duration" and x.rounded(low) < x.rounded(high):
        low, high = x.rounded(low), x.rounded(high)
    return Condition(
        x, low if start else x.distinct[0], high if stop < len(values) else x.distinct[-1]
    )


def outer_stretches(
    x: Variable, values: Floats, share: float = 0.25
) -> tuple[Condition, Condition]:
    """The lowest and the highest quarter of the rows, as nearly as ties allow."""
    steps = np.flatnonzero(values[1:] > values[:-1]) + 1
    first, last = (steps[np.abs(steps - at * len(values)).argmin()] for at in (share, 1 - share))
    lowest = stretch(x, values[0], values[first - 1], values)
    highest = stretch(x, values[last], values[-1], values)
    if lowest.high < highest.low:
        return lowest, highest
    return lowest._replace(high=values[first - 1]), highest._replace(low=values[last])
