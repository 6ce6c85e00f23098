"""One name a column, from a header of several rows.

A row that names every column once stands alone: titles are above it, and units below. Otherwise
the rows are levels, and are joined, if that tells more columns apart.
"""

import re
from typing import NamedTuple

from ccormine.tables.cells.spelling import sort_of
from ccormine.tables.formats.layout.rows import Row, Sheet, filled, is_comment

QUALTRICS = re.compile(r"""\{['"]ImportId""")  # its last row of three
NEARLY_ALL = 0.8
YEAR = re.compile(r"(?:18|19|20|21)\d\d")


class Named(NamedTuple):
    names: Row
    rows: list[int]  # that they come from
    body: int
    is_joined: bool = False


def names_of(sheet: Sheet, run: list[int], keep_first: bool) -> Named:
    if len(run) > 2 and filled(sheet.rows[run[-1]]) == 1 and sheet.rows[run[-1]][0]:
        run = run[:-1]  # see `with_index_name`
    rows, body = sheet.rows, run[-1] + 1
    if any(QUALTRICS.match(cell) for i in run for cell in rows[i][:1]):
        return Named(rows[run[0]], run[:1], body)

    def merit(i: int) -> tuple[bool, int]:
        is_aside = (is_comment(rows[i]) and rows[i][0] != "#") or rows[i][0].endswith(":")
        return not is_aside, distinct(rows[i])

    best = run[0] if keep_first else max(run, key=merit)
    named, levels = Named(rows[best], [best], body), with_sparse_levels(sheet, run)
    if distinct(rows[best]) < sheet.width and all(len(rows[i]) == sheet.width for i in levels):
        names = joined([rows[i] for i in levels])
        if distinct(names) > distinct(rows[best]):
            named = Named(names, levels, levels[-1] + 1, is_joined=True)
    return with_index_name(sheet, named) if len(levels) > 1 else named


def distinct(row: Row) -> int:
    return len(set(row) - {""})


def with_sparse_levels(sheet: Sheet, run: list[int]) -> list[int]:
    """Groups of columns above, and years below, have too little text to be in the run."""
    above, below = run[0] - 1, run[-1] + 1
    while above >= 0 and is_upper_level(sheet, above):
        run, above = [above, *run], above - 1
    years = [cell for row in sheet.rows[below : below + 1] for cell in row if cell]
    if len(years) > 2 and all(map(YEAR.fullmatch, years)):
        run = [*run, below]
    return run


def is_upper_level(sheet: Sheet, i: int) -> bool:
    """Words with room between them, or a level of numbers that pandas has given a name."""
    sorts = sheet.sorts[i]
    is_named = len(sheet.rows[i]) == filled(sheet.rows[i]) == sheet.width > 2 and 0 in sheet.typed
    is_sparse = filled(sheet.rows[i]) > 1 and set(sorts) == {"text", "missing"}
    return is_sparse or (is_named and sorts[0] == "text" and set(sorts[1:]) == {"number"})


def joined(levels: list[Row]) -> Row:
    """An empty cell of an upper level goes on from the left, if there is a name under it."""
    if is_wrapped(levels):
        return stacked(levels)
    for upper in reversed(range(len(levels) - 1)):
        row = levels[upper] = list(levels[upper])
        for at in range(1, len(row)):
            if not row[at] and levels[upper + 1][at]:
                row[at] = row[at - 1]
    return stacked(levels)


def is_wrapped(levels: list[Row]) -> bool:
    """Whether each column's own words name it. Over only two rows, an upper word is a group's."""
    names = list(filter(None, stacked(levels)))
    is_words = len(levels) > 2 and all(sort_of(cell) == "text" for cell in levels[-1] if cell)
    return is_words and min(filled(levels[-1]), distinct(names)) >= NEARLY_ALL * len(names)


def stacked(levels: list[Row]) -> Row:
    return [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*levels, strict=True)]


def with_index_name(sheet: Sheet, named: Named) -> Named:
    """Under several levels, pandas writes the name of the first column on a row of its own."""
    row = sheet.rows[named.body] if named.body < len(sheet.rows) else []
    if filled(row) != 1 or len(row) != len(named.names) or sheet.sorts[named.body][0] != "text":
        return named
    return Named([row[0], *named.names[1:]], [*named.rows, named.body], named.body + 1, named[3])
