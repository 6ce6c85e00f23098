"""Stata, SPSS and SAS, through pyreadstat. Labelled values are numbers, unless declared nominal."""

import io
import re

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import install_line
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable

# The name, how the file starts, and pyreadstat's function.
FORMATS = (
    ("Stata", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00", "read_dta"),
    ("SPSS", rb"\$FL[23]@", "read_sav"),
    ("SPSS", rb"(?s:.{40})ASCII SPSS PORT FILE", "read_por"),
    ("SAS", rb"\x00{12}\xc2\xea\x81\x60", "read_sas7bdat"),
    ("SAS transport", rb"HEADER RECORD\*{7}LIB", "read_xport"),
)


def format_of(data: bytes) -> tuple[str, bytes, str] | None:
    return next((form for form in FORMATS if re.match(form[1], data)), None)


def read_statistical(data: bytes, raw: RawTable) -> bool:
    """Read the file if it is in one of these formats, and return whether it is."""
    found = format_of(data)
    if found is None:
        return False
    name, _, function = found
    try:
        import pyreadstat
    except ImportError:
        raise CcormineError(f"{raw.name} is a {name} file. {install_line('formats')}") from None
    read = getattr(pyreadstat, function)
    try:
        _, about = read(io.BytesIO(data), metadataonly=True, output_format="dict")
        check_shape(raw.name, about.number_rows or 0, about.number_columns)
        frame = pl.DataFrame(read(io.BytesIO(data), output_format="polars")[0])
        if times := [cells.name for cells in frame if cells.dtype == pl.Time]:
            stored, _ = read(
                io.BytesIO(data),
                usecols=times,
                disable_datetime_conversion=True,
                output_format="polars",
            )
            frame = with_durations(frame, stored / (1000 if name == "Stata" else 1))
        raw.take(frame)
    except (CcormineError, MemoryError):
        raise
    except Exception as error:  # damage can surface as almost anything
        raise CcormineError(
            f"{raw.name} is a damaged or unsupported {name} file ({error}). Export it as CSV."
        ) from None
    raw.nominal = {
        column: about.variable_value_labels.get(column, {})
        for column, measure in about.variable_measure.items()
        if measure == "nominal"
    }
    raw.nominal_by_default = True
    raw.detected.append(name)
    return True


def with_durations(frame: pl.DataFrame, seconds: pl.DataFrame) -> pl.DataFrame:
    """The frame with its times as durations, since pyreadstat wraps them at 24 hours."""
    for cells in seconds:
        spans = (cells * 1e6).round().cast(pl.Int64).cast(pl.Duration("us"))
        frame = frame.clone().replace_column(frame.get_column_index(cells.name), spans)
    return frame
