"""What is worth saying of a table, or of a target in it."""

from dataclasses import replace

import numpy as np

from ccormine.errors import CcormineError
from ccormine.findings.exploration import Exploration
from ccormine.findings.method import explore
from ccormine.findings.sentences import leak_by_rule
from ccormine.findings.tasks import ExploreTask, level_among
from ccormine.kernels.cache import on_compile
from ccormine.measures.registry import BEFORE
from ccormine.messages.observer import Observer, Recorder
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.mining.preparation import Job, allowing_for_structure, job_of, prepare_job
from ccormine.mining.scoring import PAIRS_WORTH_A_SCREEN, Task
from ccormine.options import Filters, Request, ScoreOptions, min_n_remedy
from ccormine.pipeline.scan import load_table, run_scan
from ccormine.roles import depth
from ccormine.roles.time_steps import uneven_time
from ccormine.tables.cells.categories import admit_all_categories
from ccormine.tables.table import Table

LONG_NANOSECONDS = 120e9  # of one core
MOST_KEPT = 20_000  # pairs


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
    keeps_all = job.plan.total <= MOST_KEPT or bool(job.choice.targets)
    filters = Filters(MOST_KEPT if top and not keeps_all else 0, screen=screen)
    measures = tuple(name for name in options.shown_measures if name != BEFORE)
    # Among correlated rows, excess takes surrogates, and waits for the pairs to be chosen.
    measures += ("excess",) * (not options.has_dependent_rows)
    task = ExploreTask(options, measures, filters, level, keeps_all)
    # The screen looks for the head of a ranking by excess.
    screening = replace(
        request, options=replace(options, rank_by="excess"), filters=Filters(screen=screen)
    )
    with run_scan(job, screening, observer, task=task) as result, on_compile(observer.compiling):
        if coded := [column.name for column in job.columns if column.codes]:
            observer.skip(
                f"Sentences leave out what look like codes for missing values in {listed(coded)}."
            )
        found = explore(job, result, top, observer)
        for rule in filter(found.rules.leaks, found.rules.rules):
            observer.warn(leak_by_rule(rule))
    return replace(found, warnings=recorder.warnings)


def with_categories(table: Table, request: Request) -> Request:
    """Text takes part unasked, unless the user leaves it out, and then it splits nothing either."""
    selection = request.selection
    if not selection.no_categories:
        admit_all_categories(table)
        return request
    named = {table.find(name) for name in (*selection.target, *request.reading.as_category)}
    texts = [
        column.name
        for place, column in enumerate(table.columns)
        if column.kind in ("text", "category") and place not in named
    ]
    return replace(request, selection=replace(selection, exclude=(*selection.exclude, *texts)))


def job_to_explore(request: Request, observer: Observer) -> tuple[Job, Request]:
    """Lags come last, so that they go by any time and units that the rows turn out to have."""
    table, lags = load_table(request, observer), request.options.lags
    request = with_categories(table, request)
    for column in (table.columns[table.find(name)] for name in request.selection.target):
        if 0 < column.n < request.options.min_n <= table.height:
            raise CcormineError(
                f"the target {quoted(column.name)} has a value in only {counted(column.n, 'row')}. "
                f"{min_n_remedy(column.n, 'Choose another target.')}"
            )
    if is_uneven := depth.is_overlooked(table, request.options):
        observer.skip(depth.applied())
    options = replace(request.options, depth=is_uneven or bool(request.options.depth))
    request = replace(request, options=options)
    if lags and not options.series and options.time is None:
        request = with_time_of_lags(table, request, observer)
    unlagged = with_lags(request, 0)
    if not lags or unlagged.options.has_dependent_rows:
        return allowing_for_structure(prepare_job(table, request, observer), request, observer)
    job = prepare_job(table, unlagged, observer)
    job, unlagged = allowing_for_structure(job, unlagged, observer)
    request = with_lags(unlagged, lags)
    lagged = job_of(job.table, job.choice, request, Observer())
    return replace(lagged, allowed_for=job.allowed_for), request


def with_time_of_lags(table: Table, request: Request, observer: Observer) -> Request:
    """Lags go by the table's date, if its steps are not the rows."""
    if request.labels or not (time := uneven_time(table, [np.arange(table.height)], None)):
        return request
    observer.skip(f"Lags go by {quoted(time)}. To count rows, give {option('series', True)}.")
    return replace(request, options=replace(request.options, time=time))


def with_lags(request: Request, lags: int) -> Request:
    return replace(request, options=replace(request.options, lags=lags))


def is_long(job: Job, options: ScoreOptions) -> bool:
    """Whether a full scan would be long, by an estimate that is the same on every machine."""
    cost = np.mean(Task(options, options.shown_measures, Filters()).costs(job.data))
    return job.plan.total >= PAIRS_WORTH_A_SCREEN and bool(
        cost * job.plan.total >= LONG_NANOSECONDS
    )
