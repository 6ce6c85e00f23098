"""Read anything that holds a table."""

import codecs
import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError, OptionError
from ccormine.messages.observer import Observer
from ccormine.messages.spelling import option
from ccormine.options import Reading, Request
from ccormine.system.forks import before_using_polars
from ccormine.tables.cells.conversion import build_table
from ccormine.tables.cells.date_parts import with_date_parts
from ccormine.tables.formats import columnar
from ccormine.tables.formats.delimited.encoding import SAMPLE, to_utf8
from ccormine.tables.formats.delimited.pieces import whole_rows, without_blank_end
from ccormine.tables.formats.delimited.reader import read_delimited
from ccormine.tables.formats.frames import is_pandas, read_frame, to_series
from ccormine.tables.formats.refusals import refuse_known
from ccormine.tables.formats.self_describing import reader_for
from ccormine.tables.formats.single_cell import h5ad, ten_x
from ccormine.tables.formats.source import ZIP, Source, first_bytes, read_source
from ccormine.tables.formats.statistical import format_of, read_statistical
from ccormine.tables.raw import RawTable
from ccormine.tables.reshaping.duplicates import drop_duplicates, row_contents
from ccormine.tables.reshaping.filtering import compared_as_labels, filter_raw, filter_table
from ccormine.tables.reshaping.matching import (
    check_columns_in_both,
    combine,
    matched_rows,
    row_names,
)
from ccormine.tables.reshaping.pivoting import pivot
from ccormine.tables.reshaping.samples import add_samples
from ccormine.tables.reshaping.transposing import transpose
from ccormine.tables.sampling import sample_raw, sample_table
from ccormine.tables.selection import report_reading
from ccormine.tables.table import Column, Table, matching

IN_MEMORY = "the data"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(data: Any, reading: Reading, labels: Collection[str] = ()) -> Table:
    """`labels` names the columns that identify rows or groups, whose cells are kept as typed."""
    if reading.on and reading.samples is None:
        raise OptionError(
            f"{option('on')} matches the rows of two tables. Name a second table, or give "
            f"{option('samples')}."
        )
    for_reader = reading.whole() if reading.drop_duplicates else reading
    table, contents = read_with_duplicates(data, for_reader, labels)
    check_declared_columns(reading, table.names)
    return (
        sample_table(drop_duplicates(table, contents), reading)
        if reading.drop_duplicates
        else table
    )


def check_declared_columns(reading: Reading, names: list[str]) -> None:
    matching(reading.as_category, names, "as_category")
    matching(reading.as_number, names, "as_number")


def read_with_duplicates(
    data: Any, reading: Reading, labels: Collection[str]
) -> tuple[Table, list[pl.Series]]:
    """All the rows, and under --drop-duplicates the columns by which they are compared."""
    is_reshaped = reading.pivot or reading.transpose or reading.samples is not None
    # A sample is drawn from the rows that meet the conditions.
    for_reader = (
        reading.whole()
        if is_reshaped
        else replace(reading, max_rows=None)
        if reading.where
        else reading
    )
    as_typed = (*labels, *compared_as_labels(reading))
    raw = read_raw(data, for_reader, as_typed)
    if reading.pivot:
        pivot(raw, reading, labels)
    if reading.transpose and not raw.is_transposed:  # some readers do it themselves
        transpose(raw)
    if reading.samples is not None:
        add_samples(raw, read_samples(data, reading, as_typed), reading)
    is_sampled = raw.source_rows is not None
    if reading.where:
        filter_raw(raw, reading)
    if reading.max_rows and not is_sampled:
        sample_raw(raw, reading)
    table = build_table(raw, reading, labels)
    contents = row_contents(table, raw.frame) if reading.drop_duplicates else []
    return with_date_parts(table, (*reading.needed, *labels)), contents


def read_raw(data: Any, reading: Reading, labels: Collection[str]) -> RawTable:
    before_using_polars()
    if isinstance(data, str | os.PathLike):
        raw = read_location(os.fspath(data), reading, (*labels, *reading.as_typed))
    else:
        raw = RawTable(IN_MEMORY)
        read_frame(data, raw, reading.transpose, (*labels, *reading.as_typed))
    if raw.frame.is_empty():
        raise CcormineError(f"{raw.name} has no rows. Check the step that made it.")
    return raw


def read_samples(data: Any, reading: Reading, labels: Collection[str]) -> RawTable:
    """Read the sample sheet, with the options about cells and without those about layout."""
    if all(isinstance(source, str) and source == "-" for source in (data, reading.samples)):
        raise OptionError(f"standard input cannot be both the table and {option('samples')}.")
    for_sheet = Reading(na=reading.na, not_na=reading.not_na, date_format=reading.date_format)
    sheet = read_raw(reading.samples, for_sheet, (*labels, *reading.as_typed))
    sheet.name = "the sample sheet" if sheet.name == IN_MEMORY else sheet.name
    return sheet


def read_tables(request: Request, observer: Observer, *named: str) -> Table:
    """One table, or two with their rows matched. `named` are columns that the command will use."""
    data, other, selection, labels = request.data, request.other, request.selection, request.labels
    reading = request.reading.for_selection(selection, *named, *labels, *request.options.given)
    if request.options.confounders:  # depth, and the order in which ties are broken, use them all
        reading = replace(reading, only_needed=False)
    if other is None:
        return read_table(data, reading, labels)
    if all(isinstance(source, str) and source == "-" for source in (data, other)):
        raise OptionError("standard input can be only one of the two tables.")
    whole, labels = replace(reading.whole(), where=()), (*labels, *compared_as_labels(reading))
    first, ours = read_with_duplicates(data, whole, labels)
    second, theirs = read_with_duplicates(other, replace(whole, samples=None), labels)
    if first.name == second.name == IN_MEMORY:
        first.name, second.name = "the first table", "the second table"
    tables = first, second
    check_declared_columns(reading, first.names + second.names)
    if reading.drop_duplicates:
        tables = drop_duplicates(first, ours), drop_duplicates(second, theirs)
    is_by_position = not selection.on and not row_names(*tables, Observer())
    if reading.drop_duplicates and is_by_position and first.height == second.height:
        # Dropping each table's own duplicates would let the rows slip against each other.
        table = drop_duplicates(combine(first, second, (), observer), ours + theirs)
    else:
        table = combine(*tables, selection.on, observer)
    check_columns_in_both(table, request.options.given, observer)
    return sample_table(filter_table(table, reading.where), reading)


def read_pair(x: Any, y: Any, observer: Observer) -> Floats:
    """Two sequences as the values of a table, shaped (2, row)."""
    if is_plain(x) and is_plain(y) and len(x) == len(y):
        return np.array([x, y])  # reading would take longer than scoring
    before_using_polars()
    first, second = to_series(x), to_series(y)
    if is_pandas(x) and is_pandas(y) and not x.index.equals(y.index):
        sides = (
            Table(
                name,
                [Column(name)],
                np.empty((0, len(z))),
                row_names=to_series(z.index.to_flat_index()),
            )
            for name, z in (("x", x), ("y", y))
        )
        rows = matched_rows(next(sides), next(sides), (), observer)
        first, second = first.gather(rows[0]), second.gather(rows[1])
    if len(first) != len(second):
        raise CcormineError(f"x has {len(first):,} values and y has {len(second):,}. Align them.")
    table = read_table(pl.DataFrame({"x": first, "y": second}), Reading())
    for column in table.columns:
        if column.skipped not in ("", "constant", "empty"):
            raise CcormineError(f"{column.name} cannot be scored: {column.skipped}. Pass numbers.")
    report_reading(table, table.columns, observer)
    return table.values


def is_plain(values: Any) -> bool:
    """Whether reading would leave it as it is, and have nothing to report."""
    is_floats = type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1
    return is_floats and len(values) > 0 and not np.isinf(values).any()


def read_location(location: str, reading: Reading, labels: Collection[str]) -> RawTable:
    if location not in ("", "-") and os.path.isdir(location):  # noqa: PTH112  (it never raises)
        raw = RawTable(location)
        if matrix := ten_x.matrix_in(Path(location)):
            ten_x.read(matrix, raw, reading)
        else:
            columnar.read_folder(Path(location), raw, reading)
        return raw
    is_partial = bool(reading.max_rows or reading.only_needed)
    start = first_bytes(location)
    if start.startswith(h5ad.HDF5):  # which may be larger than memory, so it is read in place
        h5ad.read(Path(location), raw := RawTable(location), reading)
        return raw
    if is_partial and reading.sheet is None and columnar.can_be_scanned(start):
        columnar.read_columnar(Path(location), raw := RawTable(location), reading)
        return raw
    source = read_source(location, is_delimited if is_partial else None)
    raw = RawTable(source.name, detected=source.packings)
    if source.data.startswith((*ZIP, OLD_EXCEL)):
        from ccormine.tables.formats.workbook import read_workbook

        read_workbook(source.data, raw, reading, labels)
        return raw
    if source.data.startswith(h5ad.HDF5):
        h5ad.read_bytes(source.data, raw, reading)
        return raw
    if reading.sheet is not None:
        raw.warnings.append(f"{option('sheet')} has no effect, since this is not a workbook.")
    if columnar.is_columnar(source.data):
        columnar.read_columnar(source.data, raw, reading)
    elif not read_statistical(source.data, raw):
        refuse_known(source.data, raw.name)
        read_text(source, raw, reading, labels)
    return raw


def is_delimited(start: bytes) -> bool:
    """Whether a file that starts so is text that can be read some lines at a time."""
    is_binary = b"\0" in start[:SAMPLE] or columnar.is_columnar(start) or format_of(start)
    return not is_binary and b"\n" in start and not reader_for(start.removeprefix(codecs.BOM_UTF8))


def read_text(source: Source, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    pieces = whole_rows(source.data, source.rest)
    first = next(pieces)
    data, encoding, warning = to_utf8(first.data, raw.name, reading.encoding, reading.separator)
    data = without_blank_end(data) if first.is_last else data
    raw.detected.append(f"{encoding} text")
    raw.warnings += filter(None, [warning])
    # --skip-rows overrules a format's own layout.
    if first.is_last and reading.skip_rows is None and (found := reader_for(data)):
        raw.detected.append(found[0])
        found[1](data, raw, reading, labels)
    else:
        read_delimited(data, raw, reading, labels, None if first.is_last else pieces)
