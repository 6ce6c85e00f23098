"""--pairs: a list of pairs by name, such as a saved result."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Ints
from ccormine.errors import CcormineError, OptionError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import command, option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import as_text
from ccormine.tables.reading import IN_MEMORY, read_raw
from ccormine.tables.table import Table

ADDED_APOSTROPHE = re.compile(r"^'(?=[=+\-@\t\r])")  # as a CSV result has before such a name


class PairList(NamedTuple):
    name: str
    x: list[str]
    y: list[str]
    groups: list[str] | None = None


class PlacedPairs(NamedTuple):
    """The listed pairs, as places in the table. −1 is a name that it lacks."""

    source: PairList
    x: Ints
    y: Ints


def read_pair_list(source: Any, columns: Collection[str]) -> PairList:
    """`columns` are the table's names, by which a first pair is told from a header."""
    if isinstance(source, list | tuple | set):
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in source):
            raise OptionError(
                f"{option('pairs')} takes a path, a frame, or a list of names in twos."
            )
        return PairList("the list", *([str(pair[side]) for pair in source] for side in (0, 1)))
    raw = read_raw(source, Reading(as_category=("*",)), ())  # as text: 007 may be a name
    name = "the list" if raw.name == IN_MEMORY else raw.name
    if len(raw.names) < 2:
        raise CcormineError(f"{name} has one column. {option('pairs')} needs two, such as x and y.")

    def cells(place: int) -> list[str]:
        return as_text(raw.frame.to_series(place)).fill_null("").to_list()

    if {"x", "y"} <= set(raw.names):
        groups = cells(raw.names.index("group")) if "group" in raw.names else None
        return PairList(name, cells(raw.names.index("x")), cells(raw.names.index("y")), groups)
    is_file = isinstance(source, str | os.PathLike)
    has_no_header = is_file and raw.has_header and any(name in columns for name in raw.names[:2])
    return PairList(name, *([raw.names[side]] * has_no_header + cells(side) for side in (0, 1)))


def place_in(places: Mapping[str, int], name: str) -> int:
    spellings = name, ADDED_APOSTROPHE.sub("", name), name.strip()
    return next((places[spelling] for spelling in spellings if spelling in places), -1)


def places_by_name(names: Sequence[str], start: int = 0) -> dict[str, int]:
    exact = {name: place for place, name in enumerate(names, start)}
    return {name.strip(): place for name, place in exact.items()} | exact


def placed_pairs(pairs: PairList, table: Table) -> PlacedPairs:
    """Of two tables, x is from the first, whichever way round the pair is listed."""
    names, border = table.names, table.first_table or 0
    sides = places_by_name(names[: border or None]), places_by_name(names[border:], border)

    def places(firsts: list[str], seconds: list[str]) -> Ints:
        both = zip(sides, (firsts, seconds), strict=True)
        return np.array(
            [[place_in(side, name) for name in listed] for side, listed in both], np.int64
        )

    found = places(pairs.x, pairs.y)
    if border:
        found = np.where((found < 0).any(axis=0), places(pairs.y, pairs.x), found)
    if not (found >= 0).all(axis=0).any():
        example = f", such as {listed([pairs.x[0], pairs.y[0]])}" if pairs.x else ""
        raise CcormineError(
            f"{table.name} has none of the pairs in {pairs.name}{example}. "
            f"{command('columns')} lists its names."
        )
    return PlacedPairs(pairs, *found)


def scanned_pairs(
    pairs: PlacedPairs, places: list[int], groups: list[str], width: int, observer: Observer
) -> tuple[Ints, Ints, Ints]:
    """The group, x and y of each pair once, by their places among the scanned columns."""
    scanned = np.full(width + 1, -1)  # the last stands for a name that the table lacks
    scanned[places] = np.arange(len(places))
    x, y, labels = scanned[pairs.x], scanned[pairs.y], pairs.source.groups
    is_usable = (x >= 0) & (y >= 0) & (x != y)
    if labels and groups:
        by_label = places_by_name(groups)
        group = np.array([place_in(by_label, label) for label in labels], np.int64)
        is_usable &= group >= 0
        rows = np.array([group, x, y])[:, is_usable]
    else:
        every = np.arange(len(groups) or 1).repeat(is_usable.sum())
        rows = np.vstack((every, np.tile(np.array([x, y])[:, is_usable], len(groups) or 1)))
    if labels and not groups:
        observer.warn(
            f"{pairs.source.name} has groups, but its pairs are scored on all rows. To score each "
            f"in its group, give the {option('by')} that made it."
        )
    report_unusable(pairs.source, np.flatnonzero(~is_usable), observer)
    unordered = np.array([rows[0], rows[1:].min(axis=0), rows[1:].max(axis=0)])
    group, x, y = rows[:, np.unique(unordered, axis=1, return_index=True)[1]]
    return group, x, y


def report_unusable(pairs: PairList, unusable: Ints, observer: Observer) -> None:
    if not len(unusable):
        return
    first = unusable[0]
    group = f" in {quoted(pairs.groups[first])}" if pairs.groups else ""
    example = f"{quoted(pairs.x[first])} ~ {quoted(pairs.y[first])}{group}"
    if len(unusable) == len(pairs.x):
        raise CcormineError(
            f"none of the pairs in {pairs.name} can be scored here, such as {example}. "
            f"{command('columns')} shows which columns are scanned."
        )
    observer.warn(
        f"left out {len(unusable):,} of the {counted(len(pairs.x), 'pair')} in {pairs.name}, "
        f"which the table lacks or does not scan, such as {example}."
    )
