"""Strong shapes that a scan's ranking buries, and `explore` would tell of."""

from typing import TYPE_CHECKING

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.tasks import STRONG_EXCESS, HintingTask, level_among
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scoring import Task
from ccormine.options import Request

if TYPE_CHECKING:
    from ccormine.findings.folding import Finding

MOST_HINTS, MOST_TRIED = 3, 30


def hinting_task(job: Job, request: Request) -> Task | None:
    """A scan's task that feeds `buried_findings`. Among dependent rows, excess is no guide."""
    options = request.options
    if job.row_warnings or options.has_dependent_rows:
        return None
    return HintingTask(
        options, options.shown_measures, request.filters, level_among(job.plan.total)
    )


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
    from ccormine.findings.search import Search

    search = Search(job, result.options, level_among(job.plan.total))
    findings, _ = search.findings(search.in_order(rows)[:MOST_TRIED], MOST_TRIED, Observer())
    buried = (f for f in findings if all((m.group, *m.pair) not in shown for m in f.members))
    return list(buried)[:MOST_HINTS]
