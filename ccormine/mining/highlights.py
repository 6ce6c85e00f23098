"""The pairs that a person is shown of a scan, when no --top asks for the plain ranking."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.plain_clouds import beyond_cloud
from ccormine.mining.folding import fold
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import Ranking
from ccormine.mining.scored import Rows, row_type
from ccormine.mining.scoring import Measured, Task, only
from ccormine.mining.shortlist import in_rank_order, scored_by, shortlist
from ccormine.options import Filters

CANDIDATES = 2000  # leading pairs, among which repeats are sought and ranks are known
MOST_BURIED_SHOWN, MOST_STRONGEST_SHOWN = 5, 3
STRONGEST_KEPT = 100  # enough to leave three after folding, in most tables
MIN_BURIED_EXCESS = 0.1  # a smaller one cannot be seen in a thumbnail
FAMILY_LEVEL = 0.01  # the chance that a table of plain correlations shows a buried pair


class Highlight(NamedTuple):
    row: np.void
    rank: int | None  # in the whole ranking, from 1, if it is among the candidates
    repeats: Rows  # the later pairs that are like it


class Highlights(NamedTuple):
    leading: list[Highlight]  # beyond chance, or simply the first where p cannot be trusted
    within_chance: list[Highlight]
    buried: list[Highlight]  # bent relations with a slope
    strongest: list[Highlight]  # plain correlations
    counts_all_repeats: bool

    @property
    def drawn_rows(self) -> Rows:
        """Those that are shown with a picture and all the measures."""
        drawn = [*self.leading, *self.within_chance, *self.buried]
        return np.array([pair.row for pair in drawn]) if drawn else np.empty(0, row_type(()))

    def with_rows(self, rows: Rows) -> "Highlights":
        """With these in place of the `drawn_rows`, in whatever order they come."""
        by_pair = {key_of(row): row for row in rows}
        leading, within_chance, buried = (
            [pair._replace(row=by_pair[key_of(pair.row)]) for pair in part] for part in self[:3]
        )
        return self._replace(leading=leading, within_chance=within_chance, buried=buried)


@dataclass(frozen=True)
class HighlightsTask(Task):
    """Keeps the candidates, and beside them the bends and the correlations that a score buries."""

    pairs: int  # in the whole scan, for Bonferroni's correction
    seeks_bends: bool

    @property
    def computed(self) -> tuple[str, ...]:
        return (*self.measures, *["excess"] * self.seeks_bends)

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows | None:
        if not (self.seeks_bends and measured.clouds):
            return None
        excess = measured.scores["excess"]
        some = np.flatnonzero(excess >= MIN_BURIED_EXCESS)
        clouds = only(measured.clouds, some)
        some = some[beyond_cloud(rows["ccor"][some], clouds, FAMILY_LEVEL / self.pairs)]
        return scored_by(rows[some], excess[some])

    def strongest_pairs(self, rows: Rows) -> Rows:
        size = np.abs(rows[self.options.rho])
        # By Hoeffding's bound, independent columns reach this z with a chance below the level.
        least_z = np.sqrt(2 * np.log(2 * self.pairs / NOISE_LEVEL))
        is_beyond_chance = np.arctanh(size.clip(max=1 - 1e-9)) * np.sqrt(rows["n"] - 3) >= least_z
        kept = scored_by(rows, np.where(is_beyond_chance, size, 0))
        return shortlist(kept, Filters(STRONGEST_KEPT))


def highlights_task(job: Job, task: Task, shows_buried: bool) -> HighlightsTask:
    """The same scan, with only the measures that decide the ranking."""
    options, asked = task.options, task.filters
    # An FDR of 1 keeps the leaders both with and without any lower level.
    filters = Filters(CANDIDATES, asked.min_score, 1.0, asked.screen)
    # Among correlated rows, a plain correlation has an excess too.
    has_free_rows = not (job.row_warnings or options.has_dependent_rows)
    seeks_bends = shows_buried and has_free_rows and options.subtracts_rho
    return HighlightsTask(options, task.first_measures, filters, job.plan.total, seeks_bends)


def choose_highlights(ranking: Ranking, job: Job, fdr: float | None, most: int) -> Highlights:
    """Up to `most` pairs that are not alike. With an `fdr`, none that fail it."""
    rows = in_rank_order(ranking.rows())
    ranks = np.arange(1, len(rows) + 1)
    passes = ranking.q_of(rows) <= (NOISE_LEVEL if fdr is None else fdr)
    if job.row_warnings and fdr is None:
        passes = ranks <= CANDIDATES

    def folded(
        some: Rows, count: int, earlier: list[Highlight], ranks: np.ndarray | None = None
    ) -> list[Highlight]:
        shown = np.array([pair.row for pair in earlier], rows.dtype)
        return [
            Highlight(
                some[place],
                int(ranks[place]) if ranks is not None and ranks[place] <= CANDIDATES else None,
                some[repeats],
            )
            for place, repeats in fold(job.data, some, count, shown)
        ]

    leading = folded(rows[passes], most, [], ranks[passes])
    fails = ~passes & (ranks <= CANDIDATES) & (fdr is None)
    buried = folded(in_rank_order(ranking.buried_pairs), MOST_BURIED_SHOWN, leading)
    return Highlights(
        leading,
        folded(rows[fails], most - len(leading), [*leading, *buried], ranks[fails]),
        buried,
        folded(in_rank_order(ranking.strongest_pairs), MOST_STRONGEST_SHOWN, []),
        counts_all_repeats=int(passes.sum()) < CANDIDATES,
    )
