"""The delimiter of a text table, judged by its first rows."""

import csv
import io
import itertools
import re
from typing import NamedTuple

from ccormine.tables.cells.spelling import sort_of
from ccormine.tables.formats.layout.rows import COLUMNS_JUDGED, Row, usual_width
from ccormine.tables.limits import MOST_COLUMNS, check_shape

SPACES = " "  # runs of spaces and tabs
CANDIDATES = ("\t", ";", "|", ",", SPACES)
ROWS_SAMPLED = 200
FEWEST_ROWS_SAMPLED = 8
MOST_LINES_SAMPLED = 50_000  # blank ones and comments included
BYTES_SAMPLED = 1 << 16
SETTING = re.compile(rb"[\[A-Za-z][^\t,;|]{0,80}(?:[\t,;|][^\t,;|]{0,80})?")
MOST_SETTINGS = 1000
SEP_LINE = re.compile(rb'"?sep=([\x00-\x7f])"?[,;\t]*\r?\n', re.IGNORECASE)


class Sample(NamedTuple):
    delimiter: str
    rows: list[Row]
    unstripped: list[Row]
    lines: list[int]  # how many lines of the file stand before each row, and then in all


def sample_rows(data: bytes, name: str, delimiter: str | None, skip: int) -> Sample:
    if declared := SEP_LINE.match(data):
        delimiter, skip = delimiter or declared[1].decode(), max(skip, 1)
    lines = first_lines(data, skip)
    for line in lines:
        if len(line) > MOST_COLUMNS:
            check_shape(name, 1, 1 + max(map(line.count, delimiter or CANDIDATES[:-1])))
    if delimiter is None:
        present = [mark for mark in CANDIDATES if any(mark in line for line in lines)]
        if len(present) > 1:
            # Wide rows show their delimiter in their first cells as well as in all.
            is_wide = len(max(lines, key=len)) > BYTES_SAMPLED
            judged = [line[:2000].replace('"', "") for line in lines] if is_wide else lines
            present.sort(key=lambda mark: -delimiter_score(judged, mark, is_wide))
        delimiter = present[0] if present else ","
    return split(lines, delimiter, skip)


def first_lines(data: bytes, skip: int) -> list[str]:
    """The lines to judge by. Short lines and comments count for little, to get past a preamble."""
    lines: list[str] = []
    size = rows = long_rows = settings = 0
    for line in itertools.islice(io.BytesIO(data), min(skip, len(data)), None):
        lines.append(line.decode())
        if SETTING.fullmatch(line) and settings < MOST_SETTINGS:
            settings += 1
        elif line.strip() and not line.startswith(b"#"):
            size, rows = size + len(line), rows + 1
            long_rows += len(line) * rows * 2 >= size
        is_long = size > BYTES_SAMPLED and long_rows >= FEWEST_ROWS_SAMPLED
        if rows >= ROWS_SAMPLED or is_long or (rows > 1 and len(lines) >= MOST_LINES_SAMPLED):
            break
    return lines


def split(lines: list[str], delimiter: str, skip: int) -> Sample:
    if delimiter == SPACES:
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    # A comment's quotation mark opens nothing.
    lines = [s.replace('"', "") if s.startswith("#") and s.count('"') % 2 else s for s in lines]
    if delimiter == "\t" and len({line.count("\t") for line in lines[-20:]}) == 1:
        lines = [
            s.replace('"', "") if s.count('"') % 2 else s for s in lines
        ]  # nor a lone one here
    csv.field_size_limit(max(csv.field_size_limit(), sum(map(len, lines))))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    sample = Sample(delimiter, [], [], [skip])
    for row in reader:
        sample.rows.append([cell.strip() for cell in row])
        sample.unstripped.append(row)
        sample.lines.append(skip + reader.line_num)
    return sample


def delimiter_score(lines: list[str], delimiter: str, is_cut: bool) -> float:
    """How well a delimiter explains the lines: by rows of one length, and cells of values."""
    rows = [
        row for row in split(lines, delimiter, 0).rows if any(row) and not row[0].startswith("#")
    ]
    if not rows or (width := usual_width(rows)) < 2:
        return 0.0
    regular = [row for row in rows if len(row) == width or (is_cut and len(row) > 1)]
    cells = [cell for row in regular[-12:] for cell in row[:COLUMNS_JUDGED]]
    values = sum(sort_of(cell) != "text" for cell in cells) / len(cells)
    regularity = (len(regular) + 0.5 * sum(1 < len(row) != width for row in rows)) / len(rows)
    # A mark that parts the values and not the line right above them has missed the names.
    above = rows[: rows.index(regular[0])][-1:]
    if above and len(above[0]) == 1 and "text" not in map(sort_of, regular[0][:: width - 1]):
        regularity *= 0.7
    weight = weight_of_spaces(lines, regular[-12:]) if delimiter == SPACES else 1
    return min(regularity, 1) * (0.25 + values) * weight


def weight_of_spaces(lines: list[str], rows: list[Row]) -> float:
    """Text holds spaces, so they say less than other marks, and little if they leave one unused."""
    leaves_a_mark = "\t" in "".join(lines[-2:]) or all(
        any(re.search(r"[,;|]", cell) and sort_of(cell) == "text" for cell in row) for row in rows
    )
    return 0.3 if leaves_a_mark else 0.8
