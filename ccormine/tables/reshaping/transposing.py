"""Turn a table with its variables in rows."""

import polars as pl

from ccormine.errors import CcormineError
from ccormine.phrases import listed
from ccormine.tables.cells.numbers import MAY_BE_NUMBER
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions


def transpose(raw: RawTable) -> None:
    """The first column names the variables, and the header the samples."""
    columns = list(zip(raw.names, raw.frame.get_columns(), strict=True))
    while columns and not columns[-1][0] and not columns[-1][1].count():
        columns.pop()
    names = [""] * raw.frame.height
    if columns and holds_names(columns[0][1], raw.has_header):
        names = columns.pop(0)[1].cast(pl.String).str.strip_chars().fill_null("").to_list()
    annotations = 0
    while annotations < len(columns) / 2 and is_wording(columns[annotations][1]):
        annotations += 1
    if annotations and not is_wording(columns[-1][1]):
        described = listed([name for name, _ in columns[:annotations]])
        raw.notes.append(f"passed over {described} as describing the variables.")
        del columns[:annotations]
    if not columns or not names:
        raise CcormineError(f"{raw.name} has no values to --transpose. Check its --delimiter.")
    check_shape(raw.name, len(columns), len(names))

    frame = pl.DataFrame([cells for _, cells in columns])
    if len(set(frame.dtypes)) > 1:
        frame = frame.cast(pl.String)  # exact for every type; each row is typed afresh
    raw.row_names = pl.Series([name for name, _ in columns]) if raw.has_header else None
    raw.frame = frame.transpose(column_names=positions(len(names)))
    raw.names, raw.has_header = names, False
    raw.detected.append("transposed")


def holds_names(cells: pl.Series, has_header: bool) -> bool:
    if cells.dtype.is_numeric():
        return False
    return has_header or cells.cast(pl.String).cast(pl.Float64, strict=False).count() == 0


def is_wording(cells: pl.Series) -> bool:
    if cells.dtype != pl.String or not cells.count():
        return False
    return 10 * cells.str.contains(MAY_BE_NUMBER).sum() < cells.count()
