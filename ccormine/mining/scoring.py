"""Score a chunk. Threads, shards and Dask workers all come here."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.fdr import bins_of
from ccormine.evidence.plain_clouds import beyond_luck, plain_clouds
from ccormine.evidence.significance import p_values
from ccormine.measures.registry import MEASURES, computed_for
from ccormine.mining.plan import Chunk
from ccormine.mining.scored import Partial, Rows, Tally, overview_of, row_type
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters, ScoreOptions
from ccormine.pairs.alignment import batches
from ccormine.pairs.sorted_columns import SortedColumns, count_common_rows

ALIGNING_NANOSECONDS = 8  # for each row


@dataclass(frozen=True)
class Data:
    """What a worker needs once."""

    groups: list[SortedColumns]
    partners: Ints
    is_category: Flags  # for each column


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

    def costs(self, data: Data) -> list[float]:
        """Rough nanoseconds for a pair, in each group."""
        return [self.cost(max(int(group.sizes.mean()), 2)) for group in data.groups]

    def advice(self) -> str:
        """The options that would shorten the work."""
        deciding = self.options.deciding_measures
        if extra := [name for name in self.measures if name not in deciding]:
            fewer = f"--measures {self.options.ranked_measure} leaves out {', '.join(extra)}"
            return f"To shorten it, {fewer}, and --top N computes those for N pairs only."
        return "To shorten it, take fewer pairs (--target, --include) or more machines (--shard)."

    def cost(self, n: int) -> float:
        measures = sum(MEASURES[name].cost(n, self.options.settings) for name in self.measures)
        return 200 + ALIGNING_NANOSECONDS * n + measures


def score_chunk(data: Data, task: Task, chunk: Chunk) -> Partial:
    options, columns = task.options, data.groups[chunk.group]
    x, y = chunk.pairs(data.partners)
    n = count_common_rows(columns, x, y)
    enough = n >= options.min_n
    tally = Tally(too_few_rows=int((~enough).sum()), most_rows=int(n.max()))
    x, y, n = x[enough], y[enough], n[enough]

    varying, scores = measure_pairs(columns, x, y, n, task)
    unordered = data.is_category[x] | data.is_category[y]
    for name, values in scores.items():
        if MEASURES[name].needs_order:
            values[unordered] = np.nan
    if task.needs_clouds:
        clouds = plain_clouds(n, scores["spearman"], options.bandwidth)
        scores["excess"] = scores["ccor"] - clouds.mean
    scores["score"] = ranking_score(scores, unordered, options)
    scored = ~np.isnan(scores["score"] + scores["ccor"])
    tally.scored, tally.constant = int(scored.sum()), int((~varying).sum())
    tally.undefined = len(x) - tally.scored - tally.constant

    rows: Rows = np.empty(tally.scored, row_type(task.measures))
    rows["group"] = chunk.group
    scores |= {"x": x, "y": y, "n": n}
    for name in ("x", "y", "n", "score", *task.measures):
        rows[name] = scores[name][scored]
    ccor = scores["ccor"][scored]
    rows["p"] = p = p_values(ccor, n[scored], options.settings.bandwidth)
    p_bins, p_counts = np.unique(bins_of(p), return_counts=True)
    overview = overview_of(ccor, rows[options.rho])
    shapely = None
    if luck := task.filters.luck or task.aside:
        lucky = beyond_luck(scores["ccor"], clouds, luck)[scored]
        shapely = rows[lucky]
        shapely["score"] = scores["excess"][scored][lucky]
    if task.filters.luck and shapely is not None:
        rows, shapely = shapely, None
    return Partial(shortlist(rows, task.filters), tally, p_bins, p_counts, overview, shapely)


def measure_pairs(
    columns: SortedColumns, x: Ints, y: Ints, n: Ints, task: Task
) -> tuple[Flags, dict[str, Any]]:
    """Which pairs have two varying sides, and their scores by measure."""
    settings = task.options.settings
    names = computed_for([*task.measures, *["excess"] * task.needs_clouds])
    varying = np.zeros(len(x), np.bool_)
    scores = {name: np.full(len(x), np.nan) for name in names}
    for pairs, batch in batches(columns, x, y, n, settings.seed):
        varying[pairs] = True
        for name, values in scores.items():
            values[pairs] = MEASURES[name].load()(batch, settings)
    return varying, scores


def ranking_score(scores: dict[str, Floats], unordered: Flags, options: ScoreOptions) -> Floats:
    name = options.ranked_measure
    score = np.abs(scores[name]) if MEASURES[name].signed else scores[name]
    score = score - np.abs(scores[options.rho]) if options.rank_by != name else score
    return np.where(unordered, scores["excess" if name == "excess" else "ccor"], score)
