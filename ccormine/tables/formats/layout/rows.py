"""A table's first rows, and what each of them looks like."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ccormine.tables.cells.spelling import sort_of

Row = list[str]  # with its cells stripped
COLUMNS_JUDGED = 300


def filled(row: Row) -> int:
    return len(row) - row.count("")


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith("#") and sort_of(row[0]) == "text"


def usual_width(rows: Sequence[Row]) -> int:
    cells: Counter[int] = Counter()
    for row in rows:
        if any(row) and not row[0].startswith("#"):
            cells[len(row)] += min(len(row), 3)  # so that many lines of prose do not win
    return max(cells, key=lambda width: (cells[width], width), default=len(rows[0]))


class Census(NamedTuple):
    """Counts of the kinds of cell that a row has in the columns that hold values."""

    texts: int
    values: int


class Sheet:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows, self.width = rows, usual_width(rows)
        self.sorts = [[sort_of(cell) for cell in row[:COLUMNS_JUDGED]] for row in rows]
        whole = [i for i, row in enumerate(rows) if len(row) == self.width and any(row)]
        # The columns that hold values in the lower half of the rows, with their sort.
        self.typed: dict[int, str] = {}
        lower = (self.sorts[i] for i in whole[len(whole) // 2 :])
        for place, column in enumerate(zip(*lower, strict=True)):
            counts = Counter(sort for sort in column if sort != "missing")
            # In a tie, the text is more likely a row of the header.
            commonest = max(counts, key=lambda sort: (counts[sort], sort != "text"), default="text")
            if commonest != "text":
                self.typed[place] = commonest

    def census(self, i: int) -> Census:
        sorts = self.sorts[i]
        shift = int(len(self.rows[i]) == self.width - 1)  # R leaves out the first name
        cells = [sorts[at - shift] for at in self.typed if 0 <= at - shift < len(sorts)]
        return Census(
            cells.count("text"), len(cells) - cells.count("text") - cells.count("missing")
        )

    def is_data(self, i: int) -> bool:
        return len(self.rows[i]) == self.width and 2 * self.census(i).values > len(self.typed)

    def is_blank(self, i: int) -> bool:
        return not 0 <= i < len(self.rows) or not any(self.rows[i])
