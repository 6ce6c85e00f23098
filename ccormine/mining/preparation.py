"""From a table and the user's choice of columns to the pairs to score."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.evidence.adjusted_noise import Widening
from ccormine.evidence.dependent.design import design_of
from ccormine.mining.doubts import doubts_about
from ccormine.mining.plan import Plan, plan_pairs
from ccormine.mining.scoring import Data
from ccormine.observer import Observer
from ccormine.options import Request, ScoreOptions
from ccormine.pairs.sorted_columns import SortedColumns, sort_columns
from ccormine.phrases import counted, listed
from ccormine.tables.limits import check_scan
from ccormine.tables.reshaping.groups import split_rows
from ccormine.tables.reshaping.ordering import Ordering
from ccormine.tables.reshaping.pivoting import pivot_hint
from ccormine.tables.selection import Choice, choose_columns
from ccormine.tables.table import Column, Table

FEW_COLUMNS = 3


@dataclass
class Subject:
    """What was scanned, in plain values."""

    name: str
    rows: int
    names: list[str]  # of the scanned columns
    groups: list[str]  # none without --by
    skipped: list[tuple[str, str]]  # name and reason


@dataclass
class Job:
    subject: Subject
    columns: list[Column]
    data: Data
    plan: Plan
    doubts: dict[str, str]  # see `doubts_about`
    rows: list[Ints]  # of the table, in each group
    texts: list[Column]  # that are not scanned, but may tell of what is


def prepare_job(table: Table, request: Request, observer: Observer) -> Job:
    choice = choose_columns(
        table, request.selection, observer, request.options.labels + request.options.given
    )
    if (
        1 < len(choice.places) <= FEW_COLUMNS
        and not request.labels
        and (hint := pivot_hint(table, sure=True))
    ):
        observer.note(f"Hint: {hint}")
    return job_of(table, choice, request, observer)


def job_of(table: Table, choice: Choice, request: Request, observer: Observer) -> Job:
    options, by = request.options, request.selection.by
    groups = split_rows(table, by, options.min_n, observer) if by else {}
    rows = list(groups.values()) or [np.arange(table.height)]
    ordering = Ordering(table, options.time, options.unit, observer)
    if options.time is not None or options.unit is not None:
        rows = list(map(ordering.arrange, rows))

    check_scan(table.name, sum(map(len, rows)), len(choice.places), max(map(len, rows)))
    is_whole = choice.places == list(range(len(table.columns)))
    values = table.values if is_whole else table.values[choice.places]
    parts = (values[:, some] for some in rows) if request.labels else [values]
    sorted_groups = [sort_columns(part, request.running.thread_count) for part in parts]
    before, widenings = None, None
    if options.given:
        choice, before, sorted_groups, widenings = adjusted(
            table, choice, sorted_groups, rows, options, observer
        )
    columns = [table.columns[place] for place in choice.places]
    plan = plan_for(table, choice, len(rows))
    is_category = np.array([column.kind == "category" for column in columns])
    data, doubts = Data(sorted_groups, plan.partners, is_category, None, before, widenings), {}
    if options.given:
        columns = [Column(column.name, "remainder") for column in columns]
    if options.has_dependent_rows:
        data = with_designs(data, map(ordering.unit_numbers, rows), options.is_timed)
    elif not options.independent:
        doubts = doubts_about(table, data.groups)
    names = [column.name for column in columns]
    subject = Subject(table.name, table.height, names, list(groups), choice.skipped)
    unscanned = {name for name, _ in choice.skipped}
    texts = [c for c in table.columns if c.kind == "text" and c.name in unscanned]
    return Job(subject, columns, data, plan, doubts, rows, texts)


def adjusted(
    table: Table,
    choice: Choice,
    groups: list[SortedColumns],
    rows: list[Ints],
    options: ScoreOptions,
    observer: Observer,
) -> tuple[Choice, list[SortedColumns], list[SortedColumns], list[Widening]]:
    """Less the determined columns: the choice, and each group before, after and its noise."""
    from ccormine.mining.given import Confounders

    confounders = Confounders(table, options, observer)
    lefts = [confounders.take_out(group, some) for group, some in zip(groups, rows, strict=True)]
    confounders.report()
    kept = ~np.all([left.determined for left in lefts], axis=0)
    if gone := np.compress(~kept, choice.places).tolist():
        names, reason = [table.names[p] for p in gone], f"determined by {listed(options.given)}"
        if kept.sum() < 2 or set(gone) & set(choice.targets):
            raise CcormineError(f"{listed(names)}: {reason}, so nothing is left. Change --given.")
        observer.skip(f"Skipped {counted(len(names), 'column')} ({reason}): {listed(names)}.")
        skipped = choice.skipped + [(name, reason) for name in names]
        choice = Choice(np.compress(kept, choice.places).tolist(), choice.targets, skipped)
    before = [
        sort_columns(np.where(np.isnan(left.values), np.nan, group.values)[kept])
        for group, left in zip(groups, lefts, strict=True)
    ]
    after = [sort_columns(left.values[kept]) for left in lefts]
    return choice, before, after, [left.widening for left in lefts]


def plan_for(table: Table, choice: Choice, groups: int) -> Plan:
    first_table, width = None, len(choice.places)
    if table.first_table is not None:
        first_table = sum(place < table.first_table for place in choice.places)
    targets = np.searchsorted(choice.places, choice.targets).tolist()
    plan = plan_pairs(width, groups, targets, first_table)
    if not plan.total:
        lack = f"{table.name} has {counted(width, 'column')} to scan, and a pair takes two"
        if first_table is not None:
            lack = f"{table.name} do not both have a column to scan"
        raise CcormineError(
            f"{lack}. {pivot_hint(table) or '`ccormine columns` shows how each was read.'}"
        )
    return plan


def with_designs(data: Data, units: Iterable[Ints], timed: bool) -> Data:
    designs = [design_of(g.mid, u, timed) for g, u in zip(data.groups, units, strict=True)]
    return replace(data, designs=designs)


def as_series(job: Job) -> Job:
    """The job that --series would have given."""
    units = (np.zeros(group.mid.shape[1], np.int64) for group in job.data.groups)
    return replace(job, data=with_designs(job.data, units, timed=True), doubts={})
