"""Give each column its role, once, before any pair is scored. In doubt, a number is a number."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ccormine.roles.columns import ColumnSample
from ccormine.roles.dummies import dummy_sets
from ccormine.roles.identifiers import is_code, is_identifier
from ccormine.roles.units import Unit, find_units, panel_key
from ccormine.tables.cells.time_names import name_words
from ccormine.tables.table import Table

NORTH, EAST = re.compile("lat|latitude|northing"), re.compile("lon|long|lng|longitude|easting")
MOST_COLUMNS = 400  # that are looked at. In a wider table, such columns come first.


@dataclass
class Roles:
    """Columns go by their places in the table."""

    identifiers: list[int] = field(default_factory=list)
    units: list[Unit] = field(default_factory=list)  # the one that matters most comes first
    time: int | None = None
    codes: list[int] = field(default_factory=list)
    dummies: list[list[int]] = field(default_factory=list)
    coordinates: list[tuple[int, int]] = field(default_factory=list)  # east and north
    panel_key: list[int] = field(default_factory=list)  # labels that only together name a series


def assign_roles(
    table: Table,
    places: Sequence[int],
    quantities: Collection[int] = (),
    unit: int | None = None,
    time: int | None = None,
    guesses_units: bool = True,
) -> Roles:
    """The roles of the columns at `places`. The `quantities` get none.

    `unit` and `time` are what the user has said, or what the order of the rows has shown.
    """
    labels = [place for place in places[MOST_COLUMNS:] if table.columns[place].role == "sample"]
    sample = ColumnSample(table, [*places[:MOST_COLUMNS], *labels])
    free = [place for place in sample.places if place not in quantities and place != time]
    units = find_units(sample, free if guesses_units else [], unit)
    free = [place for place in free if place not in {unit.place for unit in units}]
    numbers = [place for place in free if sample.is_whole(place)]
    identifiers = [place for place in numbers if is_identifier(sample, place)]
    codes = [place for place in numbers if place not in identifiers and is_code(sample, place)]
    key = panel_key(sample, free, time) if guesses_units and time is not None and not units else []
    return Roles(
        identifiers, units, time, codes, dummy_sets(table, free), coordinates(table, free), key
    )


def coordinates(table: Table, places: Sequence[int]) -> list[tuple[int, int]]:
    """They are paired by the rest of their names, as "pickup" is of "pickup_lat"."""

    def named(pattern: re.Pattern[str]) -> dict[tuple[str, ...], int]:
        return {
            tuple(word for word in words if not pattern.fullmatch(word)): place
            for place in places
            if any(map(pattern.fullmatch, words := name_words(table.columns[place].name)))
            and table.columns[place].kind == "number"
            and np.isfinite(table.values[place]).any()
        }

    easts = named(EAST)
    return [(easts[rest], north) for rest, north in named(NORTH).items() if rest in easts]
