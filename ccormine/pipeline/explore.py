"""The distinct shapes in a table."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.explaining import explanation
from ccormine.findings.folding import Finding, Folder
from ccormine.findings.likeness import Likeness
from ccormine.findings.slow import STRONG_EXCESS, Sieve
from ccormine.findings.splitting import splitter
from ccormine.findings.tasks import ExploreTask, HintingTask, level_among
from ccormine.findings.witnesses import Witnesses
from ccormine.messages.observer import Observer
from ccormine.messages.spelling import option
from ccormine.mining.markers import marker_of
from ccormine.mining.pictures import MOST_POINTS, MOST_POINTS_IN_ALL, key_of, pictures_of
from ccormine.mining.preparation import Job, allowing_for_structure
from ccormine.mining.ranking import concatenate
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import PAIRS_WORTH_A_SCREEN, Task
from ccormine.mining.shortlist import in_rank_order
from ccormine.mining.spill import Spill
from ccormine.options import Filters, Request, ScoreOptions
from ccormine.pipeline.scan import load_job, run_scan

LONG_NANOSECONDS = 120e9  # of one core
MOST_HINTS = 3
MOST_SLOW = 5


@dataclass
class Exploration:
    scan: Result
    findings: list[Finding]
    has_more: bool  # than --top
    slow: list[Finding]  # strong, but within what such rows make by chance

    @property
    def shown(self) -> list[Finding]:
        return [*self.findings, *self.slow]

    @property
    def rows(self) -> Rows:
        return concatenate(
            [self.scan.ranking.rows()[:0], *(row for f in self.shown for row in f.rows)]
        )

    def by_finding(self) -> Iterator[tuple[Finding, list[dict[str, Any]]]]:
        """Each finding with its rows of the frame."""
        rows = self.frame().iter_rows(named=True)
        return ((found, list(itertools.islice(rows, len(found.rows)))) for found in self.shown)

    def frame(self) -> pl.DataFrame:
        """A row for each pair, by finding."""
        subject, findings, rows = self.scan.subject, self.shown, self.rows
        sizes = [len(finding.rows) for finding in findings]

        def repeated(values: list, dtype: type[pl.DataType]) -> pl.Series:
            return pl.Series(values, dtype=dtype).gather(np.repeat(np.arange(len(sizes)), sizes))

        def named(column: str, names: list[str]) -> pl.Series:
            return pl.Series(names, dtype=pl.String).gather(np.array(rows[column]))

        columns = {
            "finding": repeated(
                [*range(1, len(self.findings) + 1), *[None] * len(self.slow)], pl.Int64
            ),
            **({"group": named("group", subject.groups)} if subject.groups else {}),
            "x": named("x", subject.names),
            "y": named("y", subject.names),
            "n": rows["n"].astype(np.int64),
            "shape": pl.Series(
                [s for finding in findings for s in finding.shapes], dtype=pl.String
            ),
            **{name: np.array(rows[name]) for name in ("excess", "ccor", "spearman", "p")},
            "q": self.scan.ranking.q_of(rows),
            "explained_by": repeated([finding.explained_by for finding in findings], pl.String),
            "split_by": repeated([finding.split_by for finding in findings], pl.String),
        }
        return pl.DataFrame(columns, nan_to_null=True)


def run_explore(
    request: Request, observer: Observer, pictures: int = 0, spill: Spill | None = None
) -> Exploration:
    """With `pictures` of so many pairs of each finding."""
    options = replace(request.options, measures=("excess",), rank_by="excess", test="broad")
    request = replace(request, options=options)
    job, request = allowing_for_structure(load_job(request, observer), request, observer)
    options = request.options
    fdr = None if options.has_dependent_rows else NOISE_LEVEL
    screen = request.filters.screen
    if screen is None and request.filters.top and (screen := is_long(job, options)):
        observer.skip(
            "A long job, so only the pairs that look promising are scored "
            f"({option('screen', True)}). To score all, give {option('screen', False)}."
        )
    filters, level = Filters(fdr=fdr, screen=screen), level_among(job.plan.total)
    task = ExploreTask(options, options.shown_measures, filters, level)
    scan, likeness = replace(request, options=options, filters=filters), Likeness(job, options)
    with run_scan(job, scan, observer, spill=spill, task=task) as result:
        folder, sieve = Folder(likeness, request.filters.top), Sieve(job, result, level)
        observer.begin("Naming", result.ranking.kept)
        pieces = result.ranking.in_order()
        folder.fold(sieve.sift(pieces) if options.has_dependent_rows else pieces, observer)
    slow = Folder(likeness, MOST_SLOW).fold([in_rank_order(sieve.slow)], Observer())
    found = Exploration(result, folder.findings, folder.has_more, slow)
    add_third_columns(found.shown, likeness, observer)
    if pictures:
        add_pictures(found.shown, job, options.seed, pictures)
    return found


def is_long(job: Job, options: ScoreOptions) -> bool:
    """By an estimate that is the same on every machine."""
    cost = np.mean(Task(options, options.shown_measures, Filters()).costs(job.data))
    return job.plan.total >= PAIRS_WORTH_A_SCREEN and bool(
        cost * job.plan.total >= LONG_NANOSECONDS
    )


def add_third_columns(findings: list[Finding], likeness: Likeness, observer: Observer) -> None:
    witnesses_in = functools.cache(lambda group: Witnesses(likeness, group))
    observer.begin("Explaining", len(findings), unit="finding")
    for finding in findings:
        group, x, y = key_of(finding.leader)
        witnesses = witnesses_in(group)
        if witness := explanation(witnesses, x, y, float(finding.leader["ccor"])):
            finding.explained_by = witness.column.name
        if witness := splitter(witnesses, x, y, finding.shapes[0]):
            finding.split_by, finding.marker = witness.column.name, marker_of(*witness)
        observer.advance(1)


def add_pictures(findings: list[Finding], job: Job, seed: int, most: int) -> None:
    count = sum(min(len(finding.rows), most) for finding in findings)
    points = min(max(MOST_POINTS_IN_ALL // max(count, 1), 200), MOST_POINTS)
    for finding in findings:
        rows = concatenate(finding.rows[:most])
        taken = dict(pictures_of(rows, job, seed, points, finding.marker))
        finding.pictures = [taken[key_of(row)] for row in rows]


def hinting_task(job: Job, request: Request) -> Task | None:
    """A scan's task that feeds `buried_findings`. Among dependent rows, excess is no guide."""
    options = request.options
    if job.row_warnings or options.has_dependent_rows:
        return None
    level = level_among(job.plan.total)
    return HintingTask(options, options.shown_measures, request.filters, level)


def buried_findings(result: Result, job: Job) -> list[Finding]:
    """Strong shapes of which a scan's result has no pair."""
    rows = in_rank_order(result.ranking.buried_pairs)
    rows = rows[(rows["score"] >= STRONG_EXCESS) & (result.ranking.q_of(rows) <= NOISE_LEVEL)]
    shown = result.ranking.passing(result.ranking.rows())
    keys = set(map(key_of, shown))
    if not result.ranking.filters.top or keys.issuperset(map(key_of, rows)):
        return []
    findings = Folder(Likeness(job, result.options), 5 * MOST_HINTS).fold([rows], Observer())
    return [f for f in findings if not any(key_of(row[0]) in keys for row in f.rows)][:MOST_HINTS]
