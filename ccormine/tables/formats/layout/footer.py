"""What stands below a table's last row: notes, sources and totals."""

import re
from collections.abc import Sequence
from itertools import takewhile

from ccormine.messages.phrases import counted, quoted
from ccormine.tables.cells.spelling import sort_of
from ccormine.tables.formats.layout.rows import Row, filled
from ccormine.tables.raw import RawTable

FEWEST_ROWS_JUDGED, MOST_ROWS_JUDGED, CELLS_JUDGED = 50, 500, 20_000
FEWEST_WORDS_OF_PROSE = 3
TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|insgesamt|totaal|totale):?", re.IGNORECASE)


def rows_judged(width: int) -> int:
    return min(max(CELLS_JUDGED // max(width, 1), FEWEST_ROWS_JUDGED), MOST_ROWS_JUDGED)


def footer_length(last: Sequence[Row], first: Sequence[Row], width: int, raw: RawTable) -> int:
    """How many of the `last` rows are no data. `first` are rows from the top of the body."""
    labels = [row[0] for row in first[: max(len(first) // 2, 1)] if any(row)]
    label_words = max((len(cell.split()) for cell in labels if sort_of(cell) == "text"), default=0)
    end = len(last)
    while end and is_note(last[end - 1], width, label_words, last[: end - 1]):
        end -= 1
    if notes := [row for row in last[end:] if any(row)]:
        text = quoted(" ".join(filter(None, notes[0])), 40)
        raw.notes.append(f"passed over {counted(len(notes), 'row')} below the table ({text}).")
    total = label_of(last[end - 1]) if end else ""
    if TOTAL.fullmatch(total) and total not in map(label_of, last[: end - 1]):
        raw.warnings.append(
            f"left out the last row, {quoted(total)}, as a total. Rename it to keep it."
        )
        end -= 1
    return len(last) - end


def may_be_footer(last: Row) -> bool:
    return filled(last) <= 1 or bool(TOTAL.fullmatch(label_of(last)))


def label_of(row: Row) -> str:
    return next(filter(None, row), "")


def is_note(row: Row, width: int, label_words: int, above: Sequence[Row]) -> bool:
    """`label_words` is the most words that a label in the first column has, or 0 for no labels."""
    if not any(row):
        return True
    sorts = [sort_of(cell) for cell in row if cell]
    if sorts[0] != "text":
        return False
    remarks = takewhile(lambda other: filled(other) <= 1, reversed(above))
    is_set_off = any(not any(other) for other in (*above[-8:], *remarks))
    if any(sort not in ("text", "missing") for sort in sorts):
        is_sparse = 2 * filled(row) <= width or len(row) < width
        return is_sparse and (is_set_off or row[0].endswith(":")) and filled(row) <= 2
    if len(row) != width:
        return True
    # A label without values is still a row, unless it is set off or reads as a remark.
    is_prose = len(row[0].split()) >= max(label_words + 2, FEWEST_WORDS_OF_PROSE)
    is_remark = bool(row[0]) and (not label_words or is_prose or ":" in row[0])
    return filled(row) == 1 and (is_remark or (is_set_off and (width > 2 or bool(row[0]))))
