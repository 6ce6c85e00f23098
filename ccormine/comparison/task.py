"""Test each pair of a chunk for a difference, on the same path as a scan's chunks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Flags, Floats, Ints, Singles
from ccormine.comparison.sides import Sides
from ccormine.evidence import contrasts
from ccormine.evidence.contrasts import FEATURES, SCORE, Blocks, Ranked, new_work
from ccormine.evidence.fdr import counts_by_bin
from ccormine.messages.spelling import option
from ccormine.mining.plan import MOST_SCREENED_IN_A_CHUNK, Chunk, Plan
from ccormine.mining.scored import OVERVIEW_BINS, Partial, Tally, row_type
from ccormine.mining.scoring import Data, Task
from ccormine.mining.shortlist import shortlist
from ccormine.pairs.sorted_columns import SortedColumns, sort_columns

MOST_LEVELS = 8  # of a category, whose relations are compared: the commonest
MOST_TESTED, MOST_ROWS_OF_PRODUCTS = 2, 10_000  # levels or pairs of levels, and rows of a side
SCREENED_WIDTH = 100  # columns, from which matrix products pay
NANOSECONDS_PER_ROW, SCREENED_SHARE = 40, 1 / 40
MARGIN = 0.99  # of the screen's threshold, far beyond the error of 32-bit products


class Screen(NamedTuple):
    features: list[NDArray[np.float32]]  # for each side, shaped (feature, partner, row)
    applies: Flags  # to each partner: it has no missing values, and waves


@dataclass(frozen=True, kw_only=True)
class SidesData(Data):
    """`groups` has side a and side b of each comparison. A category is a row for each level."""

    starts: Ints  # each column's first row there, and then their number
    blocks: list[Blocks]
    screens: list[Screen | None]
    promises: list["LevelPromises | None"]  # if there are categories

    def contrast(self, group: int, x: Ints, y: Ints, min_n: int, most: float) -> Floats:
        """As `contrast_pairs`. A category goes by its most telling level (Bonferroni)."""
        of_x, of_y = (self.starts[column + 1] - self.starts[column] for column in (x, y))
        counts = of_x * of_y
        firsts, pair = counts.cumsum() - counts, np.repeat(np.arange(len(x)), counts)
        i, j = np.divmod(np.arange(len(pair)) - firsts[pair], of_y[pair])
        rows = np.array([self.starts[x][pair] + i, self.starts[y][pair] + j])
        if (promises := self.promises[group]) is not None:
            # The exact test is costly, so it gets only the levels whose correlations differ most.
            order = np.lexsort((-promises.of(rows), pair))
            kept = order[np.arange(len(pair)) - firsts[pair] < MOST_TESTED]
            pair, rows = pair[kept], rows[:, kept]
            firsts = pair.searchsorted(np.arange(len(x)))
        ranked, found = self.ranked(group), np.empty((len(pair), 3))
        xs, ys = rows.copy()
        contrasts.contrast_pairs(ranked, xs, ys, min_n, most, new_work(ranked), found)
        if len(pair) > len(x):
            found = found[np.lexsort((found[:, 0], pair))[firsts]]
            found[:, 0] *= counts
            found[found[:, 0] > most, 0] = 1
        return found

    def spearmans(self, group: int, x: Ints, y: Ints) -> Floats:
        ranked, found = self.ranked(group), np.empty((len(x), 3, 2))
        contrasts.spearmans(ranked, self.starts[x], self.starts[y], new_work(ranked), found)
        return found

    def ranked(self, group: int) -> Ranked:
        return Ranked(
            self.groups[2 * group].mid, self.groups[2 * group + 1].mid, self.blocks[group]
        )


def data_of(all_sides: list[Sides], places: list[int], plan: Plan, threads: int) -> SidesData:
    table = all_sides[0].table
    is_category = np.array([table.columns[place].kind == "category" for place in places], np.bool_)
    parts = [
        indicators(table.values[place]) if is_unordered else table.values[place : place + 1]
        for place, is_unordered in zip(places, is_category, strict=True)
    ]
    values, starts = np.concatenate(parts), np.cumsum([0, *map(len, parts)])
    groups, screens = [], list[Screen | None]()
    for sides in all_sides:
        groups += [sort_columns(values[:, sides.rows[half]], threads) for half in sides.halves]
        is_wide = len(places) >= SCREENED_WIDTH
        screens.append(screen_of(groups[-2:], starts[plan.partners]) if is_wide else None)
    blocks, none = [sides.blocks for sides in all_sides], np.zeros((0, 0), np.bool_)
    levels = np.flatnonzero(np.repeat(is_category, np.diff(starts)))
    promises = [
        LevelPromises(groups[at : at + 2], levels) if len(levels) else None
        for at in range(0, len(groups), 2)
    ]
    return SidesData(
        groups,
        [],
        plan.partners,
        is_category,
        none,
        starts=starts,
        blocks=blocks,
        screens=screens,
        promises=promises,
    )


class LevelPromises:
    """By how much each level's correlation with each column differs, from matrix products."""

    def __init__(self, sides: list[SortedColumns], levels: Ints) -> None:
        self.places = np.full(len(sides[0].mid), -1)
        self.places[levels] = np.arange(len(levels))
        a, b = (
            features[SCORE, levels] @ features.transpose(0, 2, 1)
            for features in map(unit_features, sides)
        )
        self.changes = np.abs(a - b).max(axis=0)

    def of(self, rows: Ints) -> Floats:
        """For pairs of rows, shaped (side, pair). It means nothing for two numbers."""
        level, other = np.where(self.places[rows[0]] >= 0, rows, rows[::-1])
        return self.changes[self.places[level], other]


def unit_features(side: SortedColumns) -> Singles:
    """Each column's score and wave on some rows, of length 1. Shaped (feature, column, row)."""
    mid = side.mid[:, :: side.mid.shape[1] // MOST_ROWS_OF_PRODUCTS + 1]
    steps = (mid * (0.5 / (side.sizes[:, None] + 1)) * contrasts.STEPS).astype(np.int64)
    values, present = FEATURES[:2, 0].astype(np.float32).take(steps, axis=1), mid > 0
    values = (
        values
        - (values * present).sum(axis=2, keepdims=True) / present.sum(axis=1, keepdims=True).clip(1)
    ) * present
    return (values / np.linalg.norm(values, axis=2, keepdims=True).clip(1e-3)).astype(np.float32)


def indicators(codes: Floats) -> Floats:
    is_missing = np.isnan(codes)
    counts = np.bincount(codes[~is_missing].astype(np.int64), minlength=1)
    levels = np.argsort(-counts, kind="stable")[: MOST_LEVELS if len(counts) > 2 else 1]
    return np.where(is_missing, np.nan, codes == levels[:, None])


def screen_of(sides: list[SortedColumns], rows: Ints) -> Screen:
    features, applies = [], np.ones(len(rows), np.bool_)
    for side in sides:
        mid = side.mid[rows]
        steps = (mid * (0.5 / (mid.shape[1] + 1)) * contrasts.STEPS).astype(np.int64)
        values = FEATURES[:2, 0].take(steps, axis=1)
        values -= values.mean(axis=2, keepdims=True)
        lengths = np.linalg.norm(values, axis=2, keepdims=True)
        features.append((values / lengths.clip(1e-9)).astype(np.float32))
        low, high = mid.min(axis=1, keepdims=True), mid.max(axis=1, keepdims=True)
        applies &= (low[:, 0] > 0) & ((low < mid) & (mid < high)).any(axis=1)
        applies &= lengths.min(axis=0)[:, 0] > 1e-3
    return Screen(features, applies)


def passing(screen: Screen, chunk: Chunk, partners: Ints, most: float) -> Ints:
    """The chunk's pairs whose Fisher's z could give a p of at most `most`. No other z is larger."""
    from scipy.special import ndtri

    (a, b), x = screen.features, np.argsort(partners)[chunk.x]
    stops = chunk.first + chunk.sizes
    y = np.arange(chunk.first.min(), stops.max())
    span, error = slice(y[0], y[-1] + 1), (1 / (a.shape[2] - 3) + 1 / (b.shape[2] - 3)) ** 0.5
    passes = ~screen.applies[x, None] | ~screen.applies[span]
    for f, g in np.ndindex(2, 2):
        least = float(MARGIN * np.tanh(-ndtri(most * contrasts.SHARES[f + g] / 2) * error))
        r_a, r_b = a[f, x] @ a[g, span].T, b[f, x] @ b[g, span].T
        # The tanh of a difference of Fisher's z is (r_a − r_b) / (1 − r_a·r_b).
        passes |= np.abs(r_a - r_b) >= least * (0.9999 - r_a * r_b)
    return np.flatnonzero(passes[(y >= chunk.first[:, None]) & (y < stops[:, None])])


@dataclass(frozen=True)
class CompareTask(Task):
    """A row's score is the size of its difference. A p above `most` is counted as 1."""

    most: float

    @property
    def identity(self) -> dict[str, Any]:
        return {"command": "compare"}

    def chunks(self, data: Any, plan: Plan, spans: Any) -> Any:
        costs = [
            NANOSECONDS_PER_ROW * (a.mid.shape[1] + b.mid.shape[1])
            * (SCREENED_SHARE + 1 - screen.applies.mean() ** 2 if screen else 1)
            for a, b, screen in zip(data.groups[::2], data.groups[1::2], data.screens, strict=True)
        ]  # fmt: skip
        return plan.chunks(spans, costs, MOST_SCREENED_IN_A_CHUNK)

    def advice(self, pairs: int) -> str:
        return f"To shorten it, take fewer pairs ({option('target')}, {option('include')})."

    def score_otherwise(self, data: Any, chunk: Chunk) -> Partial:
        screen, which = data.screens[chunk.group], np.arange(len(chunk.span))
        if screen and self.most < 1:
            which = passing(screen, chunk, data.partners, self.most)
        x, y = chunk.some_pairs(data.partners, which)
        found = data.contrast(chunk.group, x, y, self.options.min_n, self.most)
        rows = np.zeros(len(x), row_type(self.measures))
        rows["group"], rows["x"], rows["y"] = chunk.group, x, y
        rows["p"], rows["score"], rows["is_shape"] = found.T
        rows = rows[~np.isnan(rows["p"])]
        others = len(chunk.span) - len(x)
        tally = Tally(scored=len(rows) + others, too_few_rows=len(x) - len(rows))
        overview = np.zeros((OVERVIEW_BINS, OVERVIEW_BINS), np.int64)
        histogram = counts_by_bin(rows["p"], ones=others)
        return Partial(shortlist(rows, self.filters), tally, *histogram, overview)
