"""Another table below the first: after a blank row, perhaps a title, then names and values."""

from collections.abc import Callable, Iterable, Sequence

from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.cells.spelling import sort_of
from ccormine.tables.formats.layout.rows import COLUMNS_JUDGED, Row, filled, is_comment

FEWEST_ROWS = 5  # less than this above a blank row is a preamble
LONGEST_HEAD = 8


def tally(row: Row) -> tuple[int, int]:
    """How many of a row's cells are text, and how many are values."""
    sorts = [sort_of(cell) for cell in row[:COLUMNS_JUDGED]]
    return sorts.count("text"), len(sorts) - sorts.count("text") - sorts.count("missing")


def starts_a_table(rows: Sequence[Row], names: Row) -> bool:
    """`rows` follow a blank one. A label such as "Europe" over more rows is no table."""
    has_names = False
    for row in filter(any, rows[:LONGEST_HEAD]):
        texts, values = tally(row)
        if not has_names and len(row) > 1 and names[0] and row[0] == names[0]:
            has_names = True
        elif values:
            return has_names
        else:
            has_names |= texts > 1 and not is_comment(row) and 2 * filled(row) > len(row)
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


def next_table(
    after_blanks: Iterable[int], rows_from: Callable[[int], Sequence[Row]], names: Row
) -> int | None:
    return next((i for i in after_blanks if starts_a_table(rows_from(i), names)), None)


def another_table(line: int, first: Row) -> str:
    return (
        f"another table follows on line {line:,} ({quoted(' '.join(filter(None, first)), 40)}), "
        f"and was left out. To read that one, give {option('skip_rows', line - 1)}."
    )
