"""A few rows that lie far from a relation that the rest keep."""

from collections.abc import Callable

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.finding import Finding, Outlier
from ccormine.findings.models.splits import strips_of
from ccormine.findings.sample import PairSample

FAR = 7.0  # robust standard deviations from the running median
MOST_FAR = 0.025  # of the rows
CLEAR_BREAK = 1.7  # the nearest outlier is so many times as far as the furthest other row
LEAST_STRENGTH = 0.25  # of a relation that a row can be said to break
ROWS_IN_A_STRIP, MOST_STRIPS = 20, 30
NORMAL_MAD = 0.6745


class RunningMedian:
    """The median of y along x, and the spread about it, on the axes of a plot."""

    def __init__(self, sample: PairSample, strips: Ints) -> None:
        self.x, self.y = sample.x, sample.y
        self.units = [
            float(np.abs(variable.drawn(variable.percentiles)).max()) or 1.0
            for variable in (self.x, self.y)
        ]
        x, y = self.on_axes(self.x.values[sample.rows], self.y.values[sample.rows])
        self.at, self.heights = medians_by(strips, x), medians_by(strips, y)
        spreads = medians_by(strips, np.abs(y - self.typical(x))) / NORMAL_MAD
        # Rounding makes a relation look tighter than it is.
        rounding = max(np.median(np.diff(np.unique(y))), np.ptp(self.heights) / 100)
        self.spreads = np.maximum(spreads, max(np.median(spreads), rounding))

    def on_axes(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore"):
            across, up = self.x.drawn(x) / self.units[0], self.y.drawn(y) / self.units[1]
        return across.clip(-1e9, 1e9), up.clip(-1e9, 1e9)

    def typical(self, x: Floats) -> Floats:
        return np.interp(x, self.at, self.heights)

    def distances(self, x: Floats, y: Floats) -> Floats:
        """In robust sds. Beyond the outer strips, y may stay level or go on at twice its slope."""
        x, y = self.on_axes(x, y)
        level = y - self.typical(x)
        slopes = (np.diff(self.heights) / np.diff(self.at).clip(1e-12))[[0, -1]]
        onward = 2 * (
            slopes[0] * (x - self.at[0]).clip(max=0) + slopes[1] * (x - self.at[-1]).clip(0)
        )
        return np.abs(level - level.clip(onward.clip(max=0), onward.clip(0))) / np.interp(
            x, self.at, self.spreads
        )


def medians_by(strips: Ints, values: Floats) -> Floats:
    sizes = np.bincount(strips)
    return values[np.lexsort((values, strips))][sizes.cumsum() - (sizes + 1) // 2]


def far_among(distances: Floats) -> Flags:
    """The few that are far, if a clear break parts them from the rest. A long tail has none."""
    most = min(max(int(MOST_FAR * len(distances)), 2), len(distances) - 1)
    ordered = -np.sort(np.partition(-distances, most)[: most + 1])
    is_cut = (ordered[:-1] >= FAR) & (ordered[:-1] >= CLEAR_BREAK * ordered[1:])
    return distances >= (ordered[np.flatnonzero(is_cut)[-1]] if is_cut.any() else np.inf)


def outliers_of(sample: PairSample, located: Callable[[int], Outlier]) -> Finding | None:
    x, y = sample.x, sample.y
    if y.stat != "median" or sample.n < 3 * ROWS_IN_A_STRIP or sample.strength < LEAST_STRENGTH:
        return None
    strips = strips_of(x, sample.rows, min(sample.n // ROWS_IN_A_STRIP, MOST_STRIPS))
    tails = np.quantile(sample.y_drawn, [0.05, 0.25, 0.75, 0.95])
    if strips.max() < 1 or tails[3] - tails[0] > FAR * (tails[2] - tails[1]):
        return None  # in so long a tail, nothing is out of place
    median, rows = RunningMedian(sample, strips), np.flatnonzero(x.present & y.present)
    distances = median.distances(x.values[rows], y.values[rows])
    if not (is_far := far_among(distances)).any():
        return None
    far = rows[is_far][np.argsort(-distances[is_far], kind="stable")]
    cells = x.values[far[:1]], y.values[far[:1]]

    def are_usual(across: Floats, up: Floats) -> list[bool]:
        ends = (np.quantile(variable.values[rows] / 2, [0.01, 0.99]) for variable in (x, y))
        return [
            low <= value[0] / 2 <= high
            for (low, high), value in zip(ends, (across, up), strict=True)
        ]

    is_swapped = len(far) == 1 and not any(are_usual(*cells)) and all(are_usual(*cells[::-1]))
    is_swapped = is_swapped and median.distances(*cells[::-1])[0] < FAR / 2
    importance = 1.0 if is_swapped else 1 - 1 / float(distances.max())
    outliers = tuple(map(located, far.tolist()))
    return Finding(
        "outlier",
        x,
        y,
        (),
        sample.strength,
        importance,
        variant="swapped" * bool(is_swapped),
        outliers=outliers,
    )
