"""Many rows at x's least value, such as 0 for "unknown", that break the trend of the rest."""

import numpy as np

from ccormine.findings.finding import Finding
from ccormine.findings.models.bends import LEAST_ARM
from ccormine.findings.models.default import are_distinct, direction_of, trend
from ccormine.findings.models.steps import LEAST_PILE
from ccormine.findings.sample import CLIPPED_SHARE, PairSample

FEWEST_VALUES = 25  # of x, for a common one to be a point mass and not just a level
LEAST_Z = 3.5
CREDIT = 1.3  # for what a correlation would miss, as a multiple of the strength


def pile_off_trend(sample: PairSample) -> Finding | None:
    """Told as a turn, it would seem that y moves between the point mass and the next values."""
    x, y, values = sample.x, sample.y, sample.x.values[sample.rows]
    count = int(values.searchsorted(values[0], "right"))
    if not sample.fewest_rows <= count < sample.n or len(x.distinct) < FEWEST_VALUES:
        return None
    # A few rows are a point mass too, if they lie further from the rest than those are wide.
    start, end = np.quantile(values[count:] / 2, [CLIPPED_SHARE, 1 - CLIPPED_SHARE])
    is_apart = start - values[0] / 2 > end - start
    # So are they if as many of the next rows are spread over many values.
    is_dense = len(np.unique(values[count : 2 * count])) >= FEWEST_VALUES
    if count < LEAST_PILE * sample.n and not (is_apart or is_dense):
        return None
    rest = PairSample(sample.design, x, y, sample.rows[count:])
    is_usable = rest.n >= 4 * sample.fewest_rows and values[count] < values[-1]
    if not (is_usable and np.ptp(rest.y_drawn) and (found := trend(rest))):
        return None
    # The point mass is compared with the lowest quarter of the other rows.
    is_near, scores = np.arange(sample.n) < count + rest.n // 4, direction_of(sample)
    side = (np.arange(sample.n) < count) - count / is_near.sum()
    z = sample.z_of(is_near * side * (scores - scores[is_near].mean()))
    (low, high), rows = found.statistics, sample.all_rows
    low = rows.meeting(low.where[-1]._replace(low=values[count])).typical(y, low.stat)
    pile = rows.at(x, values[0]).typical(y, low.stat)
    at_pile, at_low, at_high = (
        y.drawn(np.array([statistic.value for statistic in (pile, low, high)])) / 2
    )
    share = (at_pile - at_low) / (at_high - at_low or 1)
    is_sure = is_apart or z * (1 if found.shape == "rising" else -1) >= LEAST_Z
    is_off = is_sure and share >= LEAST_ARM / 2
    if not is_off or not are_distinct([low, high]):
        return None
    importance = CREDIT * max(sample.strength, rest.strength * rest.n / sample.n)
    statistics, at = (low, high, pile), float(values[0])
    return Finding("pile", x, y, statistics, sample.strength, importance, False, "off_trend", at)
