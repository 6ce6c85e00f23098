"""What a scan's ranking buries, and `explore` would tell of."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.tasks import HintingTask, level_among, scored_by
from ccormine.findings.thresholds import STRONG_EXCESS
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Measured, Task
from ccormine.mining.shortlist import in_rank_order
from ccormine.options import Request

if TYPE_CHECKING:
    from ccormine.findings.finding import Finding

MOST_HINTS, MOST_TRIED = 3, 30


@dataclass(frozen=True)
class TargetTask(Task):
    """A scan that also keeps the pairs with the highest Ccor, which a score less |ρ| buries."""

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        return scored_by(rows, rows["ccor"] * (rows["p"] <= NOISE_LEVEL))


def buries_strongest(request: Request) -> bool:
    """Whether the user asks what goes with a target, and the score takes off |ρ|."""
    options = request.options
    return bool(request.selection.target) and options.rank_by != options.ranked_measure


def scan_task(job: Job, request: Request, wants_shapes: bool, hides_noise: bool) -> Task:
    """The task of the `scan` command, which feeds `strongest_pair` or `buried_findings`."""
    options = request.options
    common = options, options.shown_measures, request.filters
    if buries_strongest(request):
        return TargetTask(*common, hides_noise=hides_noise)
    # A checkpoint may be resumed by a run that wants them. Among dependent rows, excess misleads.
    wants_shapes = wants_shapes or bool(request.running.checkpoint)
    if wants_shapes and not (job.row_warnings or options.has_dependent_rows):
        return HintingTask(*common, level_among(job.plan.total), hides_noise=hides_noise)
    return Task(*common, hides_noise=hides_noise)


def strongest_pair(result: Result) -> np.void | None:
    """After a `TargetTask`, the row with the highest Ccor among those that stand out."""
    rows = result.ranking.buried_pairs
    rows = rows[result.ranking.q_of(rows) <= NOISE_LEVEL]
    return rows[rows["ccor"].argmax()] if len(rows) else None


def buried_findings(result: Result, job: Job) -> "list[Finding]":
    """The findings of which a scan's result has no pair."""
    ranking, rows = result.ranking, result.ranking.buried_pairs
    rows = rows[(rows["score"] >= STRONG_EXCESS) & (ranking.q_of(rows) <= NOISE_LEVEL)]
    if not ranking.filters.top:
        return []
    shown = {
        key
        for g, x, y in map(key_of, ranking.passing(ranking.rows()))
        for key in ((g, x, y), (g, y, x))
    }
    if shown.issuperset(map(key_of, rows)):
        return []
    from ccormine.findings.search import shapes_among

    names = job.subject.names
    told = {(group, names[x], names[y]) for group, x, y in shown}
    buried = (
        finding
        for finding in shapes_among(in_rank_order(rows)[:MOST_TRIED], result, job)
        if all((finding.group, m.x.scale.name, m.y.scale.name) not in told for m in finding.members)
    )
    return list(buried)[:MOST_HINTS]
