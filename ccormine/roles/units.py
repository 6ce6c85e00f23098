"""Columns that group the rows, such as a person, a school or a site."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccormine.roles.columns import ColumnSample
from ccormine.roles.identifiers import LEAST_ROUGHNESS, has_identifier_name
from ccormine.roles.times import may_be_time
from ccormine.tables.cells.time_names import name_words
from ccormine.tables.reshaping.ordering import FEWEST_UNITS

UNIT_NAME = re.compile(
    "(?i)id|school|site|subj|firm|group|cluster|code|vill|person|patient|individual|household"
    "|family|state|county|country|city|plot|batch|station|class|team|cent(?:er|re)|clinic"
)
MOST_UNITS, MOST_WORDS, MOST_IN_A_KEY = 2, 2, 6
FEWEST_ROWS_IN_A_UNIT = 1.9  # on average
LARGEST_SHARE = 0.3  # of the rows, in one unit
# Some other column must be at least this alike within units, or they do not matter.
LEAST_INTRACLASS_CORRELATION = 0.1
MANY_LEVELS = 30


class Unit(NamedTuple):
    place: int
    size: int  # how many there are
    constants: list[int]  # the columns that never change within one
    is_guessed: bool = True


def find_units(sample: ColumnSample, places: Sequence[int], known: int | None) -> list[Unit]:
    """The `known` unit, and then those within which the rows are most alike."""
    alikeness = {
        place: float(correlations.mean())
        for place in places
        if place != known and may_be_unit(sample, place)
        for correlations in [sample.intraclass_correlations(place)]
        if correlations.max(initial=0) >= LEAST_INTRACLASS_CORRELATION
    }
    units = [] if known is None else [unit_at(sample, known)._replace(is_guessed=False)]
    # Of two names for the same groups, the one that reads as a name comes first.
    for place in sorted(
        alikeness, key=lambda p: (-round(alikeness[p], 1), not is_named(sample, p))
    ):
        if len(units) < MOST_UNITS and not any(place in unit.constants for unit in units):
            unit = unit_at(sample, place)
            if is_named(sample, place) or has_signs_of_unit(sample, unit):
                units.append(unit)
    return units


def panel_key(sample: ColumnSample, places: Sequence[int], time: int) -> list[int]:
    """The labels whose combinations each have every time at most once, if there are such."""
    labels = [p for p in places if sample.is_text(p) and (sample.levels(p) >= 0).all()][
        :MOST_IN_A_KEY
    ]
    if len(labels) < 2 or len(sample.counts(time)) > sample.height / FEWEST_UNITS:
        return []
    with_time = np.array([sample.levels(place) for place in (*labels, time)])
    is_key = np.unique(with_time, axis=1).shape[1] == sample.height
    series = np.unique(with_time[:-1], axis=1).shape[1]
    return labels if is_key and series <= sample.height / FEWEST_ROWS_IN_A_UNIT else []


def is_named(sample: ColumnSample, place: int) -> bool:
    name = sample.name(place)
    is_short = len(name_words(name)) <= MOST_WORDS  # a longer name is of a measurement
    is_text = sample.is_text(place) and len(sample.counts(place)) >= MANY_LEVELS / 2
    return is_text or (is_short and (has_identifier_name(name) or bool(UNIT_NAME.search(name))))


def may_be_unit(sample: ColumnSample, place: int) -> bool:
    if may_be_time(sample.table.columns[place]):
        return False
    if not (sample.is_text(place) or sample.is_whole(place)):
        return False
    counts = sample.counts(place)
    has_groups = FEWEST_UNITS <= len(counts) <= counts.sum() / FEWEST_ROWS_IN_A_UNIT
    if not has_groups or counts.max() > LARGEST_SHARE * counts.sum():
        return False
    is_surely_a_name = sample.is_text(place) or sample.name(place).lower().endswith("id")
    return is_surely_a_name or sample.roughness(place) >= LEAST_ROUGHNESS


def has_signs_of_unit(sample: ColumnSample, unit: Unit) -> bool:
    """Whether numbers with no telling name come in runs, and fix some other column."""
    comes_in_runs = sample.runs(unit.place) <= 1.1 * len(sample.counts(unit.place))
    return comes_in_runs and (bool(unit.constants) or unit.size >= MANY_LEVELS)


def unit_at(sample: ColumnSample, place: int) -> Unit:
    levels = sample.levels(place)
    order = np.flatnonzero(levels >= 0)
    order = order[levels[order].argsort(kind="stable")]
    same_unit = np.diff(levels[order]) == 0

    def is_constant(other: int) -> bool:
        values = sample.levels(other)[order]
        comparable = same_unit & (values[1:] >= 0) & (values[:-1] >= 0)
        counts = sample.counts(other)
        # A value that nearly all rows have is constant in most units by chance.
        is_telling = counts.sum() - counts.max(initial=0) >= FEWEST_UNITS <= comparable.sum()
        return bool(is_telling and not np.diff(values)[comparable].any())

    constants = [other for other in sample.places if other != place and is_constant(other)]
    column = sample.table.columns[place]
    values = sample.table.values[place]
    count = (
        len(np.unique(values[~np.isnan(values)]))
        if column.cells is None
        else column.cells.drop_nulls().n_unique()
    )
    return Unit(place, count, constants)
