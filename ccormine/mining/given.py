"""--given: from a table's columns to what is left of the others."""

import functools
from collections.abc import Iterable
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
from ccormine.options import FEWEST_ROWS, ScoreOptions
from ccormine.pairs.given.additive import AdditiveAdjuster
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.given.determined import determined
from ccormine.pairs.given.row_order import Keys, keys_of_counts, row_keys
from ccormine.pairs.given.slices import Given, additive_given, given_of, slices_of
from ccormine.pairs.sorted_columns import Unsorted, blocks_of, sort_columns
from ccormine.roles.depth import depths_to_take_out
from ccormine.system.threads import map_in_threads
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.depth import measurements
from ccormine.tables.reshaping.ordering import Ordering, RowOrder
from ccormine.tables.selection import Choice, report_reading
from ccormine.tables.table import Column, Table

MOST_CROSSED = 3  # confounders. Few rows are alike in more, so those get an additive fit.


class Residuals(NamedTuple):
    """What is left of one group's columns."""

    before: Floats
    values: Floats  # missing where a row or a column could not be adjusted
    determined: Flags
    rows: Ints  # see `Adjustment`
    adjuster: Adjuster | None


class Adjusted(NamedTuple):
    """A job's columns under --given, less those that it determines in every group."""

    choice: Choice
    groups: list[Group]
    determined: Flags  # shaped (group, column)


class Confounders:
    def __init__(
        self, table: Table, options: ScoreOptions, threads: int, observer: Observer
    ) -> None:
        self.table, self.options, self.threads, self.observer = table, options, threads, observer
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
        for column, column_values in zip(self.columns, self.values, strict=True):
            if lacking := int(np.isnan(column_values[self.known]).sum()):
                observer.skip(f"Skipped {counted(lacking, 'row')} with no {quoted(column.name)}.")
                self.known &= ~np.isnan(column_values)

    def adjusted(
        self, choice: Choice, parts: Iterable[Floats], rows: dict[str, Ints], ordering: Ordering
    ) -> Adjusted:
        """The adjusted groups, where `parts` has the chosen columns on each group's rows."""
        residuals = list(map(self.take_out, parts, rows.values()))
        self.report()
        determined = np.array([left.determined for left in residuals])
        kept = determined.sum(axis=0) < len(determined)
        choice = self.without_determined(choice, determined, kept, list(rows))
        groups = [
            self.group_of(left, kept, ordering.order_of(some))
            for left, some in zip(residuals, rows.values(), strict=True)
        ]
        return Adjusted(choice, groups, determined[:, kept])

    def without_determined(
        self, choice: Choice, determined: Flags, kept: Flags, groups: list[str]
    ) -> Choice:
        names = np.array(self.table.names, object)[choice.places]
        reason = f"determined by {listed(self.options.confounders)}"
        lost_target = set(np.compress(~kept, choice.places)) & set(choice.targets)
        if determined.any() and (lost_target or (~determined).sum(axis=1).max() < 2):
            gone = listed(list(names[determined.any(axis=0)]))
            raise CcormineError(f"{gone}: {reason}, so nothing is left. Change {option('given')}.")
        if gone_names := list(names[~kept]):
            count = counted(len(gone_names), "column")
            self.observer.skip(f"Skipped {count} ({reason}): {listed(gone_names)}.")
        for group, flags in zip(groups, determined & kept, strict=True):
            if flags.any():
                self.observer.skip(
                    f"Skipped {listed(list(names[flags]))} in {quoted(group)} ({reason} there)."
                )
        skipped = choice.skipped + [(name, reason) for name in gone_names]
        return Choice(np.compress(kept, choice.places).tolist(), choice.targets, skipped)

    def group_of(self, left: Residuals, kept: Flags, order: RowOrder) -> Group:
        before, values = left[:2] if kept.all() else (left.before[kept], left.values[kept])
        if len(left.rows) < values.shape[1] or left.adjuster is None or left.determined[kept].any():
            before = np.where(np.isnan(values), np.nan, before)
        after = sort_columns(values, self.threads)
        widening = (
            widening_of(left.adjuster, self.options.settings, self.threads)
            if left.adjuster
            else Widening()
        )
        adjustment = Adjustment(Unsorted(before, self.threads), left.rows, left.adjuster)
        model = AdjustedColumns(widening, after.sizes)
        return Group(after, order, model, adjustment, threads=self.threads)

    @functools.cached_property
    def keys(self) -> Keys:
        if self.options.depth:
            return keys_of_counts(self.table.values, measurements(self.table))
        places = range(len(self.table.columns))
        return row_keys(np.array([as_numbers(self.table, place) for place in places]))

    def take_out(self, columns: Floats, rows: Ints) -> Residuals:
        """What is left of `columns`, which has these rows. One that is left out becomes missing."""
        left, kept = np.full(columns.shape, np.nan), np.flatnonzero(self.known[rows])
        blocks = blocks_of(columns.shape)
        if any(has_ties(columns[block]) for block in blocks):
            kept = kept[self.keys[rows[kept]].argsort(kind="stable")]
        kept = kept[np.lexsort(self.values[:, rows[kept]])]
        is_additive = len(self.columns) > MOST_CROSSED
        if len(kept) >= FEWEST_ROWS:
            values = self.values[:, rows[kept]]
            given = additive_given(values, self.is_text) if is_additive else self.crossed(values)
            slices = given.cells if is_additive else slices_of(given)
            not_alone = np.flatnonzero(np.bincount(slices)[slices] > 1)
            self.lone_rows += len(kept) - len(not_alone)
            kept, given = kept[not_alone], given.take(not_alone)
        if len(kept) < FEWEST_ROWS:
            return Residuals(columns, left, np.zeros(len(left), np.bool_), kept, None)
        adjuster = (AdditiveAdjuster if is_additive else Adjuster)(given, self.options.seed)
        if is_additive and 2 * adjuster.terms > len(kept):
            raise CcormineError(
                f"{counted(len(kept), 'row')} are too few to take out {len(self.columns)} "
                f"columns, whose fit has {adjuster.terms} terms. Give {option('given')} fewer, or "
                "merge their levels."
            )
        is_determined = np.zeros(len(columns), np.bool_)

        def adjust(block: slice) -> None:
            values = columns[block, kept]
            left[block, kept], is_determined[block] = (
                adjuster.adjust(values),
                determined(values, given),
            )

        map_in_threads(adjust, blocks, self.threads)
        left[is_determined] = np.nan
        return Residuals(columns, left, is_determined, kept, adjuster)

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


def has_ties(columns: Floats) -> bool:
    ordered = np.sort(columns, axis=1)
    return bool((ordered[:, 1:] == ordered[:, :-1]).any())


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
