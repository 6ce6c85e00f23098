"""From a table and the user's choice of columns to the pairs to score."""

from dataclasses import dataclass

import numpy as np

from ccormine.errors import CcormineError
from ccormine.mining.columns import sort_columns
from ccormine.mining.plan import Plan, plan_pairs
from ccormine.mining.result import Subject
from ccormine.mining.scoring import Data
from ccormine.observer import Observer
from ccormine.options import Selection
from ccormine.phrases import counted
from ccormine.tables.selection import report_reading, report_skipped, wanted_names
from ccormine.tables.table import Column, Table


@dataclass
class Job:
    subject: Subject
    columns: list[Column]
    data: Data
    plan: Plan


def prepare_job(table: Table, selection: Selection, threads: int, observer: Observer) -> Job:
    names = wanted_names(table.names, selection.include, selection.exclude)
    wanted = [column for column in table.columns if column.name in names]
    report_reading(table, wanted, observer)
    report_skipped(wanted, observer)
    places = [i for i, c in enumerate(table.columns) if c.name in names and not c.skipped]
    if len(places) < 2:
        raise CcormineError(
            f"{table.name} has {counted(len(places), 'column')} to scan, and a pair takes two. "
            "`ccormine columns` shows how each was read."
        )
    columns = [table.columns[i] for i in places]
    values = table.values if len(places) == len(table.columns) else table.values[places]
    plan = plan_pairs(len(columns))
    is_category = np.array([column.kind == "category" for column in columns])
    data = Data([sort_columns(values, threads)], plan.partners, is_category)
    skipped = [(column.name, column.skipped) for column in wanted if column.skipped]
    subject = Subject([table.name], table.height, [column.name for column in columns], skipped)
    return Job(subject, columns, data, plan)
