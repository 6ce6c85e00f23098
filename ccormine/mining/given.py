"""--given: from a table's columns to what is left of the others."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.errors import CcormineError
from ccormine.evidence.adjusted_noise import AdjustedColumns, Adjustment, Widening, widening_of
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.mining.null_models import Group
from ccormine.mining.rows.depth import depths_to_take_out
from ccormine.options import FEWEST_ROWS, ScoreOptions
from ccormine.pairs.given.additive import AdditiveAdjuster
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.given.determined import determined
from ccormine.pairs.given.row_order import Keys, row_keys
from ccormine.pairs.given.slices import Given, additive_given, given_of, slices_of
from ccormine.pairs.sorted_columns import SortedColumns, sort_columns
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.selection import Choice, report_reading
from ccormine.tables.table import Column, Table

MOST_CROSSED = 3  # confounders. Few rows are alike in more, so those get an additive fit.


class Left(NamedTuple):
    """What is left of one group's columns."""

    values: Floats  # with gaps where a row or a column could not be adjusted
    determined: Flags
    rows: Ints  # see `Adjustment`
    adjuster: Adjuster | None


class Adjusted(NamedTuple):
    """A job's columns under --given, less those that it determines in every group."""

    choice: Choice
    groups: list[Group]
    determined: Flags  # shaped (group, column)


def adjusted(
    table: Table,
    choice: Choice,
    groups: list[Group],
    rows: dict[str, Ints],
    options: ScoreOptions,
    observer: Observer,
) -> Adjusted:
    confounders = Confounders(table, options, observer)
    lefts = list(map(confounders.take_out, (group.columns for group in groups), rows.values()))
    confounders.report()
    determined = np.array([left.determined for left in lefts])
    kept = determined.sum(axis=0) < len(determined)
    names = np.array(table.names, object)[choice.places]
    reason = f"determined by {listed(options.confounders)}"
    lost_target = set(np.compress(~kept, choice.places)) & set(choice.targets)
    if determined.any() and (lost_target or (~determined).sum(axis=1).max() < 2):
        gone = listed(list(names[determined.any(axis=0)]))
        raise CcormineError(f"{gone}: {reason}, so nothing is left. Change {option('given')}.")
    if gone_names := list(names[~kept]):
        count = counted(len(gone_names), "column")
        observer.skip(f"Skipped {count} ({reason}): {listed(gone_names)}.")
        skipped = choice.skipped + [(name, reason) for name in gone_names]
        choice = Choice(np.compress(kept, choice.places).tolist(), choice.targets, skipped)
    for group, flags in zip(rows, determined & kept, strict=True):
        if flags.any():
            observer.skip(
                f"Skipped {listed(list(names[flags]))} in {quoted(group)} ({reason} there)."
            )
    after = [
        adjusted_group(group, left, kept, options)
        for group, left in zip(groups, lefts, strict=True)
    ]
    return Adjusted(choice, after, determined[:, kept])


def adjusted_group(group: Group, left: Left, kept: Flags, options: ScoreOptions) -> Group:
    before = sort_columns(np.where(np.isnan(left.values), np.nan, group.columns.values)[kept])
    after = sort_columns(left.values[kept])
    widening = widening_of(left.adjuster, options.settings) if left.adjuster else Widening()
    model = AdjustedColumns(widening, after.sizes)
    return Group(after, group.order, model, Adjustment(before, left.rows, left.adjuster))


class Confounders:
    def __init__(self, table: Table, options: ScoreOptions, observer: Observer) -> None:
        self.table, self.options, self.observer = table, options, observer
        # By name, so that the order of the options changes nothing.
        places = sorted(set(map(table.find, options.given)), key=lambda place: table.names[place])
        self.columns = [table.columns[place] for place in places]
        values = [usable_values(table, place) for place in places]
        depths = depths_to_take_out(table) if options.depth else []
        self.columns += [Column("depth") for _ in depths]
        self.values, self.depths = np.array(values + depths), len(depths)
        self.is_text = [column.kind in ("text", "category") for column in self.columns]
        self.lone_rows, self.as_levels = 0, set[str]()
        self.known = np.ones(table.height, np.bool_)
        for column, own in zip(self.columns, self.values, strict=True):
            if lacking := int(np.isnan(own[self.known]).sum()):
                observer.skip(f"Skipped {counted(lacking, 'row')} with no {quoted(column.name)}.")
                self.known &= ~np.isnan(own)

    @functools.cached_property
    def keys(self) -> Keys:
        places = [p for p, column in enumerate(self.table.columns) if column.role != "depth"]
        return row_keys(np.array([as_numbers(self.table, place) for place in places]))

    def take_out(self, columns: SortedColumns, rows: Ints) -> Left:
        """What is left of `columns`, which has these rows. One that is left out becomes a gap."""
        left, kept = np.full(columns.values.shape, np.nan), np.flatnonzero(self.known[rows])
        if columns.tied.any():
            kept = kept[self.keys[rows[kept]].argsort(kind="stable")]
        kept = kept[np.lexsort(self.values[:, rows[kept]])]
        is_additive = len(self.columns) > MOST_CROSSED
        if len(kept) >= FEWEST_ROWS:
            values = self.values[:, rows[kept]]
            given = additive_given(values, self.is_text) if is_additive else self.crossed(values)
            slices = given.cells if is_additive else slices_of(given)
            in_company = np.flatnonzero(np.bincount(slices)[slices] > 1)
            self.lone_rows += len(kept) - len(in_company)
            kept, given = kept[in_company], given.take(in_company)
        if len(kept) < FEWEST_ROWS:
            return Left(left, np.zeros(len(left), np.bool_), kept, None)
        adjuster = (AdditiveAdjuster if is_additive else Adjuster)(given, self.options.seed)
        if is_additive and 2 * adjuster.terms > len(kept):
            raise CcormineError(
                f"{counted(len(kept), 'row')} are too few to take out {len(self.columns)} "
                f"columns, whose fit has {adjuster.terms} terms. Give {option('given')} fewer, or "
                "merge their levels."
            )
        values = columns.values[:, kept]
        left[:, kept] = adjuster.adjust(values)
        is_determined = determined(values, given)
        left[is_determined] = np.nan
        return Left(left, is_determined, kept, adjuster)

    def crossed(self, values: Floats) -> Given:
        """The confounders in every combination. Notes which numbers were taken as levels."""
        given, as_levels = given_of(values, self.is_text, self.depths)
        for column, is_text, taken in zip(self.columns, self.is_text, as_levels, strict=True):
            self.as_levels |= {column.name} if taken and not is_text else set()
        return given

    def report(self) -> None:
        names = [column.name for column in self.columns]
        report_reading(replace(self.table, notes=[], warnings=[]), self.columns, self.observer)
        if self.as_levels:
            self.observer.note(
                f"Each value of {listed(sorted(self.as_levels))} is taken as a level."
            )
        if self.lone_rows:
            rows = counted(self.lone_rows, "row")
            self.observer.skip(f"Skipped {rows} with no other that is alike in {listed(names)}.")


def usable_values(table: Table, place: int) -> Floats:
    column, values = table.columns[place], as_numbers(table, place)
    levels = len(np.unique(values[~np.isnan(values)]))
    problem = ""
    if column.kind in ("other", "empty"):
        problem = f"is {column.skipped}"
    elif levels == 1:
        problem = "is constant, so there is nothing to take out"
    elif column.kind == "text" and levels == column.n:
        problem = "is text that differs in every row, so no two rows are alike in it"
    if problem:
        raise CcormineError(
            f"{option('given')} {quoted(column.name)} {problem}. Choose another column."
        )
    return values
