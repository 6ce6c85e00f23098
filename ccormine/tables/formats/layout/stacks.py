"""Tables one above another, of which the one with the most rows is read.

A table starts after a blank row, perhaps with a title, and then has names and values.
"""

import copy
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.cells.spelling import sort_of
from ccormine.tables.formats.layout.rows import COLUMNS_JUDGED, Row, filled, is_comment
from ccormine.tables.raw import RawTable

FEWEST_ROWS = 5  # less than this above a blank row is a preamble
LONGEST_HEAD = 8


def tally(row: Row) -> tuple[int, int]:
    """How many of a row's cells are text, and how many are values."""
    sorts = [sort_of(cell) for cell in row[:COLUMNS_JUDGED]]
    return sorts.count("text"), len(sorts) - sorts.count("text") - sorts.count("missing")


def starts_a_table(rows: Sequence[Row], names: Row) -> bool:
    """Whether these rows, which follow a blank one, are names and then values.

    A label such as "Europe" over more rows starts no table.
    """
    has_names = False
    for row in filter(any, rows[:LONGEST_HEAD]):
        texts, values = tally(row)
        if not has_names and len(row) > 1 and names[0] and row[0] == names[0]:
            has_names = True
        elif values:
            return has_names
        else:
            has_names |= texts > 1 and not is_comment(row) and 2 * filled(row) >= len(row)
    return False


def first_table(rows: Sequence[Row]) -> Sequence[Row]:
    start = 0
    for i, row in enumerate(rows):
        if any(row):
            continue
        block, start = rows[start:i], i + 1
        if len(block) <= FEWEST_ROWS or len(last := block[-1]) < 2:
            continue
        alike = [other for other in block if len(other) == len(last) and not is_comment(other)]
        full = [other for other in alike[1:] if tally(other)[1] >= 2]
        if len(full) >= FEWEST_ROWS and starts_a_table(rows[start:], alike[0]):
            return rows[:i]
    return rows


class LargerTableBelowError(Exception):
    """Tells a reader to start again, after so many lines."""

    def __init__(self, skip: int) -> None:
        self.skip = skip


def find_tables(
    after_blanks: Iterable[int], rows_from: Callable[[int], Sequence[Row]], names: Row, height: int
) -> tuple[int | None, int]:
    """The row at which a second table starts, if any, and that at which the largest does."""
    starts = [0]
    for i in after_blanks:
        # A title and the names below it, with a blank row between, start the same table.
        is_past_head = len(starts) == 1 or any(
            tally(row)[1] for row in rows_from(starts[-1])[: i - starts[-1]]
        )
        if is_past_head and starts_a_table(rows_from(i), names):
            starts.append(i)
    # The first table is counted from below its header, and the others with theirs.
    sizes = [
        stop - start + FEWEST_ROWS * (not start) for start, stop in pairwise([*starts, height])
    ]
    return starts[1] if starts[1:] else None, starts[sizes.index(max(sizes))]


def read_largest(
    read_from: Callable[[int, bool], None], raw: RawTable, skip_rows: int | None
) -> None:
    """Read the largest table, or the first after --skip-rows.

    `read_from` takes the lines to skip, and whether it may raise `LargerTableBelowError`.
    """
    before = copy.deepcopy(raw)
    try:
        read_from(skip_rows or 0, skip_rows is None)
    except LargerTableBelowError as below:
        vars(raw).update(vars(before))
        raw.warnings.append(
            f"read the largest table, from line {below.skip + 1:,}, and left out the one above it. "
            f"To read that one, give {option('skip_rows', 0)}."
        )
        read_from(below.skip, False)


def another_table(line: int, first: Row) -> str:
    return (
        f"another table follows on line {line:,} ({quoted(' '.join(filter(None, first)), 40)}), "
        f"and was left out. To read that one, give {option('skip_rows', line - 1)}."
    )
