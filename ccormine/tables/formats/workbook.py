"""A sheet of an Excel workbook."""

from collections.abc import Collection

import fastexcel
import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed, quoted, suggestion
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.conversion import declared_categories
from ccormine.tables.formats.delimited.dialect import ROWS_SAMPLED
from ccormine.tables.formats.layout import footer, stacks
from ccormine.tables.formats.layout.header import Head, find_head
from ccormine.tables.formats.layout.rows import Row, filled
from ccormine.tables.formats.sheet_extent import without_stray_cells
from ccormine.tables.raw import RawTable

FEWEST_ROWS = 10  # a sheet with fewer may be a cover
CHART_SHEET = 2


def read_workbook(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    try:
        sheet = choose_sheet(data, reading.sheet, raw)
        data, notes = without_stray_cells(data, sheet, raw.name)
        book = fastexcel.read_excel(data)
        text, floats = (load(book, sheet, dtype) for dtype in ("string", "float"))
    except fastexcel.FastExcelError as error:
        raise CcormineError(
            f"{raw.name} is a damaged or protected workbook ({str(error).splitlines()[0]}). "
            "Save it again, or export it as CSV."
        ) from None
    raw.detected.append(f"workbook, sheet {quoted(sheet)}")
    raw.notes += notes

    def read_from(skip: int, may_skip: bool) -> None:
        first = rows_of(text.slice(skip, ROWS_SAMPLED))
        if not any(map(any, first)):
            raise CcormineError(
                f"{raw.name}: sheet {quoted(sheet)} is empty. Choose a {option('sheet')}."
            )
        head, cells = find_head(first, reading), text.slice(skip)
        raw.notes += head.notes
        raw.warnings += head.warnings
        body = cells.slice(head.body)
        body = body.head(own_length(body, head, raw, skip + head.body, may_skip))
        last = rows_of(body.tail(footer.rows_judged(text.width)))
        rows = body.height - footer.footer_length(
            last, first[head.body : head.end], text.width, raw
        )
        take_cells(
            body.head(rows), floats.slice(skip + head.body, rows), head, raw, reading, labels
        )

    stacks.read_largest(read_from, raw, reading.skip_rows)


def take_cells(
    text: pl.DataFrame,
    floats: pl.DataFrame,
    head: Head,
    raw: RawTable,
    reading: Reading,
    labels: Collection[str],
) -> None:
    """Fill the table from the same cells, loaded once as text and once as numbers."""
    names = head.names or [""] * text.width
    labels = {*labels, *declared_categories(names, reading)}
    columns = [
        exact_cells(cells, numbers, name in labels)
        for name, cells, numbers in zip(names, text, floats, strict=True)
    ]
    if reading.transpose:
        columns[0] = text.to_series()
    used = [i for i, name in enumerate(names) if name or columns[i].count()]
    raw.take(pl.DataFrame([columns[i] for i in used]))
    raw.names, raw.has_header = [names[i] for i in used], head.names is not None


def own_length(body: pl.DataFrame, head: Head, raw: RawTable, above: int, may_skip: bool) -> int:
    """How many rows stand above any other table. `above` counts the sheet's rows above `body`."""
    is_blank = body.select(pl.all_horizontal(pl.all().fill_null("") == "")).to_series()

    def rows_from(i: int) -> list[Row]:
        return rows_of(body.slice(i, stacks.LONGEST_HEAD))

    starts = (is_blank.shift(fill_value=False) & ~is_blank).arg_true()
    end, largest = stacks.find_tables(
        starts if head.typed else (), rows_from, head.names or [""], body.height
    )
    if largest and may_skip:
        raise stacks.LargerTableBelowError(above + largest)
    if end is not None:
        raw.warnings.append(stacks.another_table(above + end + 1, rows_from(end)[0]))
    used = (~is_blank[:end]).arg_true()
    return used[-1] + 1 if len(used) else 0


def choose_sheet(data: bytes, wanted: str | int | None, raw: RawTable) -> str:
    names = fastexcel.read_excel(data).sheet_names
    if wanted is not None:
        if str(wanted) in names:
            return str(wanted)
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        remedy = suggestion(str(wanted), names) or f"It has {listed(names, 20)}."
        raise CcormineError(f"{raw.name} has no sheet {quoted(str(wanted))}. {remedy}")
    if len(names) == 1:
        return names[0]

    def likeness_to_a_table(name: str) -> int:
        """0 for a chart or a hidden sheet, and more for cells, for values and for enough rows."""
        if is_chart(data, name):
            return 0
        book = fastexcel.read_excel(without_stray_cells(data, name, raw.name)[0])
        sheet = book.load_sheet(name, header_row=None, n_rows=ROWS_SAMPLED, dtypes="string")
        if sheet.visible != "visible" or not sheet.width:
            return 0
        rows = [row for row in rows_of(pl.DataFrame(sheet)) if filled(row) > 1]
        with_values = sum(stacks.tally(row)[1] > 0 for row in rows)
        return 1 + (len(rows) >= FEWEST_ROWS) + 2 * min(with_values, FEWEST_ROWS)

    likeness: dict[str, int] = {}
    for name in names:
        likeness[name] = likeness_to_a_table(name)
        if likeness[name] > 2 * FEWEST_ROWS:
            break
    chosen = max(likeness, key=likeness.__getitem__)
    others = listed([name for name in names if name != chosen])
    raw.warnings.append(
        f"read the sheet {quoted(chosen)}, and not {others}. See {option('sheet')}."
    )
    return chosen


def is_chart(data: bytes, sheet: str) -> bool:
    """Whether a sheet of an .xls is a chart, whose points are kept as cells."""
    spellings = b"\0" + sheet.encode("latin-1", "replace"), b"\1" + sheet.encode("utf-16-le")
    return any(bytes([CHART_SHEET, len(sheet) % 256]) + name in data for name in spellings)


def load(book: fastexcel.ExcelReader, sheet: str, dtype: str) -> pl.DataFrame:
    loaded = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype)  # type: ignore[call-overload]
    return pl.DataFrame(loaded) if loaded.width else pl.DataFrame()


def rows_of(text: pl.DataFrame) -> list[Row]:
    return [[(cell or "").strip() for cell in row] for row in text.iter_rows()]


def exact_cells(text: pl.Series, floats: pl.Series, is_label: bool) -> pl.Series:
    """The cells with their numbers from `floats`, since fastexcel rounds those in text."""
    shown = text.cast(pl.Float64, strict=False)
    is_number = shown.is_not_null() & floats.is_not_null()
    is_long_text = text.str.contains(r"^-?\d{16,}$").any()
    if is_number.sum() == text.count() and not is_label and not is_long_text:
        return floats
    return floats.cast(pl.String).zip_with(is_number & floats.ne_missing(shown), text)
