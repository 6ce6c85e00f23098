"""Score a chunk. Threads, shards and Dask workers all come here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.adjusted_noise import Widening
from ccormine.evidence.broad.null import broad_p_values
from ccormine.evidence.dependent.design import Design
from ccormine.evidence.dependent.own_noise import OwnNoise, own_noise
from ccormine.evidence.fdr import counts_by_bin
from ccormine.evidence.plain_clouds import Clouds, beyond_luck, plain_clouds
from ccormine.evidence.significance import noises, tail
from ccormine.measures.registry import BEFORE, COLUMNS, MEASURES, computed_for, score_batch
from ccormine.mining.plan import MOST_SCREENED_IN_A_CHUNK, Chunk, Plan
from ccormine.mining.scored import Partial, Rows, Tally, overview_of, row_type
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters, ScoreOptions
from ccormine.pairs.alignment import batches
from ccormine.pairs.sorted_columns import SortedColumns, count_common_rows

if TYPE_CHECKING:
    from ccormine.mining.screen.odds import Screen

ALIGNING_NANOSECONDS = 8  # for each row
STAND_INS = 300  # likewise
SCREENED = 1 / 40  # of a pair's cost is left
SCREEN_PAYS = 1_000_000  # pairs, from which it is advised


@dataclass(frozen=True)
class Data:
    """What a worker needs once."""

    groups: list[SortedColumns]
    partners: Ints
    is_category: Flags  # for each column
    designs: list[Design] | None = None  # of each group, if its rows are not independent
    # With --given, `groups` has what is left.
    before: list[SortedColumns] | None = None
    widenings: list[Widening] | None = None
    screen: "Screen | None" = None


class Pairs(NamedTuple):
    """Of one group."""

    group: int
    x: Ints
    y: Ints
    n: Ints

    def only(self, which: Flags) -> "Pairs":
        return Pairs(self.group, self.x[which], self.y[which], self.n[which])


@dataclass(frozen=True)
class Task:
    """What to do with each chunk."""

    options: ScoreOptions
    measures: tuple[str, ...]
    filters: Filters
    # To keep aside the pairs with most excess, among those beyond this luck. See `Filters`.
    aside: float | None = None

    @property
    def needs_clouds(self) -> bool:
        return "excess" in self.measures or self.aside is not None

    @property
    def computed(self) -> list[str]:
        return [*self.measures, *["excess"] * self.needs_clouds]

    def costs(self, data: Data) -> list[float]:
        """Rough nanoseconds for a pair, in each group."""
        return [self.cost(max(int(group.sizes.mean()), 2)) for group in data.groups]

    def is_screened(self, data: Data) -> bool:
        return bool(self.filters.screen and data.screen)

    def chunks(self, data: Data, plan: Plan, spans: Iterable[range]) -> Iterator[Chunk]:
        if not self.is_screened(data):
            return plan.chunks(spans, self.costs(data))
        costs = [cost * SCREENED for cost in self.costs(data)]
        return plan.chunks(spans, costs, MOST_SCREENED_IN_A_CHUNK)

    def advice(self, pairs: int) -> str:
        """The options that would shorten the work."""
        if pairs >= SCREEN_PAYS and not self.filters.screen:
            options = "--screen" if self.filters.top or self.filters.luck else "--top N --screen"
            return f"To shorten it many times, {options} scores only the pairs that look promising."
        deciding = self.options.deciding_measures
        if extra := [name for name in self.measures if name not in (*deciding, BEFORE)]:
            fewer = f"--measures {self.options.ranked_measure} leaves out {', '.join(extra)}"
            return f"To shorten it, {fewer}, and --top N computes those for N pairs only."
        return "To shorten it, take fewer pairs (--target, --include) or more machines (--shard)."

    def cost(self, n: int) -> float:
        measures = sum(COLUMNS[name].cost(n, self.options.settings) for name in self.measures)
        return (
            200
            + ALIGNING_NANOSECONDS * n
            + measures
            + STAND_INS * n * self.options.has_dependent_rows
        )


def score_chunk(data: Data, task: Task, chunk: Chunk) -> Partial:
    options = task.options
    pairs, tally = pairs_to_score(data, task, chunk)
    varying, scores = measure_pairs(data, pairs, task)
    unordered = data.is_category[pairs.x] | data.is_category[pairs.y]
    for name in computed_for(task.computed):
        if MEASURES[name].needs_order:
            scores[name][unordered] = np.nan
    if task.needs_clouds:
        clouds = plain_clouds(pairs.n, scores["spearman"], options.bandwidth)
        if data.widenings:
            lift = noise_of(data, pairs, options.bandwidth) - noises(pairs.n, options.bandwidth)
            clouds = Clouds(clouds.mean + lift[0], clouds.sd + lift[1], clouds.skew)
        scores["excess"] = scores["ccor"] - np.fmax(clouds.mean, scores.get("noise", 0))
    scores["score"] = ranking_score(scores, unordered, options)
    scored = ~np.isnan(scores["score"] + scores["ccor"])
    tally.scored, tally.constant = int(scored.sum()), int((~varying).sum())
    tally.undefined = len(pairs.n) - tally.scored - tally.constant

    rows: Rows = np.empty(tally.scored, row_type(task.measures))
    rows["group"] = chunk.group
    scores |= {"x": pairs.x, "y": pairs.y, "n": pairs.n}
    if tally.scored < len(scored):
        scores = {name: values[scored] for name, values in scores.items()}
    for name in ("x", "y", "n", "score", *task.measures):
        rows[name] = scores[name]
    ccor = scores["ccor"]
    rows["p"] = p = p_of(data, pairs.only(scored), scores, options)
    p_bins, p_counts = counts_by_bin(p, ones=tally.passed_over)
    overview = overview_of(ccor, rows[options.rho])
    shapely = None
    if luck := task.filters.luck or task.aside:
        lucky = beyond_luck(ccor, Clouds(*(moment[scored] for moment in clouds)), luck)
        shapely = rows[lucky]
        shapely["score"] = scores["excess"][lucky]
    if task.filters.luck and shapely is not None:
        rows, shapely = shapely, None
    return Partial(shortlist(rows, task.filters), tally, p_bins, p_counts, overview, shapely)


def pairs_to_score(data: Data, task: Task, chunk: Chunk) -> tuple[Pairs, Tally]:
    """And a tally of the others."""
    columns = data.groups[chunk.group]
    if data.screen and task.filters.screen:
        which, tally = data.screen.sift(chunk, task.options.seed)
        x, y = chunk.some_pairs(data.partners, which)
        return Pairs(chunk.group, x, y, count_common_rows(columns, x, y)), tally
    x, y = chunk.pairs(data.partners)
    n = count_common_rows(columns, x, y)
    enough = n >= task.options.min_n
    tally = Tally(too_few_rows=int((~enough).sum()), most_rows=int(n.max()))
    return Pairs(chunk.group, x[enough], y[enough], n[enough]), tally


def measure_pairs(data: Data, pairs: Pairs, task: Task) -> tuple[Flags, dict[str, Any]]:
    """Which pairs have two varying sides, and their scores by measure."""
    settings, names = task.options.settings, computed_for(task.computed)
    varying = np.zeros(len(pairs.n), np.bool_)
    more = ["noise", "noise_sd"] if data.designs else ["broad"] * (task.options.test == "broad")
    scores = {name: np.full(len(pairs.n), np.nan) for name in (*names, *more)}
    for some, batch in batches(data.groups[pairs.group], pairs.x, pairs.y, pairs.n, settings.seed):
        varying[some] = True
        for name, values in score_batch(batch, names, settings).items():
            scores[name][some] = values
        if task.options.test == "broad":
            scores["broad"][some] = broad_p_values(batch)
        if data.designs:
            noise = own_noise(batch, scores["ccor"][some], data.designs[pairs.group], settings)
            scores["noise"][some], scores["noise_sd"][some] = noise
    if data.before and BEFORE in task.measures:
        before, scores[BEFORE] = data.before[pairs.group], np.full(len(pairs.n), np.nan)
        for some, batch in batches(before, pairs.x, pairs.y, pairs.n, settings.seed):
            scores[BEFORE][some] = MEASURES["ccor"].load()(batch, settings)
    return varying, scores


def p_of(data: Data, pairs: Pairs, scores: dict[str, Floats], options: ScoreOptions) -> Floats:
    if options.test == "broad":
        return scores["broad"]
    p = tail(scores["ccor"], *noise_of(data, pairs, options.settings.bandwidth))
    if data.designs:
        p = np.maximum(p, OwnNoise(scores["noise"], scores["noise_sd"]).p_values(scores["ccor"]))
    return p


def noise_of(data: Data, pairs: Pairs, bandwidth: float) -> Floats:
    """The mean, sd and skew of Ccor, if the rows are independent and so are the columns."""
    moments = noises(pairs.n, bandwidth)
    if not data.widenings:
        return moments
    sizes = data.groups[pairs.group].sizes
    crowding = pairs.n / sizes[pairs.x] * data.widenings[pairs.group].rows / sizes[pairs.y]
    return data.widenings[pairs.group].applied(moments, crowding)


def ranking_score(scores: dict[str, Floats], unordered: Flags, options: ScoreOptions) -> Floats:
    name = options.ranked_measure
    score = np.abs(scores[name]) if MEASURES[name].signed else scores[name]
    score = score - np.abs(scores[options.rho]) if options.rank_by != name else score
    return np.where(unordered, scores["excess" if name == "excess" else "ccor"], score)
