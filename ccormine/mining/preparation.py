"""From a table and the user's choice of columns to the pairs to score."""

from dataclasses import dataclass

import numpy as np

from ccormine.errors import CcormineError
from ccormine.mining.plan import Plan, plan_pairs
from ccormine.mining.scoring import Data
from ccormine.observer import Observer
from ccormine.options import Request
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.phrases import counted
from ccormine.tables.reshaping.groups import split_rows
from ccormine.tables.selection import choose_columns
from ccormine.tables.table import Column, Table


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


def prepare_job(table: Table, request: Request, observer: Observer) -> Job:
    selection, min_n = request.selection, request.options.min_n
    threads = request.running.thread_count
    choice = choose_columns(table, selection, observer)
    columns = [table.columns[place] for place in choice.places]
    values = table.values if len(columns) == len(table.columns) else table.values[choice.places]
    groups = split_rows(table, selection.by, min_n, observer) if selection.by is not None else {}
    first_table = None
    if table.first_table is not None:
        first_table = sum(place < table.first_table for place in choice.places)

    targets = np.searchsorted(choice.places, choice.targets).tolist()
    plan = plan_pairs(len(columns), len(groups) or 1, targets, first_table)
    if not plan.total:
        lack = f"{table.name} has {counted(len(columns), 'column')} to scan, and a pair takes two"
        if first_table is not None:
            lack = f"{table.name} do not both have a column to scan"
        raise CcormineError(f"{lack}. `ccormine columns` shows how each was read.")

    parts = (values[:, rows] for rows in groups.values()) if groups else [values]
    is_category = np.array([column.kind == "category" for column in columns])
    data = Data([sort_columns(part, threads) for part in parts], plan.partners, is_category)
    names = [column.name for column in columns]
    return Job(
        Subject(table.name, table.height, names, list(groups), choice.skipped), columns, data, plan
    )
