"""Score a chunk. Threads, shards and Dask workers all come here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.fdr import counts_by_bin
from ccormine.evidence.null_model import Lags, Noise, NullModel
from ccormine.evidence.plain_clouds import Clouds, clouds_beside
from ccormine.measures.registry import BEFORE, COLUMNS, LAG, MEASURES, computed_for, score_batch
from ccormine.messages.spelling import N, option, together
from ccormine.mining.plan import MOST_SCREENED_IN_A_CHUNK, Chunk, Plan
from ccormine.mining.scored import Partial, Rows, Tally, overview_of, row_type
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters, ScoreOptions
from ccormine.pairs.alignment import batches
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import SortedColumns, Unsorted, count_common_rows

if TYPE_CHECKING:
    from ccormine.mining.screen.sampling_rates import Screen

NANOSECONDS_PER_PAIR, ALIGNING_NANOSECONDS_PER_ROW = 200, 8
COST_LEFT_BY_SCREEN = 1 / 40
PAIRS_WORTH_A_SCREEN = 1_000_000
UNRANKED = -np.inf  # the score of a pair of categories, by a measure that needs an order


@dataclass(frozen=True)
class Data:
    """What a worker needs once. Each list has an item for each group."""

    groups: list[SortedColumns]  # with --given, what is left of the columns
    null_models: list[NullModel]
    partners: Ints
    is_category: Flags  # for each column
    determined: Flags  # shaped (group, column): --given leaves nothing of it there
    before: list[Unsorted] | None = None  # the columns without --given
    screen: "Screen | None" = None


class Pairs(NamedTuple):
    """Pairs of columns in one group, with the number of rows that each has in common."""

    group: int
    x: Ints
    y: Ints
    n: Ints


class Measured(NamedTuple):
    """All that is known of some pairs. Numbers are NaN where a pair has none."""

    n: Ints  # the rows that it was scored on
    varying: Flags  # neither side is constant on the common rows
    scores: dict[str, Floats]  # by measure
    noise: Noise
    clouds: Clouds | None  # if `excess` is among the scores


@dataclass(frozen=True)
class Task:
    """What `scan` does with each chunk. Other commands change which rows are kept."""

    options: ScoreOptions
    measures: tuple[str, ...]  # that the rows hold
    filters: Filters
    gives_p: bool = field(default=True, kw_only=True)  # to the user, who should know its limits
    describes: ClassVar[bool] = False  # whether its pairs are then put in words

    @property
    def computed(self) -> tuple[str, ...]:
        """The measures, and any more that it takes to choose the rows."""
        return self.measures

    @property
    def first_measures(self) -> tuple[str, ...]:
        """The measures that every pair needs. With --top, the others wait for the leaders."""
        return self.options.deciding_measures

    @property
    def identity(self) -> dict[str, Any]:
        """What sets its stored work apart from that of a scan with the same options."""
        return {}

    def kept_rows(self, rows: Rows, measured: Measured) -> Rows:
        return shortlist(rows, self.filters)

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows | None:
        """Rows to keep beside the ranking, which the filters may not reach."""
        return None

    def strongest_pairs(self, rows: Rows) -> Rows | None:
        """More such rows, scored by |ρ|. No checkpoint holds them."""
        return None

    def score_otherwise(self, data: Data, chunk: Chunk) -> Partial | None:
        """The chunk's result, for a command whose rows hold something other than measures."""
        return None

    def costs(self, data: Data) -> list[float]:
        """Rough nanoseconds for a pair, in each group."""
        sizes = (max(int(group.sizes.mean()), 2) for group in data.groups)
        return list(map(self.cost, sizes, data.null_models))

    def cost(self, n: int, null_model: NullModel) -> float:
        measures = sum(COLUMNS[name].cost(n, self.options.settings) for name in self.measures)
        per_row = ALIGNING_NANOSECONDS_PER_ROW + null_model.nanoseconds_per_row
        return NANOSECONDS_PER_PAIR + per_row * n + measures

    def chunks(self, data: Data, plan: Plan, spans: Iterable[range]) -> Iterator[Chunk]:
        if not (self.filters.screen and data.screen):
            return plan.chunks(spans, self.costs(data))
        costs = [cost * COST_LEFT_BY_SCREEN for cost in self.costs(data)]
        return plan.chunks(spans, costs, MOST_SCREENED_IN_A_CHUNK)

    @property
    def screening_options(self) -> str:
        return option("screen", True) if self.filters.top else together(top=N, screen=True)

    def advice(self, pairs: int) -> str:
        """The options that would shorten the work."""
        if pairs >= PAIRS_WORTH_A_SCREEN and not (self.filters.screen or self.options.lags):
            return (
                f"To shorten it many times, {self.screening_options} scores only the pairs that "
                "look promising."
            )
        deciding = self.options.deciding_measures
        if extra := [name for name in self.measures if name not in (*deciding, BEFORE, LAG)]:
            return (
                f"To shorten it, {option('measures', self.options.ranked_measure)} leaves out "
                f"{', '.join(extra)}, and {option('top', N)} computes those for N pairs only."
            )
        return (
            f"To shorten it, take fewer pairs ({option('target')}, {option('include')}) or more "
            f"machines ({option('scheduler')})."
        )


def score_chunk(data: Data, task: Task, chunk: Chunk) -> Partial:
    if scored := task.score_otherwise(data, chunk):
        return scored
    pairs, tally = pairs_to_score(data, task, chunk)
    measured = measure_pairs(data, pairs, task)
    scores: dict[str, Any] = {**measured.scores, "p": measured.noise.p}
    scores |= {"x": pairs.x, "y": pairs.y, "n": measured.n}
    has_score = ~np.isnan(scores["score"] + scores["ccor"])
    tally.scored, tally.constant = int(has_score.sum()), int((~measured.varying).sum())
    tally.undefined = len(pairs.n) - tally.scored - tally.constant
    if tally.scored < len(has_score):
        scores, measured = only(scores, has_score), only(measured, has_score)

    rows: Rows = np.empty(tally.scored, row_type(task.measures))
    rows["group"] = chunk.group
    for name in ("x", "y", "n", "score", "p", *task.measures):
        rows[name] = scores[name]
    p_bins, p_counts = counts_by_bin(scores["p"], ones=tally.passed_over)
    overview = overview_of(scores["ccor"], scores[task.options.rho])
    kept, buried = task.kept_rows(rows, measured), task.buried_pairs(rows, measured)
    return Partial(kept, tally, p_bins, p_counts, overview, buried, task.strongest_pairs(rows))


def only(figures: Any, which: Flags | Ints) -> Any:
    """Some of the pairs of an array, or of each array in a dict or a named tuple."""
    if isinstance(figures, dict):
        return {name: only(values, which) for name, values in figures.items()}
    if isinstance(figures, tuple):
        return type(figures)(*(only(values, which) for values in figures))
    return None if figures is None else figures[which]


def pairs_to_score(data: Data, task: Task, chunk: Chunk) -> tuple[Pairs, Tally]:
    """The chunk's pairs that have enough common rows, and a count of those that do not."""
    columns = data.groups[chunk.group]
    if data.screen and task.filters.screen:
        which, tally = data.screen.sift(chunk, task.options.seed)
        x, y = chunk.some_pairs(data.partners, which)
        pairs = Pairs(chunk.group, x, y, count_common_rows(columns, x, y))
    else:
        x, y = chunk.pairs(data.partners)
        n = count_common_rows(columns, x, y)
        enough = n >= task.options.min_n
        tally = Tally(too_few_rows=int((~enough).sum()), most_rows=int(n.max()))
        pairs = Pairs(chunk.group, x[enough], y[enough], n[enough])
    # These have no rows either, but the user has been told the real reason.
    if (determined := data.determined[chunk.group]).any():
        x, y = chunk.pairs(data.partners)
        tally.too_few_rows -= int(np.count_nonzero(determined[x] | determined[y]))
    return pairs, tally


def measure_pairs(data: Data, pairs: Pairs, task: Task) -> Measured:
    settings, names = task.options.settings, computed_for(task.computed)
    null_model, varying = data.null_models[pairs.group], np.zeros(len(pairs.n), np.bool_)
    scores = {name: np.full(len(pairs.n), np.nan) for name in names}
    noise = Noise(*np.full((len(Noise._fields), len(pairs.n)), np.nan))
    lags = null_model.best_lags(pairs.x, pairs.y, prefers_zero=task.describes)
    for some, batch in aligned(data.groups[pairs.group], pairs, lags, settings.seed):
        varying[some], found = True, score_batch(batch, names, settings)
        for name, values in found.items():
            scores[name][some] = values
        for out, values in zip(noise, null_model.noise_of(batch, found, settings), strict=True):
            out[some] = values
    if lags:
        pairs, noise = pairs._replace(n=lags.n), noise._replace(p=np.fmax(lags.p, noise.p))
        scores[LAG] = lags.lag * 1.0
    unordered = data.is_category[pairs.x] | data.is_category[pairs.y]
    for name in names:
        if COLUMNS[name].needs_order:
            scores[name][unordered] = np.nan
    clouds = None
    if "excess" in task.computed:
        clouds = clouds_beside(noise, pairs.n, scores["spearman"], settings.bandwidth)
        scores["excess"] = scores["ccor"] - np.fmax(clouds.mean, noise.surrogate_mean)
    if data.before and BEFORE in task.measures:
        scores[BEFORE] = plain_ccors(data.before[pairs.group].columns, pairs, lags, task.options)
    scores["score"] = ranking_score(scores, unordered, task.options)
    return Measured(pairs.n, varying, scores, noise, clouds)


def aligned(
    columns: SortedColumns, pairs: Pairs, lags: Lags | None, seed: int
) -> Iterator[tuple[Ints, Batch]]:
    if lags is None:
        return batches(columns, pairs.x, pairs.y, pairs.n, seed)
    from ccormine.pairs.shifting import lagged_batches

    return lagged_batches(columns, lags.grid, pairs.x, pairs.y, lags.lag, seed)


def plain_ccors(
    columns: SortedColumns, pairs: Pairs, lags: Lags | None, options: ScoreOptions
) -> Floats:
    out = np.full(len(pairs.n), np.nan)
    for some, batch in aligned(columns, pairs, lags, options.seed):
        out[some] = MEASURES["ccor"].load()(batch, options.settings)
    return out


def ranking_score(scores: dict[str, Floats], unordered: Flags, options: ScoreOptions) -> Floats:
    name = options.ranked_measure
    score = np.abs(scores[name]) if MEASURES[name].signed else scores[name]
    if options.subtracts_rho:
        score = score - np.where(unordered, 0, np.abs(scores[options.rho]))
    return np.where(unordered & MEASURES[name].needs_order, UNRANKED, score)


def corrections_of(data: Data, task: Task) -> set[str]:
    """The corrections that set a job's numbers apart from those of an earlier release."""
    names = {name for model in data.null_models for name in model.corrections}
    if task.describes and task.options.lags:
        names.add("lags: only one that beats lag 0")
    if data.is_category.any() and task.options.ranked_measure not in ("ccor", "excess"):
        names.add("categories: ranked as asked")
    return names
