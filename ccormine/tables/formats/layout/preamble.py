"""Settings and notes above a table, in rows that are narrower than it and may outnumber its own."""

from collections.abc import Sequence

from ccormine.tables.formats.layout.rows import Row, filled
from ccormine.tables.formats.layout.stacks import FEWEST_ROWS, tally

NEARLY_ALL = 0.9
ROWS_OF_PROOF, WIDEST_SETTING = 3, 8


def preamble_length(rows: Sequence[Row]) -> int:
    """How many rows stand above the first names that are wider than they, and head values."""
    widths, wide_rows = list[int](), 0
    for i, row in enumerate(rows):
        width = filled(row)
        if len(widths) >= FEWEST_ROWS and width > max(widths[-1], 2) and heads_values(rows[i:]):
            if sum(other < width for other in widths) < NEARLY_ALL * len(widths):
                return 0
            while i and is_words(rows[i - 1]):  # upper rows of the header
                i -= 1
            return 0 if holds_a_table(rows[:i]) else i
        widths += [width] if width else []
        if (wide_rows := wide_rows + (width > WIDEST_SETTING)) > FEWEST_ROWS:
            break  # the table has begun
    return 0


def is_words(row: Row) -> bool:
    texts, values = tally(row)
    return texts > 1 and not values


def heads_values(rows: Sequence[Row]) -> bool:
    """Whether the first row is names, and any rows of units are followed by rows of values."""
    width, below = len(rows[0]), [row for row in rows[1 : 2 * ROWS_OF_PROOF + 1] if any(row)]
    proof = [row for row in below if abs(len(row) - width) <= 1 and tally(row)[1] > 1]
    return is_words(rows[0]) and len(proof) >= ROWS_OF_PROOF


def holds_a_table(rows: Sequence[Row]) -> bool:
    """A setting has one value at most. A narrow table has names, and a value in each row."""
    values = [tally(row)[1] for row in rows if any(row)]
    if 2 * sum(count > 1 for count in values) > len(values):
        return True
    return bool(values) and is_words(next(filter(any, rows))) and all(values[1:])
