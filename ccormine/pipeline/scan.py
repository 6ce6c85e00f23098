"""A scan from start to end."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccormine.errors import OptionError
from ccormine.jobs import precompile, spans
from ccormine.jobs.identity import identify
from ccormine.jobs.scorer import Scorer, scorer_for
from ccormine.kernels.cache import on_compile
from ccormine.measures.registry import computed_for
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import N, option
from ccormine.mining.blind_spots import blind_warning
from ccormine.mining.chance_at_the_head import warn_of_chance
from ccormine.mining.highlights import choose_highlights, highlights_task
from ccormine.mining.notices import check_tally, note_unranked, warn_of_cost
from ccormine.mining.pictures import POINTS_OF_A_THUMBNAIL, pictures_of, points_for_each
from ccormine.mining.preparation import Job, prepare_job
from ccormine.mining.ranking import Ranking
from ccormine.mining.result import Result
from ccormine.mining.scoring import Task
from ccormine.mining.shortlist import exact_shortlist
from ccormine.mining.spill import Spill
from ccormine.options import Request, Running
from ccormine.tables.reading import read_tables
from ccormine.tables.table import Table


def load_job(request: Request, observer: Observer) -> Job:
    return prepare_job(load_table(request, observer), request, observer)


def load_table(request: Request, observer: Observer) -> Table:
    if request.filters.screen and not request.filters.top:
        raise OptionError(
            f"{option('screen', True)} looks for the head of the ranking. Say how long with "
            f"{option('top', N)}."
        )
    if request.filters.screen and request.options.lags:
        raise OptionError(
            f"{option('screen', True)} looks only at lag 0, and would miss what {option('lags')} "
            f"is for. Drop it, and take fewer pairs with {option('target')} or {option('include')}."
        )
    return read_tables(request, observer)


def with_screen(job: Job, request: Request, observer: Observer) -> Job:
    from ccormine.mining.screen.fitting import screened

    with on_compile(observer.compiling):
        return screened(job, request, observer)


class Display(NamedTuple):
    """What a terminal, a report or a part needs of a scan, beside its ranking."""

    pictures: int = 0  # of so many of the first pairs
    highlights: int = 0  # so many pairs that are not alike, in place of the ranking
    has_buried: bool = False  # among its highlights
    has_captions: bool = False
    marks_chance: bool = False


@contextlib.contextmanager
def run_scan(
    job: Job,
    request: Request,
    observer: Observer,
    display: Display = Display(),  # noqa: B008
    spill: Spill | None = None,
    task: Task | None = None,
) -> Iterator[Result]:
    """The result, while its workers and its checkpoint are held. `task` is a scan's if None."""
    task = task or Task(request.options, request.options.shown_measures, request.filters)
    options, running = task.options, request.running
    for warning in job.row_warnings.values():
        observer.warn(warning)
    if blind_spots := job.blind_spots(options) if task.gives_p else []:
        observer.warn(blind_warning(blind_spots))
    note_unranked(job, options, observer)
    if job.uneven_time and not options.series:
        observer.warn(
            f"lags count rows, but by {quoted(job.uneven_time)} the rows skip steps or are out "
            f"of order. Give {option('time', job.uneven_time)}, or {option('series', True)} to "
            "count rows."
        )
    if job.reversed_by:
        observer.skip(f"The newest row comes first, so lags go by {quoted(job.reversed_by)}.")
    with contextlib.ExitStack() as stack:
        kernels, threads = kernels_of(job, task), running.thread_count
        stack.enter_context(precompile.compiling_in_background(kernels, most_rows(job), threads))
        if request.filters.screen:
            job = with_screen(job, request, observer)
        identity = identify(job, task, request) if running.checkpoint or running.shard else {}
        scorer = stack.enter_context(scorer_for(job, identity, running, observer))
        first = highlights_task(job, task, display.has_buried) if display.highlights else task
        ranking = rank(scorer, first, task, running, spill)
        result = Result(job.subject, options, task.filters, ranking, identity=identity)
        result.row_warnings, result.blind_spots = job.row_warnings, blind_spots
        if job.data.screen:
            from ccormine.mining.screen.fitting import sample_weights

            result.sample_weights = sample_weights(job, ranking.all_rows())
        if not running.shard:
            warn_of_chance(result, observer, display.marks_chance)
        if display.highlights:
            found = choose_highlights(ranking, job, task.filters.fdr, display.highlights)
            result.highlights = found.with_rows(scorer.finish(found.drawn_rows, task))
        if display.pictures:
            add_pictures(result, job, display, is_part=bool(running.shard))
        yield result


def add_pictures(result: Result, job: Job, display: Display, is_part: bool) -> None:
    ranking, points = result.ranking, points_for_each(display.pictures)
    if result.highlights:
        rows = result.highlights.drawn_rows
        points = points if display.has_captions else POINTS_OF_A_THUMBNAIL
    else:
        rows = (ranking.candidates if is_part else ranking.leaders)(display.pictures)
    result.pictures = dict(pictures_of(rows, job, result.options.seed, points))
    if display.has_captions:
        from ccormine.findings.captions import add_captions

        add_captions(result, job, rows)


def most_rows(job: Job) -> int:
    """An upper bound on the common rows of any pair."""
    return max(int(np.sort(group.sizes)[-2]) for group in job.data.groups)


def kernels_of(job: Job, task: Task) -> list[str]:
    """What `precompile` should make ready, in the order in which it is needed."""
    names, options = computed_for(task.computed), task.options
    if options.test == "broad" and not (options.has_dependent_rows or options.confounders):
        tied = job.data.groups[0].tied
        names += [precompile.UNTIED_TEST] * bool((~tied).sum() > 1)
        names += [precompile.TIED_TEST] * bool(tied.any())
    return names


def rank(scorer: Scorer, task: Task, asked: Task, running: Running, spill: Spill | None) -> Ranking:
    """`asked` has the measures that will be shown, and the number of pairs."""
    plan = scorer.job.plan
    wanted = spans.shard_spans(plan.total, *running.shard) if running.shard else [range(plan.total)]
    first = first_pass(task, spans.size(wanted))
    later = [name for name in task.measures if name not in first.measures]
    counts = dict.fromkeys(asked.measures, asked.filters.top)
    counts |= dict.fromkeys(first.measures, spans.size(wanted))
    warn_of_cost(most_rows(scorer.job), counts, task.options, scorer.observer)
    ranking = scorer.score("Scoring", plan, wanted, first, spill)
    if not running.shard:
        check_tally(ranking.tally, task.options, scorer.observer)
    if later:
        add_later_measures(ranking, scorer, task, is_whole=not running.shard)
    return ranking


def first_pass(task: Task, pairs: int) -> Task:
    """The task for all pairs. With --top, measures that do not decide the ranking wait."""
    deciding = task.first_measures
    can_wait = 0 < task.filters.top < pairs and set(deciding) != set(task.measures)
    return replace(task, measures=deciding) if can_wait else task


def add_later_measures(ranking: Ranking, scorer: Scorer, task: Task, is_whole: bool) -> None:
    """Score the leaders in full. A shard cannot know q, so it
    finishes every pair that may yet pass --fdr."""
    rows = ranking.rows()
    rows = ranking.passing(rows) if is_whole else exact_shortlist(rows, task.filters)
    ranking.replace_rows(scorer.finish(rows, task))
