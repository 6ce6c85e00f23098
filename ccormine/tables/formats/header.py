"""Find the header among a table's first rows, whether they come from text or from a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ccormine.options import Reading
from ccormine.phrases import counted, listed, quoted
from ccormine.tables.cells.spelling import sort_of

Row = list[str]  # with its cells stripped
COLUMNS_JUDGED = 300


@dataclass
class Head:
    names: Row | None
    top: int  # the index of the first row of the table
    body: int  # and of its first row of data
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def usual_width(rows: Sequence[Row]) -> int:
    cells: Counter[int] = Counter()
    for row in rows:
        if any(row) and not row[0].startswith("#"):
            cells[len(row)] += min(len(row), 3)  # so that many lines of prose do not win
    return max(cells, key=lambda width: (cells[width], width), default=len(rows[0]))


def filled(row: Row) -> int:
    return len(row) - row.count("")


def find_head(rows: Sequence[Row], reading: Reading) -> Head:
    """`rows` has a row with something in it, and starts after any --skip-rows."""
    width = usual_width(rows)
    sorts = [[sort_of(cell) for cell in row[:COLUMNS_JUDGED]] for row in rows]
    typed = typed_columns([s for s, row in zip(sorts, rows, strict=True) if len(row) == width])
    first = next(i for i, row in enumerate(rows) if any(row))
    named = naming_rows(rows, sorts, typed, width) if reading.header is not False else []
    if reading.skip_rows is not None:
        top = first
    elif named:
        top = likeliest_header(rows, named, width)
    else:
        top = first_wide_row(rows, sorts, width, first)

    head = Head(rows[top], top, top + 1)
    if above := [row for row in rows[:top] if any(row)]:
        text = quoted(" ".join(filter(None, above[0])), 40)
        head.notes.append(f"passed over {counted(len(above), 'row')} above the table ({text}).")
    if top in named:
        head.body = named[-1] + 1
        for row in filter(any, rows[top + 1 : head.body]):
            head.warnings.append(
                f"the row {listed(list(filter(None, row)), 3)} below the header has no values, "
                "and was left out. If it is the header, give --skip-rows."
            )
    elif reading.header is None:
        judge_doubtful_row(head, rows[top:], sorts[top], typed, width)
    if reading.header is False or head.names is None:
        head.names, head.body = None, top
    return head


def typed_columns(sorts: Sequence[Row]) -> dict[int, str]:
    """The columns that hold values further down, with their sort."""
    typed = {}
    for place, column in enumerate(zip(*sorts[len(sorts) // 2 :], strict=True)):
        counts = Counter(sort for sort in column if sort != "missing")
        if counts and (commonest := counts.most_common(1)[0][0]) != "text":
            typed[place] = commonest
    return typed


def naming_rows(
    rows: Sequence[Row], sorts: Sequence[Row], typed: dict[int, str], width: int
) -> list[int]:
    """The first run of rows that have text where the table has values."""
    found: list[int] = []
    data_rows = 0
    for i, row in enumerate(rows):
        shift = int(len(row) == width - 1)  # R leaves out the first name
        cells = [sorts[i][at - shift] for at in typed if 0 <= at - shift < len(sorts[i])]
        texts = cells.count("text")
        values = len(cells) - texts - cells.count("missing")
        fits = len(row) >= width - 1
        if row and row[0].startswith("#"):  # a comment, unless it has a name for each column
            fits = len(row) in (width, width + (row[0] == "#"))
        if fits and texts > values and (found or 2 * texts >= len(typed)):
            found.append(i)
        elif found and any(row):
            break
        elif len(row) == width and 2 * values > len(typed):
            data_rows += 1
            if data_rows > 2:
                break
    return found


def likeliest_header(rows: Sequence[Row], named: list[int], width: int) -> int:
    """Titles and groups of columns stand above it, and units below."""
    after_blank = max((i for i in named if i and not any(rows[i - 1])), default=0)

    def merit(i: int) -> tuple[bool, int]:
        remark = rows[i][0].startswith("#") or rows[i][0].endswith(":")
        return not remark or (rows[i][0] == "#" and len(rows[i]) == width), len(set(rows[i]) - {""})

    return max((i for i in named if i >= after_blank), key=merit)


def first_wide_row(rows: Sequence[Row], sorts: Sequence[Row], width: int, first: int) -> int:
    fullest = max(map(filled, rows))
    for i, row in enumerate(rows):
        is_remark = row[0].startswith("#") and sorts[i][0] == "text" if row else True
        has_values = sum(sort not in ("text", "missing") for sort in sorts[i]) > 0
        if is_remark and not (len(row) == width and filled(row) > 1):
            continue
        if len(row) >= width - 1 and (2 * filled(row) > fullest or (has_values and i == first)):
            # A line of names right above is the header still, and the rows are too long.
            above = sorts[i - 1] if i else []
            too_short = 1 < len(above) < width and set(above) == {"text"}
            return i - 1 if too_short and has_values and rows[i - 1][0][0] != "#" else i
    return first


def judge_doubtful_row(
    head: Head, rows: Sequence[Row], sorts: Row, typed: dict[int, str], width: int
) -> None:
    """The first row holds values. They may be names all the same, such as years."""
    row, below = rows[0], [other for other in rows[1:] if len(other) == width]
    if not typed or not below or len(row) == width - 1:
        return
    if any(at < len(sorts) and sorts[at] not in (sort, "missing") for at, sort in typed.items()):
        return
    if not row[0] and filled(row) == width - 1 and all(other[0] for other in below):
        return
    cells = [row[at] for at in typed if at < len(row)]
    if looks_like_numbering(cells, [[other[at] for at in typed] for other in below]):
        head.warnings.append(
            f"took the first row ({listed(row, 3)}) for names. If it is data, give --no-header."
        )
    else:
        head.names = None
        head.warnings.append(
            f"the first row ({listed(row, 3)}) looks like data, so the columns are named "
            "column_1, column_2 and so on. If it is the header, give --header."
        )


def looks_like_numbering(cells: Row, below: Sequence[Row]) -> bool:
    def whole(row: Row) -> bool:
        return all(re.fullmatch(r"\d{1,18}", cell) for cell in row)

    def rises(row: Row) -> bool:
        return whole(row) and all(int(a) < int(b) for a, b in pairwise(row))

    if len(cells) < 2 or not whole(cells) or len(set(cells)) < len(cells):
        return False
    if not any(map(whole, below)):
        return True
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    regular = (len(steps) == 1 and len(cells) > 2) or all(1800 < int(c) < 2200 for c in cells)
    return regular and rises(cells) and 2 * sum(map(rises, below)) < len(below)
