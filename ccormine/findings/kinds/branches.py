"""fork, cross and ring: at a fixed x, y lies in two places with little between."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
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
    order, sizes = np.lexsort((y.values[kept], strips)), np.bincount(strips)
    if sizes.min() < 10:
        return None
    scales = [own[kept][order] for own in (y.scaled, y.drawn)[: 1 + y.variable.is_skewed]]
    cuts = (parted(scale, sizes) for scale in scales)
    apartness, distances = max(cuts, key=lambda own: (own[0] >= APART).sum())
    is_parted = apartness >= APART
    cover = float(is_parted @ sizes / scatter.n)
    # One strip may part by luck, but its neighbours would not.
    if cover < LEAST_COVER or (is_parted[1:] & is_parted[:-1]).sum() < 2:
        return None
    across, up = (np.split(own, sizes.cumsum()[:-1]) for own in (x.values[kept][order], scales[0]))
    borders = np.array([(strip.min(), strip.max()) for strip in across])
    ranges = np.array([np.ptp(np.quantile(strip, [0.05, 0.95])) for strip in up])
    return Strips(scatter, borders, is_parted, distances, apartness, ranges, cover)


def best_cuts(ordered: Floats, sizes: Ints) -> Ints:
    """How many values lie below each strip's cut. `ordered` has the strips one after another."""
    starts, strip = sizes.cumsum() - sizes, np.arange(len(sizes)).repeat(sizes)
    n, below = sizes[strip], np.arange(1, len(ordered) + 1) - starts[strip]
    # Each strip's deviations add up to 0, so one running sum does for all.
    sums = (ordered - (np.add.reduceat(ordered, starts) / sizes)[strip]).cumsum()
    is_allowed = np.minimum(below, n - below) >= np.maximum(2, np.rint(SMALLER_PART * n))
    merit = np.where(is_allowed, (sums**2 / np.maximum(below * (n - below), 1)).round(14), -1)
    is_best = merit == np.maximum.reduceat(merit, starts)[strip]
    return np.minimum.reduceat(np.where(is_best, below, n), starts)


def parted(ordered: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """How far apart each strip's two parts are: in their sds, and outright."""
    below = best_cuts(ordered, sizes)
    counts = np.column_stack((below, sizes - below)).ravel()
    part = np.arange(len(counts)).repeat(counts)
    means = np.bincount(part, ordered) / counts
    sds = np.sqrt(np.bincount(part, (ordered - means[part]) ** 2) / (counts - 1))
    distances = means[1::2] - means[::2]
    return distances / (sds[::2] + sds[1::2] + 0.01), distances


def gap_text(strips: Strips, among: Flags) -> str | None:
    """Where the parts of these strips lie clearest apart, in words."""
    x, y = strips.scatter.x, strips.scatter.y
    merit = strips.apartness.clip(max=2 * APART) * strips.distances * (strips.is_parted & among)
    for strip in np.argsort(-merit, kind="stable")[: min(3, np.count_nonzero(merit))]:
        start, stop = map(x.variable.rounded, strips.borders[strip])
        values = np.sort(y.values[(x.values >= start) & (x.values <= stop)])
        if len(values) < 10 or start == stop:
            continue
        parts = np.split(values, best_cuts(y.clipped(values, y.ends), np.array([len(values)])))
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
