"""fork, cross and ring: at a fixed x, y lies in two places with little between."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings import wording
from ccormine.findings.description import Description, Question, size_of
from ccormine.findings.scatter import Scatter

ROWS_IN_A_STRIP, FEWEST_STRIPS, MOST_STRIPS = 20, 5, 20
# The distance between the two parts over the sum of their sds: 1.3 if normal, 1.7 if even.
APART = 2.4
SMALLER_PART = 0.08  # of a strip, at least
LEAST_COVER = 0.35  # of the rows, that lie in parted strips
IN_THE_GAP = 0.08  # of a strip's rows, at most
LEAST_GAIN = 0.08


class Strips(NamedTuple):
    """Strips of x, each cut in two where that leaves least variance of y (Otsu)."""

    scatter: Scatter
    borders: Floats  # the least and the most x of each
    is_parted: Flags
    distances: Floats  # between the parts' means
    apartness: Floats
    ranges: Floats
    cover: float


def describe(question: Question) -> Description | None:
    scatter = question.scatter
    gain = scatter.whole_gain
    # The strips are a second test, so this one need not allow for all the grid's cells.
    if gain < LEAST_GAIN or not scatter.is_beyond_chance(gain, scatter.freedom / 4):
        return None
    tried = [strips for way in question.ways if (strips := strips_of(way))]
    tried.sort(
        key=lambda s: (
            -round(s.cover * np.median(s.apartness[s.is_parted]) ** 0.5, 9),
            s.scatter.x.name,
        )
    )
    for kind, sentence in (("ring", ring_text), ("cross", cross_text), ("fork", fork_text)):
        for strips in tried:
            if text := sentence(strips):
                x, y = strips.scatter.x.variable, strips.scatter.y.variable
                return Description(kind, x, y, text, gain, size_of(gain))
    return None


def strips_of(scatter: Scatter) -> Strips | None:
    x, y = scatter.x, scatter.y
    if y.is_tied or y.level_count < 20 or x.level_count < 2 * FEWEST_STRIPS or x.is_tied:
        return None
    pile = y.pile()
    kept = np.ones(scatter.n, np.bool_) if pile is None else y.values != pile
    strips = x.bins(min(max(scatter.n // ROWS_IN_A_STRIP, FEWEST_STRIPS), MOST_STRIPS))[kept]
    order = np.lexsort((y.values[kept], strips))
    ends = np.cumsum(np.bincount(strips))[:-1]
    across, *scales = (np.split(v[kept][order], ends) for v in (x.values, y.scaled, y.drawn))
    if min(map(len, across)) < 10:
        return None
    cuts = np.array(
        [[parted(strip) for strip in scale] for scale in scales[: 1 + y.variable.is_skewed]]
    )
    apartness, distances = max(cuts, key=lambda own: (own[:, 0] >= APART).sum()).T
    is_parted = apartness >= APART
    cover = float(is_parted @ list(map(len, across)) / scatter.n)
    # One strip may part by luck, but its neighbours would not.
    if cover < LEAST_COVER or (is_parted[1:] & is_parted[:-1]).sum() < 2:
        return None
    borders = np.array([(strip.min(), strip.max()) for strip in across])
    ranges = np.array([np.ptp(np.quantile(strip, [0.05, 0.95])) for strip in scales[0]])
    return Strips(scatter, borders, is_parted, distances, apartness, ranges, cover)


def best_cut(ordered: Floats) -> int:
    """How many values lie below the cut."""
    n = len(ordered)
    fewest = max(2, round(SMALLER_PART * n))
    below = np.arange(fewest, n - fewest + 1)
    sums = np.cumsum(ordered - ordered.mean())[below - 1]
    return int(below[np.argmax(sums**2 / (below * (n - below)))])


def parted(ordered: Floats) -> tuple[float, float]:
    """How far apart the two parts are: in their sds, and outright."""
    lower, upper = np.split(ordered, [best_cut(ordered)])
    distance = upper.mean() - lower.mean()
    return distance / (lower.std(ddof=1) + upper.std(ddof=1) + 0.01), distance


def gap_text(strips: Strips, among: Flags) -> str | None:
    """Where the parts of these strips lie clearest apart, in words."""
    x, y = strips.scatter.x, strips.scatter.y
    merit = strips.apartness.clip(max=2 * APART) * strips.distances * (strips.is_parted & among)
    for strip in np.argsort(-merit, kind="stable")[: min(3, np.count_nonzero(merit))]:
        start, stop = map(x.variable.rounded, strips.borders[strip])
        values = np.sort(y.values[(x.values >= start) & (x.values <= stop)])
        if len(values) < 10 or start == stop:
            continue
        parts = np.split(values, [best_cut(y.clipped(values, y.ends))])
        low, high = (y.variable.rounded(float(np.median(part))) for part in parts)
        if (
            np.mean(np.abs(values - (low + high) / 2) < (high - low) / 6) <= IN_THE_GAP
            and low < high
        ):
            return (
                f"where {x.name} is {x.variable.said(start)} to {x.variable.said(stop)}, it is "
                f"near {y.variable.said(low)} or near {y.variable.said(high)}"
            )
    return None


def thirds(strips: Strips) -> tuple[Flags, Flags, Flags]:
    place = (np.arange(len(strips.borders)) + 0.5) / len(strips.borders)
    return place < 1 / 3, (place >= 1 / 3) & (place <= 2 / 3), place > 2 / 3


def fork_text(strips: Strips) -> str | None:
    gap = gap_text(strips, strips.is_parted)
    x, y = strips.scatter.x, strips.scatter.y
    return gap and f"{y.name} follows two branches along {x.name}: {gap}, and seldom between."


def cross_text(strips: Strips) -> str | None:
    left, _, right = thirds(strips)
    ranges, is_parted = strips.ranges, strips.is_parted
    waist = int((ranges[:-2] + 2 * ranges[1:-1] + ranges[2:]).argmin()) + 1
    left, right = left & (np.arange(len(left)) < waist), right & (np.arange(len(left)) > waist)
    for side in (left, right):
        if is_parted[side].mean() < 0.5 or ranges[side].max() < 2.2 * ranges[waist]:
            return None
    x, y = strips.scatter.x, strips.scatter.y
    if not (gap := gap_text(strips, left | right)):
        return None
    meeting = x.variable.about(strips.borders[waist].mean())
    return f"{y.name} follows {x.name} along two lines that cross near {meeting}: {gap}."


def ring_text(strips: Strips) -> str | None:
    _, middle, _ = thirds(strips)
    widest = strips.distances[middle].max()
    if strips.is_parted[middle].mean() < 0.6 or strips.distances[[0, -1]].max() > 0.7 * widest:
        return None
    sides, inside, spans = (
        (strips.scatter.x, strips.scatter.y),
        np.ones(strips.scatter.n, np.bool_),
        [],
    )
    for side in sides:
        low, high = (side.variable.rounded(np.interp(t, [0, 1], side.ends)) for t in (1 / 3, 2 / 3))
        inside = inside & (side.values >= low) & (side.values <= high)
        spans.append(f"{side.name} from {side.variable.said(low)} to {side.variable.said(high)}")
    # The rows must go all the way round the middle.
    angles = np.arctan2(sides[1].scaled - 0.5, sides[0].scaled - 0.5)
    sectors = np.histogram(angles, 8, (-np.pi, np.pi))[0] / len(angles)
    if (share := float(np.mean(inside))) > 0.02 or sectors.min() < 0.03:
        return None
    few = f"{wording.percent(share)} of the rows have" if share else "no row has"
    return (
        f"{sides[1].name} and {sides[0].name} lie around an empty middle: {few} both "
        f"{' and '.join(spans)}."
    )
