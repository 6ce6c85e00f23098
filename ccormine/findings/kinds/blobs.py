"""clusters: separate blobs, with next to nothing between them."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.description import Description, Question, size_of
from ccormine.findings.scatter import Scatter, correlation

CELLS = 24  # along each axis
VALLEY = 0.3  # the most density between two blobs, as a share of the lesser one's peak
MOST_BLOBS, SMALLEST_BLOB, FEWEST_ROWS = 6, 0.08, 10
ROUND = 0.7  # the most |r| within a blob: a tighter one is a piece of a line
APART = 2.2  # on each axis: the sd between the blobs over that within
LEAST_GAIN = 0.04


def describe(question: Question) -> Description | None:
    scatter = max(question.ways, key=lambda way: way.y.name)
    x, y = scatter.x, scatter.y
    if (
        min(x.level_count, y.level_count) < 20
        or x.is_tied
        or y.is_tied
        or scatter.whole_gain < LEAST_GAIN / 2
    ):
        return None
    if x.pile() is not None or y.pile() is not None:
        return None
    blobs = blobs_of(scatter)
    sizes = np.bincount(blobs)
    large = np.flatnonzero(sizes >= max(SMALLEST_BLOB * scatter.n, FEWEST_ROWS))
    if not 2 <= len(large) <= MOST_BLOBS or sizes[large].sum() < 0.92 * scatter.n:
        return None
    if max(abs(correlation(x.drawn[blobs == b], y.drawn[blobs == b])) for b in large) > ROUND:
        return None
    for side in (x, y):
        within = side.drawn - (np.bincount(blobs, side.drawn) / sizes.clip(1))[blobs]
        if side.drawn.std() < APART * within.std():
            return None
    gain = scatter.gain_of_parts(scatter.tables_of(blobs))
    if gain < LEAST_GAIN or not scatter.is_beyond_chance(gain):
        return None
    centres = sorted(
        (float(np.median(x.values[blobs == b])), float(np.median(y.values[blobs == b])))
        for b in large
    )
    places = [f"({x.variable.about(across)}; {y.variable.about(up)})" for across, up in centres]
    text = (
        f"{x.name} and {y.name} fall into {len(large)} separate clusters, around "
        f"{wording.joined(places)}."
    )
    return Description("clusters", x.variable, y.variable, text, gain, size_of(gain))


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
    return np.unique(hills[cells], return_inverse=True)[1]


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
