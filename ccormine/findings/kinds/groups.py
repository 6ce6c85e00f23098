"""groups and reversal: another column parts the rows into plain trends or blobs."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.description import Description, Question, size_of
from ccormine.findings.kinds.group_sentences import (
    CLEAR_RHO,
    FEWEST_IN_A_GROUP,
    SMALLEST_GROUP,
    Level,
    groups_text,
    levels_of,
    reversal_text,
)
from ccormine.findings.scatter import Scatter, Side
from ccormine.findings.typical import has_course
from ccormine.findings.variables import Variable
from ccormine.tables.cells.categories import MOST_LEVELS

LEAST_COVER = 0.85  # of the rows, that are in groups large enough to fit
# Shares of a side's variance that the groups hold: at a fixed value of the other side, to be
# worth a fit and to be bands whatever else the shape is, and outright, to be blobs.
PARTED, BANDS, BLOBS = 0.3, 0.7, 0.35
# A column that only stands in for one side leaves the other's variance alone at a fixed value.
NO_STAND_IN = 0.12
FORKED, LEAST_FORK_GAIN = 0.6, 0.1  # as PARTED, for two branches that are no plain trends
APART, APART_SIZE = 0.65, 0.65  # the share of both sides' values that separate blobs hold
TWO_HILLS = 0.85
TIGHT_RHO = 0.65
MOST_FITTED = 3
LEAST_GAIN = 0.025
PER_LEVEL = 0.03  # of the gain is given up for each level, so that the coarser grouping wins


class Parting(NamedTuple):
    splitter: Variable
    tables: Floats  # each level's counts on the grid
    at_fixed: tuple[
        float, float
    ]  # its share of the variance of x at a fixed y, and of y at a fixed x
    outright: tuple[float, float]  # of x and of y

    @property
    def promise(self) -> float:
        if min(self.outright) >= BLOBS:
            return max(*self.at_fixed, *self.outright)
        return max(self.at_fixed) if max(self.at_fixed) >= PARTED else 0.0


def describe(question: Question) -> Description | None:
    scatter = question.scatter
    if min(scatter.x.level_count, scatter.y.level_count) < 7:
        return None
    names = scatter.x.variable.scale.name, scatter.y.variable.scale.name
    splitters = [splitter for splitter in question.splitters if splitter.scale.name not in names]
    partings = partings_by(scatter, splitters) if splitters else []
    partings.sort(key=lambda p: -round(p.promise, 9))
    found = filter(None, (grouped(question, parting) for parting in partings[:MOST_FITTED]))
    # Splitters come with text first, which wins a tie.
    return max(found, key=lambda description: round(description.gain, 6), default=None)


def partings_by(scatter: Scatter, splitters: list[Variable]) -> list[Parting]:
    """Those that are worth a fit. All splitters' levels are counted in one stack of tables."""
    counts = [len(splitter.distinct) for splitter in splitters]
    tables = np.concatenate(
        [
            scatter.tables_of(splitter.codes[scatter.rows], count + 1)[:count]
            for splitter, count in zip(splitters, counts, strict=True)
        ]
    )
    is_large = tables.sum(axis=(1, 2)) >= max(FEWEST_IN_A_GROUP, SMALLEST_GROUP * scatter.n / 3)
    tables, owners = tables[is_large], np.arange(len(splitters)).repeat(counts)[is_large]
    belongs = (owners == np.arange(len(splitters))[:, None]) * 1.0
    covers = belongs @ tables.sum(axis=(1, 2)) >= LEAST_COVER * scatter.n
    if not len(usable := np.flatnonzero(covers & (belongs.sum(axis=1) >= 2))):
        return []
    shares = [variance_shares(own, belongs[usable]) for own in (tables.swapaxes(1, 2), tables)]
    partings = (
        Parting(splitters[place], tables[owners == place], tuple(at_fixed), tuple(outright))
        for place, (at_fixed, outright) in zip(usable, np.transpose(shares).tolist(), strict=True)
    )
    return [parting for parting in partings if parting.promise]


def variance_shares(tables: Floats, belongs: Floats) -> tuple[Floats, Floats]:
    """The share of the variance of y's ranks that each splitter holds: at a fixed x, and outright.

    `belongs` is 1 where a table is one of a splitter's levels, shaped (splitter, table).
    """
    margins = belongs @ tables.sum(axis=1)
    n = margins.sum(axis=1)
    ranks = (margins.cumsum(axis=1) - margins / 2) / n[:, None] - 0.5
    counts, sums = tables.sum(axis=2), (tables @ (belongs.T @ ranks)[:, :, None])[..., 0]
    total = np.vecdot(margins, ranks**2)

    def left(some_sums: Floats, some_counts: Floats, owners: Floats) -> Floats:
        """The variance within these cells."""
        within = total - owners @ (some_sums**2 / np.maximum(some_counts, 1)).sum(axis=1)
        return np.maximum(within, 1e-12) / np.maximum(n - owners @ (some_counts > 0).sum(axis=1), 1)

    by_x = left(belongs @ sums, belongs @ counts, np.eye(len(belongs)))
    by_level = left(sums.sum(axis=1)[:, None], counts.sum(axis=1)[:, None], belongs)
    return 1 - left(sums, counts, belongs) / by_x, 1 - by_level * n / np.maximum(total, 1e-12)


def grouped(question: Question, parting: Parting) -> Description | None:
    scatter, splitter = question.scatter, parting.splitter
    if is_recoded(scatter, scatter.x, splitter) or is_recoded(scatter, scatter.y, splitter):
        return None
    # y is the side that the groups part more.
    way = max(question.ways, key=lambda w: (round(parting.at_fixed[w.y is scatter.y], 9), w.y.name))
    of_y = way.y is scatter.y
    if len(levels := levels_of(way, splitter)) < 2:
        return None
    gain = scatter.gain_of_parts(parting.tables)
    # The shape may be sure although this account of it is not, as one of many that were tried.
    is_shaping = gain >= LEAST_GAIN and (
        scatter.is_beyond_chance(gain) or has_course(scatter) or has_course(scatter.turned())
    )
    is_label = splitter.is_unordered or len(splitter.distinct) == 2
    size, text = size_of(gain), ""
    if is_reversed(way, levels) and (is_shaping or is_label):
        way = max(question.ways, key=lambda w: (w.y.level_count, w.y.name))
        gain, size = max(gain, scatter.whole_gain), max(size, abs(way.rho))
        shape, text = "reversal", reversal_text(way, splitter, levels)
    elif (parting.at_fixed[of_y] >= BANDS and way.x.variable.is_time) or are_apart(
        way, splitter, levels
    ):
        shape, gain = "groups", max(gain, scatter.whole_gain)
        size = max(size_of(gain), APART_SIZE)
    elif opening := opening_text(way, parting, parting.at_fixed[of_y]):
        shape, gain = "groups", max(gain, scatter.whole_gain)
        size, text = size_of(gain), opening
    elif is_shaping and not is_stand_in(scatter, parting, levels):
        shape = "groups"
    else:
        return None
    text = text or groups_text(way, splitter, levels, parting.outright[not of_y])
    gain *= 1 - PER_LEVEL * len(parting.tables)
    return Description(
        shape, way.x.variable, way.y.variable, text, gain, size, None, splitter, splitter
    )


def is_recoded(scatter: Scatter, side: Side, splitter: Variable) -> bool:
    """Whether the levels are only this side's values, or stretches of them with no gap between."""
    codes = splitter.codes[scatter.rows]
    known = codes < len(splitter.distinct)
    codes, drawn = codes[known], side.drawn[known]
    lows, highs = np.full(len(splitter.distinct), np.inf), np.full(len(splitter.distinct), -np.inf)
    np.minimum.at(lows, codes, drawn)
    np.maximum.at(highs, codes, drawn)
    used = np.flatnonzero(np.isfinite(lows))
    order = used[np.lexsort((highs[used], lows[used]))]
    gaps = lows[order][1:] - highs[order][:-1]
    if gaps.min() < 0:
        return False
    # Two blobs may touch. Any cut of one hill or of an even spread holds less of its variance.
    are_blobs = len(used) == 2 and share_of_values(scatter, side, splitter) >= TWO_HILLS
    is_cut = gaps.max() < 0.05 and not are_blobs
    return bool(is_cut or side.level_count <= MOST_LEVELS)


def mean_slope(levels: list[Level]) -> float:
    return sum(level.rho * level.size for level in levels) / sum(level.size for level in levels)


def share_of_values(scatter: Scatter, side: Side, splitter: Variable) -> float:
    """The share of the side's variance, on its axis, that the levels hold."""
    codes = splitter.codes[scatter.rows]
    known = codes < len(splitter.distinct)
    codes, drawn = codes[known], side.drawn[known]
    means = np.bincount(codes, drawn) / np.bincount(codes).clip(1)
    return float(means[codes].var() / (drawn.var() or 1))


def are_apart(scatter: Scatter, splitter: Variable, levels: list[Level]) -> bool:
    """Whether a few groups are separate blobs, which hold most of the variance of both sides."""
    is_label = bool(splitter.levels) or len(splitter.distinct) == 2
    if not is_label or len(levels) > 3 or abs(mean_slope(levels)) >= 2 * CLEAR_RHO:
        return False
    return all(share_of_values(scatter, side, splitter) >= APART for side in (scatter.x, scatter.y))


def opening_text(scatter: Scatter, parting: Parting, at_fixed_x: float) -> str | None:
    """The sentence, if two groups are alike at one end of x and far apart at the other."""
    x, y, splitter, whole = scatter.x, scatter.y, parting.splitter, scatter.whole_gain
    if len(splitter.distinct) != 2 or at_fixed_x < FORKED or whole < LEAST_FORK_GAIN:
        return None
    codes, bins = splitter.codes[scatter.rows], x.bins(12)
    counts, sums = (
        np.array([np.bincount(bins, (codes == code) * v) for code in (0, 1)])
        for v in (1.0, y.ranks)
    )
    if counts.min() < 3 or not scatter.is_beyond_chance(whole, scatter.freedom):
        return None
    gaps = np.abs(np.diff(sums / counts, axis=0)[0])
    is_open = gaps > gaps.max() / 3
    if np.count_nonzero(np.diff(is_open)) != 1 or gaps.min() > gaps.max() / 8:
        return None
    at = x.variable.rounded(x.values[is_open[bins] == is_open[-1]].min())
    apart = (x.values >= at) == is_open[-1]
    places = [
        (
            f"{y.variable.about(float(np.median(y.values[apart & (codes == code)])))} for "
            f"{splitter.said(value)}"
        )
        for code, value in enumerate(splitter.distinct)
    ]
    where = (
        f"is {x.variable.said(at)} or more" if is_open[-1] else f"is below {x.variable.said(at)}"
    )
    return (
        f"{splitter.name} parts the rows where {x.name} {where}: there {y.name} is typically "
        f"{places[0]}, and {places[1]}."
    )


def is_stand_in(scatter: Scatter, parting: Parting, levels: list[Level]) -> bool:
    """Whether it adds nothing to one side, as work adds nothing to age, or to a plain trend."""
    if abs(scatter.rho) >= TIGHT_RHO and mean_slope(levels) * np.sign(scatter.rho) >= CLEAR_RHO:
        is_offset = mean_slope(levels) * np.sign(scatter.rho) >= abs(scatter.rho) + 0.1
        return not is_offset
    nearer = int(parting.outright[1] > parting.outright[0])
    are_blobs = min(parting.outright) >= BLOBS and max(abs(level.rho) for level in levels) < 0.6
    # Two levels hold more of a side's variance than any cut of an even spread only if it has a gap.
    share = levels[0].size / scatter.n
    of_values = share_of_values(scatter, (scatter.x, scatter.y)[nearer], parting.splitter)
    has_gap = len(levels) == 2 and of_values >= max(3 * share * (1 - share), 0.5)
    return parting.at_fixed[1 - nearer] < NO_STAND_IN and not (are_blobs or has_gap)


def is_reversed(scatter: Scatter, levels: list[Level]) -> bool:
    sizes = np.array([level.size for level in levels])
    against = -np.sign(scatter.rho) * np.array([level.rho for level in levels])
    is_against = against.min() > 0.05 and against @ sizes / sizes.sum() >= CLEAR_RHO
    is_sure = against @ sizes / np.sqrt(sizes.sum() * scatter.design_effect) >= 4
    return bool(abs(scatter.rho) >= 0.15 and is_against and is_sure)
