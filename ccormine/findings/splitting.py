"""A column that tells a finding's branches or clusters apart."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.witnesses import Witness, Witnesses
from ccormine.pairs.given.slices import numbered, shares_within
from ccormine.tables.cells.categories import MOST_LEVELS

PARTED = ("fork", "cross")
MAY_BE_PARTED = ("other", "wave", "fan")
# The share of a strip's variance between its two parts. An even spread has 0.75.
TWO_BANDS = 0.8
CONVINCING = 0.85  # on a scale from chance to perfect
ROWS_IN_A_STRIP, MOST_STRIPS, ROWS_FOR_A_LEVEL = 16, 40, 10
MOST_ROWS, MOST_TRIED = 4000, 60


class Branches(NamedTuple):
    """Each strip of x, cut in two where that leaves least variance."""

    strips: Ints
    upper: Flags
    weights: Floats  # of each strip: how far apart its parts are, in ranks
    clarity: float


def splitter(witnesses: Witnesses, x: int, y: int, shape: str) -> Witness | None:
    if shape not in (*PARTED, *MAY_BE_PARTED, "clusters"):
        return None
    present, values = witnesses.rows_of(x, y), witnesses.values
    rows = np.flatnonzero(present)
    rows = rows[np.lexsort((values[y][rows], values[x][rows]))][:: 1 + len(rows) // MOST_ROWS]
    across, up = values[x][rows], values[y][rows]
    ways = [branches_of(across, up), branches_of(up, across)]
    branches = max(ways[: 1 if shape == "fork" else 2], key=lambda way: way.clarity)
    if shape in MAY_BE_PARTED and branches.clarity < TWO_BANDS:
        return None
    usable = witnesses.cover(present)
    usable[[x, y]] = False
    alike = witnesses.alike_to(x) | witnesses.alike_to(y)
    places = np.flatnonzero(usable)
    promise = promise_of(witnesses.mids[np.ix_(places, rows)], branches)
    numbers = set(places[np.argsort(-promise * ~alike[places])[:MOST_TRIED]].tolist())
    scores = {}
    for place in places.tolist():
        column = values[place][rows]
        known = ~np.isnan(column)
        levels = len(np.unique(column[known][:200]))
        if 1 < levels <= min(MOST_LEVELS, known.sum() / ROWS_FOR_A_LEVEL):
            codes = numbered(column[known])
            if shape == "clusters":
                scores[place] = apartness(across[known], up[known], codes) * (not alike[place])
            else:
                scores[place] = separation(level_scores(codes, known, branches), known, branches)
        elif place in numbers and not alike[place] and shape != "clusters":
            scores[place] = separation(column[known], known, branches)

    def merit(place: int) -> tuple[float, bool, str]:
        return (
            -round(scores[place], 6),
            not witnesses[place].is_category,
            witnesses[place].column.name,
        )

    best = min(scores, key=merit, default=None)
    return None if best is None or scores[best] < CONVINCING else witnesses[best]


def branches_of(across: Floats, up: Floats) -> Branches:
    everywhere = np.zeros(len(up), np.int64)
    count = min(max(len(up) // ROWS_IN_A_STRIP, 1), MOST_STRIPS)
    strips = numbered((shares_within(everywhere, across) * count).astype(np.int64))
    ranks, upper = shares_within(everywhere, up), np.zeros(len(up), np.bool_)
    up = up / np.abs(up).max()
    weights, clarities = np.zeros((2, strips.max() + 1))
    for strip in range(len(weights)):
        rows = np.flatnonzero(strips == strip)
        if np.ptp(up[rows]) > 0:
            cut, weights[strip] = best_cut(ranks[rows])
            upper[rows] = ranks[rows] > cut
            clarities[strip] = max(
                best_cut(v)[1] / (v.var() * len(v) or 1) for v in (up[rows], ranks[rows])
            )
    return Branches(strips, upper, weights, float(clarities @ weights / (weights.sum() or 1)))


def best_cut(values: Floats) -> tuple[float, float]:
    """Otsu's: the highest value of the lower part, and the sum of squares between the parts."""
    ordered, below = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1]) * len(values)
    between[ordered[1:] == ordered[:-1]] = 0
    return float(ordered[between.argmax()]), float(between.max())


def contrasts(branches: Branches) -> Floats:
    strips = branches.strips
    return branches.upper - (np.bincount(strips, branches.upper) / np.bincount(strips))[strips]


def promise_of(mids: np.ndarray, branches: Branches) -> Floats:
    """A quick look at every column: how far its ranks differ between the parts of each strip."""
    by_strip = np.eye(len(branches.weights))[branches.strips] * contrasts(branches)[:, None]
    shares = mids / mids.max(axis=1, keepdims=True).clip(1)
    return np.abs(np.where(mids > 0, shares - 0.5, 0) @ by_strip) @ branches.weights


def level_scores(codes: Ints, known: Flags, branches: Branches) -> Floats:
    """For each row, how much its level leans to one branch, whichever is the upper in a strip."""
    table = np.zeros((len(branches.weights), codes.max() + 1))
    np.add.at(table, (branches.strips[known], codes), contrasts(branches)[known])
    roots = np.sqrt(np.bincount(codes))
    leaning = np.linalg.svd(table * np.sqrt(branches.weights)[:, None] / roots)[2][0] / roots
    return leaning[codes]


def separation(values: Floats, known: Flags, branches: Branches) -> float:
    """The mean over the strips of |2·AUC − 1|, for telling the upper part from the lower."""
    used, strips = np.unique(branches.strips[known], return_inverse=True)
    upper, sizes = branches.upper[known], np.bincount(strips)
    above = np.bincount(strips, upper)
    rank_sums = np.bincount(strips, (shares_within(strips, values) - 0.5) * upper) * sizes
    sizes_of_effect = 2 * np.abs(rank_sums) / (above * (sizes - above)).clip(1)
    return float(sizes_of_effect @ branches.weights[used] / (branches.weights.sum() or 1))


def apartness(across: Floats, up: Floats, codes: Ints) -> float:
    """One less Wilks's lambda of the ranks: how little of the scatter is within the levels."""
    ranks = np.array([shares_within(np.zeros_like(codes), values) for values in (across, up)])
    within = [row - (np.bincount(codes, row) / np.bincount(codes))[codes] for row in ranks]
    if min(map(np.var, within)) < 1e-12:  # it is one of the two by another name
        return 0
    return float(1 - np.linalg.det(np.cov(within)) / max(np.linalg.det(np.cov(ranks)), 1e-12))
