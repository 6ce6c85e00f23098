"""From a table and the user's choice of columns to the pairs to score."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import command, option
from ccormine.mining.blind_spots import too_tied
from ccormine.mining.null_models import Group, null_model_for
from ccormine.mining.plan import Plan, plan_pairs
from ccormine.mining.scoring import Data
from ccormine.options import Request, ScoreOptions
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.roles import depth
from ccormine.roles.assignment import Roles, assign_roles
from ccormine.roles.structure import RowStructure, structure_of
from ccormine.roles.time_steps import time_grid, uneven_time
from ccormine.roles.times import falling_time
from ccormine.tables.cells.date_parts import with_date_parts
from ccormine.tables.limits import check_scan
from ccormine.tables.orientation import transposing_advice
from ccormine.tables.pair_list import PlacedPairs, placed_pairs, read_pair_list, scanned_pairs
from ccormine.tables.reshaping.duplicates import drop_duplicates, row_contents
from ccormine.tables.reshaping.groups import split_rows
from ccormine.tables.reshaping.ordering import Ordering
from ccormine.tables.reshaping.pivoting import pivot_hint
from ccormine.tables.selection import Choice, choose_columns, excluded_names
from ccormine.tables.table import Column, Table

FEW_COLUMNS, MOST_JUDGED = 3, 300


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
    table: Table
    choice: Choice
    columns: list[Column]  # that are scanned
    rows: list[Ints]  # of the table, in each group
    groups: list[Group]
    data: Data
    plan: Plan
    structure: RowStructure | None  # that the options do not allow for
    left_out: tuple[str, ...] = ()  # by the user's choice
    depth_warnings: dict[str, str] = field(default_factory=dict)  # by their reason
    uneven_time: str | None = None  # a date that lags should go by, since its steps are no rows
    reversed_by: str | None = None  # the time by which the file has its newest row first
    by: tuple[str, ...] = ()  # the columns that make the groups
    allowed_for: RowStructure | None = None  # what `explore` has found of the rows

    @property
    def row_warnings(self) -> dict[str, str]:
        """Each reason not to trust p, with its warning."""
        warnings = dict(self.depth_warnings)
        if self.structure:
            warnings[self.structure.reason] = self.structure.warning()
        return warnings

    def roles(self, options: ScoreOptions, guesses_units: bool) -> Roles:
        """Of the scanned columns. A target gets none, nor does a count whose depth is taken out."""
        table, places = self.table, self.choice.places
        columns = table.columns
        counts = (p for p in places if options.depth and columns[p].role == "measurement")
        quantities = {*self.choice.targets, *counts, *(p for p in places if columns[p].is_quantity)}
        structure = self.allowed_for
        unit, time = (
            None if name is None else table.find(name)
            for name in (options.unit, options.time or (structure and structure.time))
        )
        return assign_roles(table, places, quantities, unit, time, guesses_units)

    def blind_spots(self, options: ScoreOptions) -> list[str]:
        """The columns that are too tied for the test in use."""
        if options.test == "broad" or (options.test == "score" and options.rank_by == "spearman"):
            return []
        originals = [group.columns for group in self.data.before or ()] or self.data.groups
        is_blind = np.any([too_tied(group, options.bandwidth) for group in originals], axis=0)
        return list(itertools.compress(self.subject.names, is_blind))


def prepare_job(table: Table, request: Request, observer: Observer) -> Job:
    selection, apart = request.selection, request.options.labels + request.options.given
    pairs = None
    if selection.pairs is not None:
        listed = read_pair_list(selection.pairs, set(table.names))
        table = with_date_parts(table, {*listed.x, *listed.y})
        pairs = placed_pairs(listed, table)
    among = pairs and {*pairs.x.tolist(), *pairs.y.tolist()}
    choice = choose_columns(table, selection, observer, apart, among)
    if (
        1 < len(choice.places) <= FEW_COLUMNS
        and not (request.labels or pairs)
        and (hint := pivot_hint(table, sure=True))
    ):
        observer.note(f"Hint: {hint}")
    if advice := transposing_advice(table):
        observer.warn(advice)
    return job_of(table, choice, request, observer, pairs)


def job_of(
    table: Table,
    choice: Choice,
    request: Request,
    observer: Observer,
    pairs: PlacedPairs | None = None,
) -> Job:
    options, by = request.options, request.selection.by
    labelled = (
        split_rows(table, by, options.min_n, observer) if by else {"": np.arange(table.height)}
    )
    ordering = Ordering(table, options, observer)
    labelled = ordering.arrange_groups(labelled)
    reversed_by = None
    if options.lags and options.time is None:  # nothing else depends on which way time runs
        reversed_by = falling_time(table, list(labelled.values()), ordering.units)
    if reversed_by:
        labelled = {label: some[::-1] for label, some in labelled.items()}
    rows = list(labelled.values())

    check_scan(table.name, sum(map(len, rows)), len(choice.places), max(map(len, rows)))
    places, threads = choice.places, request.running.thread_count
    is_run = bool(places) and places == list(range(places[0], places[-1] + 1))  # needs no copy
    values = table.values[places[0] : places[-1] + 1] if is_run else table.values[places]
    parts = (values[:, some] for some in rows) if request.labels or reversed_by else [values]
    if options.confounders:
        from ccormine.mining.given import Confounders

        confounders = Confounders(table, options, threads, observer)
        choice, groups, determined = confounders.adjusted(choice, parts, labelled, ordering)
    else:
        groups = [
            Group(sort_columns(part, threads), ordering.order_of(some), threads=threads)
            for part, some in zip(parts, rows, strict=True)
        ]
        determined = np.zeros((len(rows), len(places)), np.bool_)

    if options.lags:
        time = None if options.time is None else table.columns[table.find(options.time)]
        groups = [group._replace(grid=time_grid(group.order, time, options)) for group in groups]

    columns = [table.columns[place] for place in choice.places]
    names, labels = [column.name for column in columns], list(labelled) if by else []
    plan = (
        plan_of_list(table, choice, labels, pairs, observer)
        if pairs
        else plan_for(table, choice, len(rows))
    )
    is_category = np.array([column.kind == "category" for column in columns])
    data = Data(
        [group.columns for group in groups],
        [null_model_for(options, group, is_category) for group in groups],
        plan.partners,
        is_category,
        determined,
        [group.adjustment.before for group in groups if group.adjustment] or None,
    )
    structure = None
    if not (options.has_dependent_rows or options.independent):
        # A --given column may account for how rows are correlated. Their depth does not.
        mids, judged = [group.mid for group in data.groups], slice(None)
        if data.before and not options.given:
            judged = slice(0, None, len(names) // MOST_JUDGED + 1)
            mids = [sort_columns(group.values[judged]).mid for group in data.before]
        # A table that is sorted by some category is no worse for that.
        is_judged = ~data.is_category[judged] | data.is_category[judged].all()
        mids = mids if is_judged.all() else [mid[is_judged] for mid in mids]
        shown = list(itertools.compress(names[judged], is_judged))
        structure = structure_of(table, shown, list(zip(rows, mids, strict=True)))
    if options.confounders:
        columns = [Column(name, "remainder") for name in names]
    subject = Subject(table.name, table.height, names, labels, choice.skipped)
    left_out = tuple(excluded_names(table.names, request.selection, Observer()))
    job = Job(subject, table, choice, columns, rows, groups, data, plan, structure, left_out)
    job.reversed_by, job.by = reversed_by, tuple(by)
    job.depth_warnings = depth.log_ratio_warnings(table, options)
    if depth.is_overlooked(table, options):
        job.depth_warnings = {depth.REASON: depth.warning()}
    if options.lags and options.time is None:
        job.uneven_time = uneven_time(table, rows, ordering.units)
    return job


def plan_for(table: Table, choice: Choice, groups: int) -> Plan:
    first_table, width = None, len(choice.places)
    # What is known of the rows belongs to neither of two tables, and goes with both.
    roles = {table.columns[place].role for place in choice.targets}
    if table.first_table is not None and (not roles or "measurement" in roles):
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


def plan_of_list(
    table: Table, choice: Choice, groups: list[str], pairs: PlacedPairs, observer: Observer
) -> Plan:
    group, x, y = scanned_pairs(pairs, choice.places, groups, len(table.columns), observer)
    targets = np.searchsorted(choice.places, choice.targets)
    kept = np.isin(x, targets) | np.isin(y, targets) | (not len(targets))
    if not kept.any():
        raise CcormineError(f"no pair in {pairs.source.name} has the {option('target')}. Drop one.")
    return plan_pairs(len(choice.places)).only(group[kept], x[kept], y[kept])


def allowing_for_structure(job: Job, request: Request, observer: Observer) -> tuple[Job, Request]:
    """The job and the request with the options that its rows call for, which the user is told.

    A time or a unit stays among the scanned columns, since what goes with it is worth finding.
    """
    while structure := job.structure:
        observer.skip(structure.applied())
        table, choice = job.table, job.choice
        if structure.kind == "duplicates":
            table = drop_duplicates(table, row_contents(table))
        else:
            request = replace(request, options=replace(request.options, **structure.options))
        job = replace(job_of(table, choice, request, Observer()), allowed_for=structure)
    return job, request
