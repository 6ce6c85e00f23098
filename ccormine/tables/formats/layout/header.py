"""Find the header among a table's first rows. Each rule is a function, and has a test.

1. Remarks are no header: `preamble.py`, `is_prose`, `is_title` and `is_metadata`.
2. The header is the first run of rows with text where the table has values: `naming_rows`.
3. A run of several rows gives one name a column: `levels.py`.
4. Without such a run, the first row of the table may still be names: `judge_first_row`.
5. Rows of codes below the header are no data: `describes_columns`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.formats.layout.levels import QUALTRICS, names_of
from ccormine.tables.formats.layout.preamble import preamble_length
from ccormine.tables.formats.layout.rows import Row, Sheet, filled, is_comment
from ccormine.tables.formats.layout.stacks import first_table

SMALL_WORDS = {"the", "of", "for", "and", "is", "are", "was", "by", "with", "this", "these", "at"}
YEARS = range(1800, 2200)
DATA_ROWS_TO_GIVE_UP = 3
MOST_ROWS_OF_CODES, FEWEST_ROWS_TO_COMPARE = 3, 5
PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")


@dataclass
class Head:
    names: Row | None
    top: int  # the index of the first row of the table
    body: int  # and of its first row of data
    end: int  # of the rows given, if another table follows among them
    typed: list[int]  # the columns that hold values
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_head(rows: Sequence[Row], reading: Reading) -> Head:
    """`rows` has a row with something in it, and starts after any --skip-rows."""
    all_rows, preamble = rows, preamble_length(rows) if reading.skip_rows is None else 0
    sheet = Sheet(rows := first_table([*[Row()] * preamble, *rows[preamble:]]))
    first = next(i for i, row in enumerate(rows) if any(row))
    run = naming_rows(sheet) if reading.header is not False else []
    # After --skip-rows the header is the first row, unless that is a lone title.
    is_settled = reading.skip_rows is not None and (filled(rows[first]) > 1 or sheet.width < 2)
    run = run if first in run or not is_settled else []
    top = first if is_settled else first_table_row(sheet, first)
    head = Head(rows[top], top, top + 1, len(rows), list(sheet.typed))
    if run:
        named = names_of(sheet, run, keep_first=is_settled)
        head.names, head.top, head.body = named.names, named.rows[0], named.body
        head.notes += ["joined the rows of the header into one name a column."] * named.is_joined
        head.warnings += [
            (
                f"the row {listed(list(filter(None, rows[i])), 3)} below the header has no values, "
                f"and was left out. If it is the header, give {option('skip_rows')}."
            )
            for i in range(head.top, head.body)
            if any(rows[i]) and i not in named.rows
        ]
    elif reading.header is None:
        judge_first_row(head, sheet)
    if reading.header is False or head.names is None:
        head.names, head.body = None, head.top
    while head.names and describes_columns(sheet, head.body):
        label = quoted(next(filter(None, rows[head.body])), 40)
        head.notes.append(f"passed over the row {label} below the header, which holds no data.")
        head.body += 1
    if above := [row for row in all_rows[: head.top] if any(row)]:
        text = quoted(" ".join(filter(None, above[0])), 40)
        head.notes.insert(0, f"passed over {counted(len(above), 'row')} above the table ({text}).")
    return head


def is_prose(sheet: Sheet, i: int) -> bool:
    """A comment is the header only if it has a name for each column, and reads as no sentence."""
    row = sheet.rows[i]
    if not is_comment(row):
        return False
    if len(row) not in (sheet.width, sheet.width + (row[0] == "#")) or filled(row) < min(
        len(row), 2
    ):
        return True
    later = takewhile(is_comment, sheet.rows[i + 1 :])
    if sum(len(other) > 2 and len(other) != len(row) for other in later) > 1:
        return True  # names stand next to their table, and here the text goes on
    # A lone # names a column of row numbers, unless other lines show it to mark comments.
    is_mark = row[0] == "#" and len(row) == sheet.width and i > 0 and is_comment(sheet.rows[i - 1])
    is_mark = is_mark and sheet.rows[i - 1][0] == "#"
    return is_mark or (row[0] == "#" and bool(SMALL_WORDS & set(row)))


def is_title(sheet: Sheet, i: int) -> bool:
    """Whether a row is set off by a blank one, and leaves a column of values without a name."""
    row = sheet.rows[i]
    leaves_out = any(at >= len(row) or not row[at] for at in sheet.typed if at)
    rest = [j for j in range(i + 1, len(sheet.rows)) if not sheet.is_blank(j)][:2]
    # In a file that has a blank line after every row, that says nothing.
    is_double_spaced = len(rest) == 2 and rest == [i + 2, i + 4] and all(map(sheet.is_data, rest))
    return leaves_out and sheet.is_blank(i + 1) and not is_double_spaced


def is_metadata(sheet: Sheet, i: int) -> bool:
    """Whether a row has another number of cells than the table, and a number or a colon."""
    row = sheet.rows[i]
    if len(row) == sheet.width or is_comment(row) or not any(row):
        return False
    if len(row) == sheet.width - 1:  # as R's header is
        return (
            i > 0 and {"text", "number"} <= set(sheet.sorts[i]) and "number" in sheet.sorts[i - 1]
        )
    return len(row) < sheet.width or "number" in sheet.sorts[i] or row[0].endswith(":")


def is_remark(sheet: Sheet, i: int) -> bool:
    return is_prose(sheet, i) or is_title(sheet, i) or is_metadata(sheet, i)


def naming_rows(sheet: Sheet) -> list[int]:
    for i, row in enumerate(sheet.rows[1:3], 1):
        if row and QUALTRICS.match(row[0]) and any(sheet.rows[0]):
            return list(range(i + 1))
    run: list[int] = []
    data_rows = 0
    for i in range(len(sheet.rows)):
        if sheet.is_blank(i):
            continue
        texts, values = sheet.census(i)
        if texts > values and (run or 2 * texts >= len(sheet.typed)) and not is_remark(sheet, i):
            run.append(i)
        elif run or (data_rows := data_rows + sheet.is_data(i)) == DATA_ROWS_TO_GIVE_UP:
            break
    if run and names_the_choices(sheet, run[-1] + 1):
        run.append(run[-1] + 1)
    # What stands above a blank row is a title, if names follow.
    start = max((i for i in run if sheet.is_blank(i - 1)), default=0)
    return [i for i in run if i >= start]


def names_the_choices(sheet: Sheet, i: int) -> bool:
    """Whether a row has only words, which name what the row above left unnamed, as in a survey.

    It leaves empty a column that has a value in every other row.
    """
    below = [row for row in sheet.rows[i + 1 :] if len(row) == sheet.width and any(row)]
    if not below or len(row := sheet.rows[i]) != sheet.width or sheet.census(i).values:
        return False
    unnamed = [at for at, name in enumerate(sheet.rows[i - 1][: sheet.width]) if at and not name]
    words = [cell for cell in row if cell]
    # The same word under several questions, which is no answer to any.
    has_filler = any(
        words.count(word) > 1 and not any(word in other for other in below) for word in words[:50]
    )
    return (has_filler or (bool(unnamed) and all(row[at] for at in unnamed))) and any(
        not row[at] and all(other[at] for other in below) for at in sheet.typed
    )


def describes_columns(sheet: Sheet, i: int) -> bool:
    """Whether a row has a word in place of its date or number, and values unlike its columns'."""
    below = [j for j in range(i + 1, len(sheet.rows)) if sheet.is_data(j)][MOST_ROWS_OF_CODES:]
    if len(below) < FEWEST_ROWS_TO_COMPARE or len(row := sheet.rows[i]) != sheet.width:
        return False
    worded = [at for at in sheet.typed if sheet.sorts[i][at] == "text"]
    if len(worded) != 1 or any(map(str.isdigit, row[key := worded[0]])):
        return False
    is_key = sheet.typed[key] == "moment" or key == 0
    if not is_key or any(sheet.sorts[j][key] == "text" for j in below):
        return False
    unlike = [
        is_unlike(float(row[at]), [float(cell) for cell in cells if PLAIN_NUMBER.fullmatch(cell)])
        for at in sheet.typed
        if PLAIN_NUMBER.fullmatch(row[at])
        for cells in [[sheet.rows[j][at] for j in below]]
    ]
    return row[key].endswith(":") or 2 * sum(unlike) > max(len(unlike), 2)


def is_unlike(value: float, others: list[float]) -> bool:
    """Whether a value lies far outside the others, or is whole where they are not."""
    if not others:
        return False
    low, high = min(others), max(others)
    is_only_whole = value % 1 == 0 and 5 * sum(other % 1 == 0 for other in others) < len(others)
    return is_only_whole or not 2 * low - high <= value <= 2 * high - low or 0 < 10 * value < low


def first_table_row(sheet: Sheet, first: int) -> int:
    fullest = max(filled(row) for row in sheet.rows if len(row) <= sheet.width + 1)
    for i, row in enumerate(sheet.rows):
        has_values = not set(sheet.sorts[i]) <= {"text", "missing"}
        if sheet.is_blank(i) or (is_remark(sheet, i) and not sheet.is_data(i)):
            continue
        if 2 * filled(row) > fullest or (has_values and i == first):
            # A line of names right above is the header still, and the rows are too long.
            above = sheet.sorts[i - 1] if i else []
            too_short = 1 < len(above) < sheet.width and set(above) == {"text"}
            return i - 1 if too_short and has_values and not is_comment(sheet.rows[i - 1]) else i
    return first


def judge_first_row(head: Head, sheet: Sheet) -> None:
    """Decide whether a first row of values is a header all the same, as one of years is."""
    row, sorts, typed = sheet.rows[head.top], sheet.sorts[head.top], sheet.typed
    below = [other for other in sheet.rows[head.body :] if len(other) == sheet.width and any(other)]
    if not below or len(row) == sheet.width - 1:
        return
    if not typed:
        if len(row) == sheet.width > 1 and recurs(row, below):
            head.names = None
            head.warnings.append(looks_like_data(row))
        return
    if not row[0] and filled(row) == sheet.width - 1 and all(other[0] for other in below):
        return  # the corner of a table with labelled rows
    odd = [
        at for at, sort in typed.items() if at < len(sorts) and sorts[at] not in (sort, "missing")
    ]
    cells = [row[at] for at in typed if at < len(row) and at not in odd]
    # A code such as 09S is at home among numbers, and a word is not.
    if any(sorts[at] != "text" or not row[at][0].isdigit() for at in odd) or len(odd) > len(cells):
        return
    if not is_numbering(cells, [[other[at] for at in typed] for other in below]):
        head.names = None
        head.warnings.append(looks_like_data(row))
    elif not all(int(cell) in YEARS for cell in cells):
        head.warnings.append(
            f"took the first row ({listed(row, 3)}) for names. If it is data, give "
            f"{option('header', False)}."
        )


def looks_like_data(row: Row) -> str:
    return (
        f"the first row ({listed(row, 3)}) looks like data, so the columns are named column_1, "
        f"column_2 and so on. If it is the header, give {option('header', True)}."
    )


def recurs(row: Row, below: Sequence[Row]) -> bool:
    """Whether a would-be name is among its column's levels, which in a table of words it is not."""
    others = [other for other in below if other != row]
    again = [any(other[at] == cell for other in others) for at, cell in enumerate(row[:100])]
    return 2 * sum(again) > len(again)


def is_numbering(cells: Row, below: Sequence[Row]) -> bool:
    def whole(row: Row) -> bool:
        return all(re.fullmatch(r"\d{1,18}", cell) for cell in row)

    def rises(row: Row) -> bool:
        return whole(row) and all(int(a) < int(b) for a, b in pairwise(row))

    if len(cells) < 2 or not whole(cells) or len(set(cells)) < len(cells):
        return False
    if not any(map(whole, below)):
        return True
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    regular = (len(steps) == 1 and len(cells) > 2) or all(int(cell) in YEARS for cell in cells)
    return regular and rises(cells) and 2 * sum(map(rises, below)) < len(below)
