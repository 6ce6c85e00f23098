"""A scan from start to end."""

import contextlib
import copy
import itertools
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccormine.errors import OptionError
from ccormine.jobs import precompile, spans
from ccormine.jobs.estimate import Estimate, estimate, timed_sample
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
from ccormine.mining.plan import Plan
from ccormine.mining.preparation import Job, prepare_job
from ccormine.mining.ranking import Ranking, concatenate
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Task
from ccormine.mining.shortlist import exact_shortlist
from ccormine.mining.spill import Spill
from ccormine.options import Request, Running
from ccormine.tables.reading import read_tables
from ccormine.tables.table import Table

# A row that waits is scored twice. That pays if all measures cost so many times the first ones.
RATIO_FOR_A_FILTER, RATIO_FOR_A_STREAM = 3, 8
PIECES_FINISHED_AT_A_TIME = 64
CAPTIONS_TIMED = 20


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
    is_streamed: bool = False  # to a reader that may stop early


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
    blind_spots = announce(job, task, observer)
    with contextlib.ExitStack() as stack:
        kernels, threads = kernels_of(job, task), running.thread_count
        stack.enter_context(precompile.compiling_in_background(kernels, most_rows(job), threads))
        if request.filters.screen:
            job = with_screen(job, request, observer)
        identity = identify(job, task, request) if running.checkpoint or running.shard else {}
        scorer = stack.enter_context(scorer_for(job, identity, running, observer))
        first = highlights_task(job, task, display.has_buried) if display.highlights else task
        ranking, is_finished = rank(scorer, first, task, running, spill, display.is_streamed)
        observer.record(pairs=ranking.tally.scored)
        result = Result(job.subject, options, task.filters, ranking, identity=identity)
        result.row_warnings, result.blind_spots = job.row_warnings, blind_spots
        if not is_finished:
            rows = scorer.finish_in_order(ranking, task)
            result.finishing = stack.enter_context(contextlib.closing(rows))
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


def announce(job: Job, task: Task, observer: Observer) -> list[str]:
    """Say what should be known before any pair is scored. Returns the columns that Ccor misses."""
    for warning in job.row_warnings.values():
        observer.warn(warning)
    if blind_spots := job.blind_spots(task.options) if task.gives_p else []:
        observer.warn(blind_warning(blind_spots))
    note_unranked(job, task.options, observer)
    if job.uneven_time and not task.options.series:
        observer.warn(
            f"lags count rows, but by {quoted(job.uneven_time)} the rows skip steps or are out "
            f"of order. Give {option('time', job.uneven_time)}, or {option('series', True)} to "
            "count rows."
        )
    if job.reversed_by:
        observer.skip(f"The newest row comes first, so lags go by {quoted(job.reversed_by)}.")
    return blind_spots


def estimate_scan(
    job: Job, request: Request, form: str, display: Display, observer: Observer
) -> tuple[Estimate, str]:
    """What the scan would cost from here on, and the options that would shorten it."""
    task, running = (
        Task(request.options, request.options.shown_measures, request.filters),
        request.running,
    )
    announce(job, task, observer)
    with on_compile(observer.compiling):
        job = with_screen(job, request, observer) if request.filters.screen else job
        wanted = wanted_spans(job.plan, running)
        pairs = spans.size(wanted)
        first = first_pass(job, task, pairs, running, is_streamed=False)
        sample = timed_sample(job, job.plan, wanted, first, running.thread_count)
        result = Result(job.subject, task.options, task.filters, sample.ranking)
        seconds, size = cost_of_a_plot(result, job, display) if display.has_captions else (0, 0)
        cost = estimate(job, pairs, sample, task, running, form)
    plots = min(display.pictures, cost.results)
    cost = cost._replace(seconds=cost.seconds + plots * seconds, disk=cost.disk + plots * size)
    return cost, first.advice(pairs)


def cost_of_a_plot(result: Result, job: Job, display: Display) -> tuple[float, int]:
    """The seconds to describe one of the first pairs for a report, and the bytes of its points."""
    from ccormine.findings.captions import add_captions

    if not len(rows := result.ranking.candidates(CAPTIONS_TIMED)):
        return 0, 0
    points = points_for_each(display.pictures)
    result.pictures = dict(pictures_of(rows, job, result.options.seed, points))
    add_captions(result, job, rows[:1])  # the first one loads code
    started = time.perf_counter()
    add_captions(result, job, rows)
    size = sum(picture.points.nbytes for picture in result.pictures.values())
    return (time.perf_counter() - started) / len(rows), size // len(rows)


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


def wanted_spans(plan: Plan, running: Running) -> list[range]:
    return spans.shard_spans(plan.total, *running.shard) if running.shard else [range(plan.total)]


def rank(
    scorer: Scorer,
    task: Task,
    asked: Task,
    running: Running,
    spill: Spill | None,
    is_streamed: bool,
) -> tuple[Ranking, bool]:
    """The ranking, and whether its rows have all their measures, which a stream's may lack.

    `asked` has the measures that will be shown, and the number of pairs.
    """
    job, observer, wanted = scorer.job, scorer.observer, wanted_spans(scorer.job.plan, running)
    is_streamed = is_streamed and not (running.checkpoint or running.shard)
    first = first_pass(job, task, spans.size(wanted), running, is_streamed)
    counts = dict.fromkeys(asked.measures, asked.filters.top)
    counts |= dict.fromkeys(first.measures, spans.size(wanted))
    warn_of_cost(most_rows(job), {n: c for n, c in counts.items() if c}, task.options, observer)
    ranking = scorer.score("Scoring", job.plan, wanted, first, spill)
    if not running.shard:
        check_tally(ranking.tally, task.options, observer)
    if first.measures == task.measures:
        return ranking, True
    if not task.filters.top:
        later = dict.fromkeys(set(task.measures) - set(first.measures), ranking.count_passing())
        warn_of_cost(most_rows(job), dict(sorted(later.items())), task.options, observer)
    if is_streamed and not task.filters.top:
        return ranking, False
    pieces = rows_to_finish(ranking, is_whole=not running.shard)
    return ranking.with_rows(task.measures, (scorer.finish(rows, task) for rows in pieces)), True


def first_pass(job: Job, task: Task, pairs: int, running: Running, is_streamed: bool) -> Task:
    """The task for all pairs. Measures that decide nothing wait, if few rows may need them."""
    first, filters = replace(task, measures=task.first_measures), task.filters
    if set(first.measures) == set(task.measures) or filters.top >= pairs:
        return task
    if filters.top:
        return first
    if running.checkpoint:
        from ccormine.jobs.checkpoint import has_pieces

        if has_pieces(running.checkpoint, job.plan, task):  # an earlier release began it so
            return task
    ratio = sum(task.costs(job.data)) / sum(first.costs(job.data))
    if filters.fdr is not None or filters.min_score is not None:
        return first if ratio >= RATIO_FOR_A_FILTER else task
    return first if is_streamed and ratio >= RATIO_FOR_A_STREAM else task


def rows_to_finish(ranking: Ranking, is_whole: bool) -> Iterator[Rows]:
    """The same pieces on every run, so that a checkpoint finds them again.

    A shard cannot know q, so it finishes every pair that may yet pass --fdr.
    """
    filters = ranking.filters
    if filters.top:
        rows = ranking.rows()
        yield ranking.passing(rows) if is_whole else exact_shortlist(rows, filters)
        return
    source = copy.copy(ranking)
    source.filters = filters if is_whole else replace(filters, fdr=None)
    pieces = source.in_order()
    while some := list(itertools.islice(pieces, PIECES_FINISHED_AT_A_TIME)):
        yield concatenate(some)
