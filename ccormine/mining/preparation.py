"""From a table and the user's choice of columns to the pairs to score."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.evidence.null_model import NullModel
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import command
from ccormine.mining.dependent_rows import dependent_row_warnings
from ccormine.mining.null_models import null_model_for
from ccormine.mining.plan import Plan, plan_pairs
from ccormine.mining.scoring import Data
from ccormine.options import Request, ScoreOptions
from ccormine.pairs.sorted_columns import sort_columns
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
    row_warnings: dict[str, str]  # see `dependent_row_warnings`
    rows: list[Ints]  # of the table, in each group
    units: list[Ints]  # of those rows, numbered from 0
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
    groups = split_rows(table, by, options.min_n, observer) if by else {"": np.arange(table.height)}
    ordering = Ordering(table, options.time, options.unit, observer)
    groups = ordering.arrange_groups(groups)
    rows, units = list(groups.values()), list(map(ordering.unit_numbers, groups.values()))

    check_scan(table.name, sum(map(len, rows)), len(choice.places), max(map(len, rows)))
    is_whole = choice.places == list(range(len(table.columns)))
    values = table.values if is_whole else table.values[choice.places]
    parts = (values[:, some] for some in rows) if request.labels else [values]
    sorted_groups = [sort_columns(part, request.running.thread_count) for part in parts]
    before, models = None, [NullModel()] * len(rows)
    determined = np.zeros((len(rows), len(choice.places)), np.bool_)
    if options.given:
        from ccormine.mining.given import adjusted

        choice, before, sorted_groups, models, determined = adjusted(
            table, choice, sorted_groups, groups, options, observer
        )
    models = list(map(functools.partial(null_model_for, options), sorted_groups, units, models))

    columns = [table.columns[place] for place in choice.places]
    plan = plan_for(table, choice, len(rows))
    is_category = np.array([column.kind == "category" for column in columns])
    data = Data(sorted_groups, models, plan.partners, is_category, determined, before)
    if options.given:
        columns = [Column(column.name, "remainder") for column in columns]
    is_told = options.has_dependent_rows or options.independent
    row_warnings = {} if is_told else dependent_row_warnings(table, data.groups)
    names = [column.name for column in columns]
    subject = Subject(table.name, table.height, names, list(groups) if by else [], choice.skipped)
    unscanned = {name for name, _ in choice.skipped}
    texts = [c for c in table.columns if c.kind == "text" and c.name in unscanned]
    return Job(subject, columns, data, plan, row_warnings, rows, units, texts)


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
        remedy = pivot_hint(table) or f"{command('columns')} shows how each was read."
        raise CcormineError(f"{lack}. {remedy}")
    return plan


def with_null_models(job: Job, options: ScoreOptions) -> Job:
    """A job of independent rows, as these options would have made it."""
    data, model_for = job.data, functools.partial(null_model_for, options)
    models = list(map(model_for, data.groups, job.units, data.null_models))
    return replace(job, data=replace(data, null_models=models), row_warnings={})
