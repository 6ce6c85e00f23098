"""The distinct shapes in a table."""

from dataclasses import replace

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import choosing
from ccormine.findings.chance_shapes import chance_shapes
from ccormine.findings.description import Description
from ccormine.findings.explaining import explanation
from ccormine.findings.exploration import Exploration, leak_text
from ccormine.findings.folding import Finding, Member
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.rules.of_job import rules_of
from ccormine.findings.search import SEARCHED, Search
from ccormine.findings.tasks import STRONG_EXCESS, ExploreTask, level_among
from ccormine.kernels.cache import on_compile
from ccormine.measures.registry import BEFORE
from ccormine.messages.observer import Observer, Recorder
from ccormine.messages.spelling import option
from ccormine.mining.pictures import key_of
from ccormine.mining.preparation import Job, allowing_for_structure, job_of, prepare_job
from ccormine.mining.ranking import concatenate
from ccormine.mining.result import Result
from ccormine.mining.rows import depth
from ccormine.mining.scoring import PAIRS_WORTH_A_SCREEN, Task
from ccormine.mining.shortlist import in_rank_order
from ccormine.options import Filters, Request, ScoreOptions
from ccormine.pipeline.scan import load_table, run_scan

LONG_NANOSECONDS = 120e9  # of one core
MOST_CANDIDATES = 20_000
TRENDS_NAMED = 3


def run_explore(request: Request, observer: Observer) -> Exploration:
    observer = recorder = Recorder(observer)
    options = replace(request.options, measures=("ccor",), rank_by="ccor", test="broad")
    request = replace(request, options=options)
    job, request = job_to_explore(request, observer)
    options, top, level = request.options, request.filters.top, level_among(job.plan.total)
    screen = request.filters.screen
    if screen is None and top and not options.lags and (screen := is_long(job, options)):
        observer.skip(
            "A long job, so only the pairs that look promising are scored "
            f"({option('screen', True)}). To score all, give {option('screen', False)}."
        )
    filters = Filters(MOST_CANDIDATES if top else 0, screen=screen)
    measures = tuple(name for name in options.shown_measures if name != BEFORE)
    task = ExploreTask(options, measures, filters, level, job.plan.total <= SEARCHED)
    # The screen looks for the head of a ranking by excess.
    screening = replace(
        request, options=replace(options, rank_by="excess"), filters=Filters(screen=screen)
    )
    with run_scan(job, screening, observer, task=task) as result, on_compile(observer.compiling):
        leading = concatenate(
            [in_rank_order(result.ranking.rows()), in_rank_order(result.ranking.buried_pairs)]
        )
        rules = rules_of(job, leading, observer)
        for rule in filter(rules.leaks, rules.rules):
            observer.warn(leak_text(rule))
        found = explored(result, Search(job, options, level, rules), rules, top, observer)
    return replace(found, warnings=recorder.warnings)


def job_to_explore(request: Request, observer: Observer) -> tuple[Job, Request]:
    """Lags come last, so that they go by any time and units that the rows turn out to have."""
    table, lags = load_table(request, observer), request.options.lags
    if is_uneven := depth.is_overlooked(table, request.options):
        observer.skip(depth.applied())
    options = replace(request.options, depth=is_uneven or bool(request.options.depth))
    request = replace(request, options=options)
    unlagged = with_lags(request, 0)
    if not lags or unlagged.options.has_dependent_rows:
        return allowing_for_structure(prepare_job(table, request, observer), request, observer)
    job = prepare_job(table, unlagged, observer)
    job, unlagged = allowing_for_structure(job, unlagged, observer)
    request = with_lags(unlagged, lags)
    lagged = job_of(job.table, job.choice, request, Observer())
    return replace(lagged, allowed_for=job.allowed_for), request


def with_lags(request: Request, lags: int) -> Request:
    return replace(request, options=replace(request.options, lags=lags))


def is_long(job: Job, options: ScoreOptions) -> bool:
    """Whether a full scan would be long, by an estimate that is the same on every machine."""
    cost = np.mean(Task(options, options.shown_measures, Filters()).costs(job.data))
    return job.plan.total >= PAIRS_WORTH_A_SCREEN and bool(
        cost * job.plan.total >= LONG_NANOSECONDS
    )


def explored(
    result: Result, search: Search, rules: RuleBook, top: int, observer: Observer
) -> Exploration:
    rows, options = search.unexplained(result.ranking.rows()), result.options
    stands_out = result.ranking.q_of(rows) <= NOISE_LEVEL
    chance, bands = list[Finding](), list[Member]()
    if options.has_dependent_rows:
        chance, bands = chance_shapes(search, rows[~stands_out & (rows["score"] >= STRONG_EXCESS)])
    findings, has_more = search.findings(rows[stands_out], top, observer, bands)
    if not options.has_dependent_rows:  # where they do, time or the unit explains everything
        for finding in findings:
            finding.explained_by = explanation(search.likeness, finding.leader)
    trends = [] if findings else strongest_trends(result, search)
    return Exploration(result, search, findings, has_more, chance, rules, trends)


def strongest_trends(result: Result, search: Search) -> list[Description]:
    rows = search.unexplained(result.ranking.buried_pairs)
    rows = search.in_order(rows[result.ranking.q_of(rows) <= NOISE_LEVEL])[:TRENDS_NAMED]
    trends = []
    for group, x, y in map(key_of, rows):
        describer = search.describer(group)
        way = describer.question(describer.scatter(x, y)).ways[0]
        trends.append(choosing.plain_trend(way))
    return list(filter(None, trends))
