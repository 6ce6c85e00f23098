"""How the rows of a table are correlated."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Ranks

FEWEST_CYCLES, SHORTEST_CYCLE = 4, 4
REPEATS = 0.9  # the autocorrelation, a cycle apart, of a column that is a clock


class Design(NamedTuple):
    """The rows are by unit, and within one by time if there is a time. A series is one unit."""

    units: Ints  # for each row, from 0 up
    timed: bool
    cycles: Floats  # of each column of a series, in rows; infinite if it does not repeat


def design_of(mid: Ranks, units: Ints, timed: bool) -> Design:
    is_series = timed and not units.any()
    return Design(units, timed, np.array([cycle_of(c) if is_series else np.inf for c in mid]))


def cycle_of(mid: Ranks) -> float:
    """The first lag at which the ranks, having lost their likeness, nearly repeat."""
    present, lags = mid > 0, len(mid) // FEWEST_CYCLES + 2
    if not present.any():
        return np.inf
    both = np.array([(mid - mid[present].mean()) * present, present])
    size = 1 << (len(mid) + lags).bit_length()
    products, counts = np.fft.irfft(np.abs(np.fft.rfft(both, size)) ** 2)[:, :lags]
    means = products / counts.clip(len(mid) / 20)
    likeness = means / (means[0] or 1)
    again = (np.minimum.accumulate(likeness) < 0) & (likeness >= REPEATS)
    if not again.any():
        return np.inf
    first = int(again.argmax())
    lag = first + int(likeness[first : first + first // 2].argmax())
    return float(lag * -(-SHORTEST_CYCLE // lag))
