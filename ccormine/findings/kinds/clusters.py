"""clusters: separate blobs, with next to nothing between them."""

import math
from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.figures import Subset, correlation, spelt
from ccormine.findings.scatter import Prediction, Scatter, Side, means_by, renumbered
from ccormine.findings.thresholds import ALIKE, APART, FEWEST_ROWS, NOTABLE, VALLEY

CELLS = 24  # along each axis


@dataclass(frozen=True)
class Clusters:
    scatter: Scatter
    blobs: Ints  # of each row
    large: Ints

    @property
    def parameters(self) -> int:
        return 2 * len(self.large)

    def predict(self) -> Prediction:
        """Each blob is a round normal cloud on the axes, of which x tells the chances."""
        x, sizes = self.scatter.x.drawn, np.bincount(self.blobs)[self.large, None]
        (at, widths), (means, sds) = (self.moments(own) for own in (x, self.scatter.y.units))
        chances = sizes * np.exp(-(((x - at) / widths) ** 2) / 2) / widths + 1e-300
        return Prediction(means, sds, chances / chances.sum(axis=0), in_units=True)

    def moments(self, values: Floats) -> tuple[Floats, Floats]:
        means = means_by(self.blobs, values)
        sds = np.sqrt(means_by(self.blobs, (values - means[self.blobs]) ** 2)) + 1e-3
        return means[self.large, None], sds[self.large, None]

    def tell(self, rows: Subset) -> Description | None:
        x, y = self.scatter.x, self.scatter.y
        in_order = self.large[means_by(self.blobs, x.drawn)[self.large].argsort()]
        boxes = [rows.meeting(*(s.stretch_of(self.blobs == b) for s in (x, y))) for b in in_order]
        across, up = ([box.typical(side.variable) for box in boxes] for side in (x, y))
        places = [f"{a} with {b}" for a, b in zip(spelt(across), spelt(up), strict=True)]
        places[0] = f"{x.name} {spelt(across)[0]} with {y.name} {spelt(up)[0]}"
        text = (
            f"{x.name} and {y.name} fall into {len(boxes)} separate clusters, typically at "
            f"{wording.joined(places)}."
        )
        figures = tuple(figure for both in zip(across, up, strict=True) for figure in both)
        size = math.sqrt(self.scatter.strength)
        return Description("clusters", x.variable, y.variable, text, figures, size)


def fit(scatter: Scatter) -> Clusters | None:
    x, y = scatter.x, scatter.y
    if not all(s.variable.stat == "median" and s.pile() is None and has_gap(s) for s in (x, y)):
        return None
    blobs = blobs_of(scatter)
    sizes = np.bincount(blobs)
    large = np.flatnonzero(sizes >= max(NOTABLE * scatter.n, 2 * FEWEST_ROWS))
    if len(large) < 2 or sizes[large].sum() < (1 - NOTABLE) * scatter.n:
        return None
    # A tight blob is a piece of a line.
    if max(abs(correlation(x.drawn[blobs == b], y.drawn[blobs == b])) for b in large) > ALIKE:
        return None
    for side in (x, y):
        if side.drawn.std() < APART * np.std(side.drawn - means_by(blobs, side.drawn)[blobs]):
            return None
    return Clusters(scatter, blobs, large)


def has_gap(side: Side) -> bool:
    """Whether its histogram dips between two higher parts, as it must if blobs lie apart on it."""
    counts = np.bincount((side.drawn * (CELLS / 2 - 1e-9)).astype(np.int64))
    lower = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    return bool(((counts <= (1 - VALLEY) * lower) & (lower >= NOTABLE * side.n / 2)).any())


def blobs_of(scatter: Scatter) -> Ints:
    """Each row's hill of the smoothed density. Hills with no deep valley between them are one."""
    across, up = (
        (side.drawn * CELLS).astype(np.int64).clip(max=CELLS - 1) for side in (scatter.x, scatter.y)
    )
    cells = across * CELLS + up
    counts = np.bincount(cells, minlength=CELLS**2).reshape(CELLS, CELLS)
    width = max(3.2 * scatter.n ** (-1 / 6), 0.8)
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(CELLS), np.arange(CELLS)) / width) ** 2)
    hills = watershed(np.asarray(blur @ counts @ blur, np.float64).round(9))
    return renumbered(hills[cells])


def watershed(density: Floats) -> Ints:
    """For each cell, flat, the peak that it belongs to, once shallow valleys are filled."""
    heights, cells = density.ravel(), np.arange(density.size).reshape(density.shape)
    places = np.empty(density.size, np.int64)  # from the densest down, so that no two are equal
    places[np.argsort(-heights, kind="stable")] = cells.ravel()
    first = np.concatenate((cells[:-1].ravel(), cells[:, :-1].ravel()))
    second = np.concatenate((cells[1:].ravel(), cells[:, 1:].ravel()))
    is_lower = places[first] > places[second]
    low, high = np.where(is_lower, first, second), np.where(is_lower, second, first)
    steps = np.lexsort((places[high], places[low]))
    low, high = low[steps], high[steps]

    # Each cell climbs to its highest neighbour, and on from there.
    hill, is_steepest = cells.flatten(), np.diff(low, prepend=-1) != 0
    hill[low[is_steepest]] = high[is_steepest]
    while (hill[hill] != hill).any():
        hill = hill[hill]
    joined = cells.flatten()
    for step in np.flatnonzero(hill[low] != hill[high]).tolist():
        one, other = joined[hill[low[step]]], joined[hill[high[step]]]
        lesser, greater = (one, other) if heights[one] <= heights[other] else (other, one)
        if one != other and heights[low[step]] > VALLEY * heights[lesser]:
            joined[joined == lesser] = greater
    return joined[hill]
