"""outlier: a few rows lie far from a relation that the rest keep."""

from collections.abc import Callable

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.scatter import Scatter, sorted_within
from ccormine.findings.thresholds import COMMON, FAR, FEW_FAR, FEWEST_IN_A_GROUP, MOST_BINS, TWOFOLD
from ccormine.findings.variables import Variable
from ccormine.messages.phrases import counted

MOST_NAMED = 6  # rows
NORMAL_MAD = 0.6745


class Band:
    """The running median of y along x, and the spread about it, on the axes of a plot."""

    def __init__(self, scatter: Scatter) -> None:
        self.x, self.y = scatter.x.variable, scatter.y.variable
        self.units = [
            float(np.abs(own.drawn(own.percentiles)).max()) or 1.0 for own in (self.x, self.y)
        ]
        x, y = self.on_axes(scatter.x.values, scatter.y.values)
        strips = scatter.x.bins(min(scatter.n // FEWEST_IN_A_GROUP, MOST_BINS))
        sizes = np.bincount(strips)
        self.at = np.sort(x)[sizes.cumsum() - (sizes + 1) // 2]  # strips are stretches of x
        self.heights = medians_by(strips, y)
        spreads = medians_by(strips, np.abs(y - self.typical(x))) / NORMAL_MAD
        # Rounding makes a relation look tighter than it is.
        least = max(
            np.median(spreads),
            np.median(np.diff(np.unique(y))),
            COMMON**2 * np.ptp(self.heights) / FAR,
        )
        self.spreads = np.maximum(spreads, least)

    def on_axes(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore"):
            across, up = self.x.drawn(x) / self.units[0], self.y.drawn(y) / self.units[1]
        return across.clip(-1e9, 1e9), up.clip(-1e9, 1e9)

    def typical(self, x: Floats) -> Floats:
        return np.interp(x, self.at, self.heights)

    def distances(self, x: Floats, y: Floats) -> Floats:
        """In robust sds. Beyond its outer strips, the band takes in both a level and a slope."""
        x, y = self.on_axes(x, y)
        level = y - self.typical(x)
        slopes = (np.diff(self.heights) / np.diff(self.at).clip(1e-12))[[0, -1]]
        onward = slopes[0] * (x - self.at[0]).clip(max=0) + slopes[1] * (x - self.at[-1]).clip(0)
        low, high = np.minimum(TWOFOLD * onward, 0), np.maximum(TWOFOLD * onward, 0)
        return np.abs(level - level.clip(low, high)) / np.interp(x, self.at, self.spreads)


def medians_by(strips: Ints, values: Floats) -> Floats:
    sizes = np.bincount(strips)
    return values[sorted_within(strips, values)][sizes.cumsum() - (sizes + 1) // 2]


def band_of(scatter: Scatter) -> Band | None:
    x, y = scatter.x.variable, scatter.y.variable
    is_usable = not x.is_label and y.stat == "median" and scatter.n >= 3 * FEWEST_IN_A_GROUP
    if not is_usable or scatter.x.bins(3).max() < 1:
        return None
    return Band(scatter)


def far_among(distances: Floats) -> Flags:
    """The few that are far, if a clear gap parts them from the rest. A long tail has none."""
    most = min(max(int(FEW_FAR * len(distances)), 2), len(distances) - 1)
    ordered = -np.sort(np.partition(-distances, most)[: most + 1])
    is_cut = (ordered[:-1] >= FAR) & (ordered[:-1] >= TWOFOLD**0.75 * ordered[1:])
    return distances >= (ordered[np.flatnonzero(is_cut)[-1]] if is_cut.any() else np.inf)


def without(scatter: Scatter) -> Scatter:
    """The pair with its far rows set apart."""
    if (band := band_of(scatter)) is None:
        return scatter
    is_far = far_among(band.distances(scatter.x.values, scatter.y.values))
    return scatter.among(~is_far) if is_far.any() else scatter


def describe(scatter: Scatter, numbers: Ints, name_of: Callable[[int], str]) -> Description | None:
    """`numbers` has each of the variables' rows as the user counts it, and `name_of` its label."""
    if scatter.strength < COMMON or (band := band_of(scatter)) is None:
        return None
    x, y = band.x, band.y
    rows = np.flatnonzero(x.present & y.present)
    distances = band.distances(x.values[rows], y.values[rows])
    far, distances = rows[is_far := far_among(distances)], distances[is_far]
    tails = np.quantile(scatter.y.drawn, [0.05, 0.25, 0.75, 0.95])
    if not len(far) or tails[3] - tails[0] > FAR * (tails[2] - tails[1]):
        return None  # in so long a tail, nothing is out of place
    worst, size = far[distances.argmax()], 1 - 1 / float(distances.max())
    cells = f"{x.name} is {exactly(x, worst)} and {y.name} {exactly(y, worst)}"
    if len(far) == 1:
        text = f"row {numbers[worst]}{name_of(worst)} lies far from the rest: {cells}."
        swapped = y.values[[worst]], x.values[[worst]]
        sides = scatter.x, scatter.y
        before, after = (
            [
                own.ends[0] <= value[0] <= own.ends[1]
                for own, value in zip(sides, cells, strict=True)
            ]
            for cells in (swapped[::-1], swapped)
        )
        if all(after) and not any(before) and band.distances(*swapped)[0] < FAR / TWOFOLD:
            text, size = f"{text} They would fit if swapped.", 1.0
    else:
        named = [str(number) for number in np.sort(numbers[far])]
        which = f"rows {wording.joined(named)}"
        if len(far) > MOST_NAMED:
            which = f"{counted(len(far), 'row')} ({', '.join(named[:MOST_NAMED])} and more)"
        text = f"{which} lie far from the rest. In row {numbers[worst]}{name_of(worst)}, {cells}."
    return Description(
        "outlier", x, y, text, (), size, scatter.strength, far_rows=tuple(far.tolist())
    )


def exactly(variable: Variable, row: int) -> str:
    return variable.said(
        float(f"{variable.values[row]:.6g}")
        if variable.scale.kind == "number"
        else variable.values[row]
    )
