"""Columns of text to numbers. A column's type is decided from all of its rows.

Many columns are stacked into one series, so that the cost follows the cells and not the columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.messages.phrases import counted, quoted
from ccormine.messages.spelling import option, repeated
from ccormine.options import Reading
from ccormine.tables.cells import dates, numbers, qualified
from ccormine.tables.cells.categories import MOST_LEVELS
from ccormine.tables.cells.long_integers import EXACT_INTEGERS, as_floats
from ccormine.tables.cells.missing_marks import levels_among, without_marks
from ccormine.tables.cells.orders import as_intervals, take_order
from ccormine.tables.cells.spelling import BOOLEANS, MISSING_NUMBERS, THREE_DECIMALS
from ccormine.tables.cells.time_names import is_named_as_duration
from ccormine.tables.cells.zones import take_clock
from ccormine.tables.raw import RawTable
from ccormine.tables.table import Column

CELLS_AT_A_TIME = 1 << 21
NEARLY_ALL = 0.8
WORTH_A_WARNING = 0.2  # the share of numbers in a column that is skipped as text
# A number, perhaps with a unit: "12 kg", but not the numbered label "1. Male".
QUANTITY = r"^[<>≤≥~±+-]?\s?\d(?:[\d.,]*\d)?(?:[.,]|\s?[^\d\s.,_][^\d\s]{0,7})?$"
MOST_MARKS = 5
TOP_CODE = r"(?i)^(\d{1,9})\s?(?:\+|or more|and over)$"
TICKS = ("yes", "y", "true", "x", "checked", "✓", "✔")
# Beside yes and no, an answer is a level from so many cells and such a share of them.
FEWEST_ANSWERS, LEAST_SHARE_OF_ANSWERS = 5, 0.01
INITIALS = ({"t": 1.0, "f": 0.0}, {"y": 1.0, "n": 0.0})


@dataclass
class TextColumn:
    column: Column
    values: Floats  # its row of the table. It starts as the reading with a decimal point.
    cells: pl.Series  # stripped, and null where missing
    is_plain: bool  # every cell is a number as polars writes them
    points: int  # cells that are numbers only with a decimal point
    commas: int = 0  # and only with a decimal comma
    with_comma: Floats | None = None  # the other reading, where it may matter
    as_typed: pl.Series | None = None  # with its marks of missing values


def convert_text(
    targets: Sequence[tuple[Column, pl.Series, Floats]], raw: RawTable, reading: Reading
) -> None:
    """Fill in each column and its values."""
    stride = max(1, CELLS_AT_A_TIME // max(raw.frame.height, 1))
    texts = [
        text
        for start in range(0, len(targets), stride)
        for text in read_numbers(targets[start : start + stride], reading)
    ]
    for text in texts:
        take_top_code(text)
    is_eurostat = any("\\" in name for name in raw.names[:1]) or any(
        (text.cells == ":").any() for text in texts if not text.is_plain
    )
    plain = [without_remarks(text, is_eurostat, reading) for text in texts]
    numeric = [text for text in plain if 2 * (text.points + text.commas) > other_cells(text)]
    marks = {raw.decimal_hint} | {own_decimal(text) for text in numeric}
    marks.discard(None)
    decimal = next(iter(marks)) if len(marks) == 1 else None
    for text, bare in zip(texts, plain, strict=True):
        if bare is text:
            convert_column(text, decimal, raw, reading)
        else:
            take_numbers(bare, decimal, raw, reading, text.cells)


def take_top_code(text: TextColumn) -> None:
    """Read a cell such as "4+" as its number, if that is the highest and the only such cell."""
    if text.is_plain or np.isnan(text.values).all():
        return
    unread = text.cells.filter(np.isnan(text.values))
    spellings = unread.filter(unread.str.contains(r"\d")).unique()
    top = spellings.str.extract(TOP_CODE)[0] if len(spellings) == 1 else None
    if top is None or float(top) < np.nanmax(text.values):
        return
    is_top = (text.cells == spellings[0]).fill_null(False).to_numpy()
    if other_cells(text) - is_top.sum() > (1 - NEARLY_ALL) * text.cells.count():
        return
    text.cells, text.values[is_top] = text.cells.replace(spellings[0], top), float(top)
    if text.with_comma is not None:
        text.with_comma[is_top] = float(top)
    text.column.remarks.append(f"read {quoted(spellings[0])} as {top}, the top value.")


def without_remarks(text: TextColumn, is_eurostat: bool, reading: Reading) -> TextColumn:
    """The column as bare numbers, if it is that but for flags, limits and rarer missing marks."""
    cells, marks = text.cells, list(MISSING_NUMBERS - set(reading.not_na))
    if text.is_plain or not (qualified.is_qualified(cells) | cells.is_in(marks)).any():
        return text
    unflagged = qualified.without_flags(cells, is_eurostat or qualified.has_flags(cells))
    bare = qualified.without_signs(unflagged).replace(marks, None)
    (tried,) = read_numbers([(text.column, bare, np.empty(len(bare)))], reading)
    measured = (bare == unflagged).sum()
    if measured < 2 or other_cells(tried) > (1 - NEARLY_ALL) * bare.count():
        return text
    text.values[:] = tried.values
    if len(flagged := cells.filter(cells != unflagged)):
        text.column.remarks.append(f"read {quoted(flagged[0], 20)} and the like without the flag.")
    if len(lost := cells.filter(bare.is_null()).drop_nulls()):
        text.column.remarks.append(
            f"{counted(len(lost), 'cell')} of {quoted(lost[0])} taken as missing."
        )
    return replace(tried, values=text.values)


def read_numbers(
    targets: Sequence[tuple[Column, pl.Series, Floats]], reading: Reading
) -> list[TextColumn]:
    height = len(targets[0][1])
    cells = without_marks(pl.concat([series for _, series, _ in targets]), reading)
    point = cells.cast(pl.Float64, strict=False).to_numpy(writable=True)
    is_dressed = cells.is_not_null().to_numpy() & np.isnan(point)
    has_point = cells.str.contains(".", literal=True).fill_null(False).to_numpy()
    comma = np.where(has_point, np.nan, point)
    may_be_thousands = cells.str.contains(THREE_DECIMALS).fill_null(False).to_numpy()
    comma[may_be_thousands] = np.round(point[may_be_thousands] * 1000)
    may_be_number = cells.str.contains(numbers.MAY_BE_NUMBER).fill_null(False).to_numpy()
    if (to_mend := is_dressed & may_be_number).any():
        readings = numbers.both_readings(cells.filter(to_mend))
        point[to_mend], comma[to_mend] = (reading.to_numpy() for reading in readings)

    texts = []
    for i, (column, as_typed, values) in enumerate(targets):
        rows = slice(i * height, (i + 1) * height)
        values[:] = point[rows]
        no_point, no_comma = np.isnan(values), np.isnan(comma[rows])
        points, commas = int((no_comma & ~no_point).sum()), int((no_point & ~no_comma).sum())
        text = TextColumn(column, values, cells[rows], not is_dressed[rows].any(), points, commas)
        text.as_typed = as_typed
        if commas or not points or reading.decimal == ",":
            text.with_comma = comma[rows]
        texts.append(text)
    return texts


def other_cells(text: TextColumn) -> int:
    return text.cells.count() - int((~np.isnan(text.values)).sum()) - text.commas


def own_decimal(text: TextColumn) -> str | None:
    return None if text.points == text.commas == 0 else "." if text.points >= text.commas else ","


def convert_column(
    text: TextColumn, table_decimal: str | None, raw: RawTable, reading: Reading
) -> None:
    column, present = text.column, text.cells.count()
    if not present:
        return
    declared = reading.date_format
    if declared and take_moments(text, dates.read_with_format(text.cells, declared)):
        return
    if present - other_cells(text) >= NEARLY_ALL * present:
        take_numbers(text, table_decimal, raw, reading)
        return
    if take_ticks(text, reading) or take_booleans(text, reading):
        return
    if levels := as_intervals(text.cells):
        take_order(column, text.cells, levels, text.values)
        return
    if dates.may_be_moments(text.cells) and take_moments(
        text, dates.read_moments(text.cells, declared)
    ):
        return
    if unit := qualified.common_unit(text.cells):
        bare = text.cells.str.strip_suffix(unit).str.strip_chars()
        (tried,) = read_numbers([(column, bare, text.values)], reading)
        if not other_cells(tried):
            column.unit = unit.strip()
            column.remarks.append(
                f"read {quoted(text.cells.drop_nulls()[0], 20)} and the like without the unit."
            )
            take_numbers(tried, table_decimal, raw, reading)
            return
    column.kind, column.skipped, column.n, column.cells = "text", "text", present, text.cells
    restore_levels(text, reading)
    warn_if_meant_as_numbers(text)


def warn_if_meant_as_numbers(text: TextColumn) -> None:
    """Warn of text that is partly numbers. Levels such as "20 - 29" and "60+" are ordinary."""
    present, others = text.cells.count(), text.cells.filter(np.isnan(text.values)).drop_nulls()
    if text.cells.str.contains(QUANTITY).sum() < WORTH_A_WARNING * present or others.is_empty():
        return
    words = others.filter(~others.str.contains(r"\d")).unique(maintain_order=True)
    left = present - int(others.is_in(words.implode()).sum())
    if len(words) and present - other_cells(text) >= NEARLY_ALL * left:
        marks = repeated("na", [(word,) for word in words[:MOST_MARKS]])
        example, remedy = words[0], f"If they mean missing, give {marks}."
        remedy = remedy if len(words) <= MOST_MARKS else "Clear them to scan it."
    elif others.n_unique() > MOST_LEVELS:
        example, remedy = others[0], "Write them as numbers in one unit to scan it."
    else:
        return
    text.column.warnings.append(
        f"read as text, since {other_cells(text):,} of its {present:,} cells are not numbers, "
        f"such as {quoted(example, 40)}. {remedy}"
    )


def restore_levels(text: TextColumn, reading: Reading) -> None:
    """Put back marks such as None that are levels among these words, and report the others."""
    column = text.column
    if text.as_typed is None or text.as_typed.count() == column.n:
        return
    typed = text.as_typed.str.strip_chars()
    marks = set(typed.filter(text.cells.is_null()).drop_nulls().unique()) - {"", *reading.na}
    levels = levels_among(marks, text.cells.drop_nulls().unique().head(300).to_list())
    column.cells = typed.zip_with(typed.is_in(list(levels)).fill_null(False), text.cells)
    column.n = column.cells.count()
    column.notes += [f"{quoted(level)} is a level" for level in sorted(levels)]
    for mark in sorted(marks - levels):
        column.remarks.append(
            f"{counted(int((typed == mark).sum()), 'cell')} of {quoted(mark)} taken as missing. "
            f"{option('not_na', mark)} keeps it as a level."
        )


def take_numbers(
    text: TextColumn,
    table_decimal: str | None,
    raw: RawTable,
    reading: Reading,
    with_limits: pl.Series | None = None,
) -> None:
    column, values, other = text.column, text.values, text.with_comma
    decimal = reading.decimal or own_decimal(text) or table_decimal
    if other is not None:
        decimal = decimal or decimal_by_default(text, other, raw)
        if decimal == ",":
            values, other = other, values
            if not np.array_equal(values, other, equal_nan=True):
                column.notes.append("decimal comma")
        if text.points and text.commas and not reading.decimal:
            values = np.where(np.isnan(values), other, values)
            column.warnings.append(
                f"has both decimal points and decimal commas. See {option('decimal')}."
            )
        text.values[:] = values
    if not text.is_plain:
        signs = numbers.dressings(text.cells.filter(~np.isnan(text.values)))
        column.notes += [f"{sign} signs" for sign in signs if sign != "no sign"]
        if len(signs) > 1:
            column.warnings.append(f"mixes {' and '.join(signs)}. Check that they are comparable.")
    if with_limits is not None:
        qualified.tie_beyond(column, with_limits, text.values)
    warn_of_other_cells(text, "numbers", f" See {option('decimal')}." if reading.decimal else "")
    if with_limits is None and (np.abs(text.values) >= EXACT_INTEGERS).any():
        exact = numbers.whole_numbers(text.cells, decimal or ".")
        if exact.count() == np.isfinite(text.values).sum():
            floats, column.origin = as_floats(exact)
            np.copyto(text.values, floats, where=np.isfinite(text.values))


def decimal_by_default(text: TextColumn, with_comma: Floats, raw: RawTable) -> str:
    """The decimal mark where nothing says whether 1,234 is about one or about a thousand."""
    differs = ~np.isnan(text.values) & (text.values != with_comma)
    is_scaled_alike = (differs | np.isnan(text.values) | (text.values == 0)).all()
    if not differs.any() or is_scaled_alike or raw.comma_delimited:
        return "."  # either reading gives the same scores, or a comma cannot be decimal here
    example = text.cells.filter(differs)[0]
    if "," in example or "semicolon-separated" in raw.detected:
        text.column.skipped = "ambiguous numbers"
        text.column.warnings.append(
            f"skipped, since {quoted(example)} may have a decimal mark or a thousands mark. Give "
            f"{option('decimal', '.')} or {option('decimal', ',')}"
        )
    return "."


def take_ticks(text: TextColumn, reading: Reading) -> bool:
    """Read a tick box, whose cells say yes or are empty, as yes or no."""
    column, cells = text.column, text.cells
    # The rows that a sample sheet does not know are empty too, and are no "no".
    if text.as_typed is None or column.role != "measurement" or "" in reading.na:
        return False
    tick = cells.drop_nulls()[0]
    if tick.lower() not in TICKS or (cells.unique().str.to_lowercase() != tick.lower()).any():
        return False
    is_empty = (text.as_typed.str.strip_chars() == "").fill_null(True).to_numpy()
    if not is_empty.any():
        return False
    text.values[is_empty], text.values[cells.is_not_null().to_numpy()] = 0, 1
    column.kind, column.levels = "boolean", ("no", tick)
    column.cells = cells.clone().scatter(np.flatnonzero(is_empty), "no")
    column.remarks.append(f"has only {quoted(tick)} and empty cells, which were read as no.")
    return True


def take_booleans(text: TextColumn, reading: Reading) -> bool:
    folded = text.cells.str.to_lowercase()
    if text.cells.is_in(reading.not_na).any():
        return False
    for words in ({**BOOLEANS, "1": 1.0, "0": 0.0}, *INITIALS):
        share = NEARLY_ALL if "yes" in words else 1.0
        is_word = folded.is_in(list(words))
        if is_word.sum() >= share * folded.count():
            commonest = folded.filter(~is_word).unique_counts().to_numpy().max(initial=0)
            if commonest >= max(FEWEST_ANSWERS, LEAST_SHARE_OF_ANSWERS * folded.count()):
                return False
            text.values[:] = folded.replace_strict(words, default=None).to_numpy()
            text.column.kind, text.column.cells = "boolean", text.cells
            text.column.levels = usual_spelling(text, 0, "no"), usual_spelling(text, 1, "yes")
            others = text.cells.filter(np.isnan(text.values)).drop_nulls()
            other = others[0] if len(others) else ""
            warn_of_other_cells(
                text, "yes or no", f" To keep it as a level, give {option('not_na', other)}."
            )
            return True
    return False


def usual_spelling(text: TextColumn, value: float, default: str) -> str:
    spellings = text.cells.filter(text.values == value).mode().sort()
    return spellings[0] if len(spellings) else default


def take_moments(text: TextColumn, found: dates.Moments) -> bool:
    column = text.column
    if found.nanoseconds.count() < NEARLY_ALL * text.cells.count():
        return False
    is_duration = found.kind == "time" and is_named_as_duration(column.name)
    column.kind = "duration" if is_duration else found.kind
    text.values[:], column.origin = as_floats(found.nanoseconds, dates.SECOND)
    take_clock(column, found.offsets)
    if found.doubt:
        column.skipped = "ambiguous dates"
        column.warnings.append(f"skipped, since {found.doubt}")
        return True
    column.warnings += filter(None, [found.warning])
    warn_of_other_cells(text, f"{found.kind}s")
    return True


def warn_of_other_cells(text: TextColumn, expected: str, remedy: str = "") -> None:
    unread = np.isnan(text.values)
    if unread.sum() > text.cells.null_count():
        others = text.cells.filter(unread).drop_nulls()
        text.column.warnings.append(
            f"{counted(len(others), 'cell')} among its {expected} counted as missing, "
            f"such as {quoted(others[0], 40)}.{remedy}"
        )
