"""A raw table to a table: name the columns, turn them into floats, and judge each."""

import contextlib
import re
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.system.machine import usable_cores
from ccormine.tables.cells.categories import take_as_category, take_as_nominal
from ccormine.tables.cells.labels import keep_names
from ccormine.tables.cells.level_spellings import merge_spellings
from ccormine.tables.cells.long_integers import as_floats
from ccormine.tables.cells.missing_codes import codes_in, equals_code, seek_known_codes
from ccormine.tables.cells.missing_marks import without_marks
from ccormine.tables.cells.numeric_dates import date_pattern
from ccormine.tables.cells.orders import levels_given, parse_levels, take_order
from ccormine.tables.cells.text import convert_text
from ccormine.tables.cells.zones import with_known_zone, without_zone
from ccormine.tables.limits import check_shape, is_prose
from ccormine.tables.raw import RawTable
from ccormine.tables.table import Column, Kind, Table, find_name, matching, names_matching

CELLS_AT_A_TIME = 1 << 19
LONG_COLUMN = 1 << 17
PER_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}
UNNAMED = ("", "Unnamed: 0")  # a first column that pandas or R wrote from the names of the rows
STORED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")
ID_NAME = re.compile(r"(?i:(?:.*[\W_])?(?:id|index|row|no|nr))|.*[a-z](?:ID|Id)")
TEXTS = (pl.String, pl.Categorical, pl.Enum)
ROW_NUMBER = "looks like a row number"
# As STAR, HTSeq, featureCounts and HUMAnN name the reads that belong to no gene.
TOTAL = re.compile(
    r"N_(?:unmapped|multimapping|noFeature|ambiguous)|Unassigned_\w+|UNMAPPED|UNINTEGRATED|UNGROUPED"
    r"|(?:__)?(?:no_feature|too_low_aQual|not_aligned|alignment_not_unique)|__ambiguous"
)
WIDTH_OF_A_GENE_TABLE = 50  # in a narrower one, such totals are what is studied


def build_table(raw: RawTable, reading: Reading, labels: Collection[str]) -> Table:
    raw.drop_empty_ends()
    series = list(map(with_known_zone, raw.frame))
    check_shape(raw.name, raw.frame.height, len(series))
    columns = [Column(name) for name in unique_names(raw.names[: len(series)], raw)]
    for place, role in raw.roles.items():
        columns[place].role = role
    values = np.empty((len(series), raw.frame.height))
    marks = marks_by_column(columns, raw, reading)
    orders = {
        find_name(raw.name, name, [c.name for c in columns]): line for name, line in reading.order
    }
    floats, texts, declared = [], [], []
    for place, (column, cells, row) in enumerate(zip(columns, series, values, strict=True)):
        dtype = cells.dtype
        if marks[place] and dtype in TEXTS:
            is_gap = cells.cast(pl.String).str.strip_chars().is_in(marks[place])
            cells = series[place] = pl.select(pl.when(~is_gap).then(cells)).to_series()
        if place in orders:
            kept = replace(
                reading, not_na=tuple(set(parse_levels(orders[place])) - set(reading.na))
            )
            cells = without_marks(as_text(cells), kept)
            take_order(column, cells, levels_given(column.name, orders[place], cells), row)
        elif dtype == pl.Float64:
            floats.append((cells, row))
        elif dtype == pl.String and is_prose(cells, len(cells)):
            column.kind, column.n, column.skipped = "other", cells.count(), "very long text"
        elif dtype in TEXTS:
            texts.append((column, cells.cast(pl.String), row))
            declared += [(column, cells, row)] if dtype != pl.String else []
        else:
            convert_typed(column, cells, row)
    copy_floats(floats)
    convert_text(texts, raw, reading)
    for column, cells, row in declared:
        take_declared_levels(column, cells, row, reading)
    coded = declared_categories([column.name for column in columns], reading)
    for column, cells, row, column_marks in zip(columns, series, values, marks, strict=True):
        is_label, is_coded = column.name.strip() in map(str.strip, labels), column.name in coded
        if column.kind == "text":
            raw.notes += merge_spellings(column)
        elif (
            column.kind == "number"
            and cells.dtype in TEXTS
            and column.name.strip() != reading.time
            and (is_label or is_coded or column.warnings)
        ):
            typed = without_marks(cells.cast(pl.String), reading)
            raw.notes += keep_names(column, typed, row, is_label, is_coded)
        if is_label:
            column.cells = as_labels(cells, column, reading)
        if column.kind == "number" and not column.origin:
            drop_marked_numbers(column, row, (*reading.na, *column_marks))

    stride = max(1, CELLS_AT_A_TIME // max(values.shape[1], 1))
    for start in range(0, len(columns), stride):
        assess_columns(columns[start : start + stride], values[start : start + stride], reading)
    table = Table(raw.name, columns, values, raw.notes, raw.warnings, raw.detected, raw.row_names)
    table.is_transposed, table.source_rows = raw.is_transposed, raw.source_rows
    table.lacks_rare_columns = raw.lacks_rare_columns
    seek_known_codes(table, reading)
    take_declarations(table, raw, reading)
    return table


def declared_categories(names: Collection[str], reading: Reading) -> set[str]:
    return {name for pattern in reading.as_category for name in names_matching(pattern, names)}


def take_declarations(table: Table, raw: RawTable, reading: Reading) -> None:
    """Mark the columns that the format or the user declares to be labels or codes."""
    columns = table.columns
    coded = declared_categories(table.names, reading)
    for name in {
        name for pattern in reading.as_number for name in names_matching(pattern, table.names)
    }:
        take_as_number(columns[table.find(name)], name in coded)
    if table.is_transposed or len(columns) >= WIDTH_OF_A_GENE_TABLE:
        set_totals_aside(table)
    for place, (name, column, row) in enumerate(
        zip(raw.names, columns, table.values, strict=False)
    ):
        is_unnamed = place == 0 and raw.has_header and name in UNNAMED and is_label(column, row)
        if column.is_quantity:
            continue
        if column.name in coded:
            take_as_category(table, place, raw.nominal.get(name, {}))
        elif name in raw.annotations or is_unnamed or STORED_INDEX.fullmatch(name):
            column.skipped, column.notes, column.warnings = "row labels", [], []
        elif name in raw.nominal and column.kind == "number" and not column.skipped:
            take_as_nominal(column, row, raw.nominal[name], raw.nominal_by_default)
    if reading.pivot and not reading.transpose and 0 not in raw.roles:
        columns[0].skipped = columns[0].skipped or "row labels" * (columns[0].kind == "number")


def take_as_number(column: Column, is_coded: bool) -> None:
    if is_coded or column.kind in ("text", "category", "other"):
        reason = f"is also in {option('as_category')}" if is_coded else "holds no numbers"
        raise CcormineError(f"{quoted(column.name)} {reason}. Drop it from {option('as_number')}.")
    column.is_quantity, column.date_pattern = True, ""
    column.notes = [note for note in column.notes if note != ROW_NUMBER]


def set_totals_aside(table: Table) -> None:
    """An aligner's totals describe a sample, and are no genes."""
    totals = [c for c in table.columns if c.role == "measurement" and TOTAL.fullmatch(c.name)]
    if totals and 2 * len(totals) < len(table.columns):
        for column in totals:
            column.role = "sample"
        table.notes.append(
            f"took {listed([column.name for column in totals])} for an aligner's totals, which are "
            f"paired only as a {option('target')}."
        )


def marks_by_column(columns: list[Column], raw: RawTable, reading: Reading) -> list[list[str]]:
    """The marks of a missing value that hold in one column alone."""
    marks: dict[str, list[str]] = {column.name: [] for column in columns}
    declared = [(name, mark) for name, mark in raw.missing_marks if name in marks]
    for pattern, mark in (*declared, *reading.na_in):
        patterns = [pattern] if names_matching(pattern, marks) else pattern.split(",")
        for name in matching(patterns, list(marks), "na_in"):
            marks[name].append(mark)
    return list(marks.values())


def drop_marked_numbers(column: Column, row: Floats, marks: Collection[str]) -> None:
    for mark in marks:  # -999 also stands for -999.0
        with contextlib.suppress(ValueError):
            is_gap = equals_code(row, float(mark))
            row[is_gap] = np.nan
            if column.cells is not None:
                column.cells = column.cells.clone().scatter(np.flatnonzero(is_gap), None)


def take_declared_levels(column: Column, cells: pl.Series, row: Floats, reading: Reading) -> None:
    """Restore the levels of a declared category that were taken as missing, and an Enum's order."""
    text = cells.cast(pl.String).replace(["", *reading.na], None)
    has_marks = column.kind not in ("number", "text") and text.count() > (~np.isnan(row)).sum()
    if isinstance(cells.dtype, pl.Enum):
        if (
            column.kind == "text"
            or has_marks
            or not np.isfinite(row).any()
            or not agrees_with_order(cells, row)
        ):
            column.warnings, column.remarks, column.notes, column.origin = [], [], [], 0.0
            take_order(column, text, cells.dtype.categories.to_list(), row)
    elif column.kind == "text" or (has_marks and column.kind == "boolean"):
        column.kind, column.skipped, column.cells, column.n = "text", "text", text, text.count()
        column.warnings, column.remarks, column.levels = [], [], ()


def agrees_with_order(cells: pl.Series, row: Floats) -> bool:
    """Whether the values that an Enum's levels were read as agree with its order."""
    ordered = row[cells.to_physical().arg_sort(nulls_last=True)[: cells.count()].to_numpy()]
    return bool((np.diff(ordered) >= 0).all())


def as_text(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.Duration:
        cells = cells.dt.to_string()
    if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Object):
        raise CcormineError(f"a column of type {cells.dtype} cannot label rows. Choose another.")
    return cells.cast(pl.String)


def copy_floats(columns: list[tuple[pl.Series, Floats]]) -> None:
    """Copy each series to its row. Long ones use threads, as touching fresh memory is slow."""

    def copy(cells: pl.Series, row: Floats) -> None:
        row[:] = cells.to_numpy()

    if columns and len(columns[0][1]) >= LONG_COLUMN:
        with ThreadPoolExecutor(usable_cores()) as pool:
            list(pool.map(copy, *zip(*columns, strict=True)))
    else:
        for cells, row in columns:
            copy(cells, row)


def unique_names(names: list[str], raw: RawTable) -> list[str]:
    taken, seen = set(names), dict[str, int]()
    unique, renamed = [], []
    for place, name in enumerate(names, 1):
        base = new = name or f"column_{place}"
        while base in seen or (not name and new in taken):
            seen[base] = seen.get(base, 1) + 1
            if (new := f"{base}_{seen[base]}") not in taken:
                break
        if name and new != name:
            renamed.append(new)
        seen.setdefault(base, 1)
        taken.add(new)
        unique.append(new)
    if renamed:
        raw.warnings.append(f"duplicate column names were numbered: {listed(renamed)}.")
    return unique


def as_labels(cells: pl.Series, column: Column, reading: Reading) -> pl.Series:
    text = as_text(cells)
    if column.kind == "boolean" and column.cells is not None:
        return column.cells
    if column.kind == "ordered":
        stripped = text if cells.dtype == pl.Enum else text.str.strip_chars()
        return pl.select(pl.when(stripped.is_in(column.levels)).then(stripped)).to_series()
    labels = (
        column.cells
        if column.kind == "text" and column.cells is not None
        else without_marks(text, reading)
    )
    # Among keys that are otherwise letters, one NA is Namibia or sodium and not a missing value.
    is_key = text.is_unique().all() and not text.str.contains(r"\d").any()
    return text.str.strip_chars().replace("", None) if is_key else labels


def convert_typed(column: Column, cells: pl.Series, row: Floats) -> None:
    dtype = cells.dtype
    kind: Kind = "number"
    unit = 1
    if isinstance(dtype, pl.Extension) and dtype.ext_name() in ("pandas.period", "pandas.interval"):
        cells = cells.ext.storage()
        cells = cells.struct.field("left") if cells.dtype == pl.Struct else cells
        dtype = cells.dtype
    if isinstance(dtype, pl.Datetime) and dtype.time_zone:
        cells = without_zone(column, cells)
    if isinstance(dtype, pl.Datetime | pl.Duration):
        kind = "datetime" if isinstance(dtype, pl.Datetime) else "duration"
        unit = PER_SECOND[dtype.time_unit]
    elif isinstance(dtype, pl.Decimal):
        unit = 10**dtype.scale
    elif dtype == pl.Time:
        kind, unit = "time", PER_SECOND["ns"]
    elif dtype == pl.Date:
        kind, cells = "date", cells.to_physical().cast(pl.Int64) * 86_400
    elif dtype.is_float() or dtype in (pl.Boolean, pl.Null):
        column.kind = "boolean" if dtype == pl.Boolean else "number"
        row[:] = cells.cast(pl.Float64).to_numpy()
        return
    elif not dtype.is_integer():
        column.kind, column.n = "other", cells.count()
        column.skipped = f"of type {dtype.base_type()}"
        return
    column.kind = kind
    row[:], column.origin = as_floats(cells.to_physical(), unit)


def assess_columns(columns: list[Column], values: Floats, reading: Reading) -> None:
    """Count each column's values, and mark those with nothing to scan."""
    for column, row in zip(columns, values, strict=True):
        if column.kind in ("text", "other"):
            row[:] = np.nan
    infinite = np.isinf(values)
    infinities = infinite.sum(axis=1) if infinite.any() else np.zeros(len(columns), np.int64)
    if infinities.any():
        values[infinite] = np.nan
    counts = [values.shape[1] - np.count_nonzero(is_missing) for is_missing in np.isnan(values)]
    lows = np.fmin.reduce(values, axis=1, initial=np.inf).tolist()
    highs = np.fmax.reduce(values, axis=1, initial=-np.inf).tolist()
    for i, column in enumerate(columns):
        if column.kind in ("text", "other"):
            continue
        column.n = int(counts[i])
        if infinities[i]:
            column.warnings.append(
                f"{counted(infinities[i], 'infinite value')} counted as missing."
            )
        if not column.n:
            column.kind, column.skipped = "empty", "empty"
        elif lows[i] == highs[i]:
            column.skipped = column.skipped or "constant"
        elif column.kind == "number" and column.n >= 10:
            if not column.origin:
                column.codes = codes_in(values[i], lows[i], highs[i], reading)
                column.date_pattern = date_pattern(column.name, values[i], lows[i], highs[i])
            counts_up = lows[i] in (0, 1) and highs[i] - lows[i] == column.n - 1
            if (counts_up or ID_NAME.fullmatch(column.name)) and is_label(column, values[i]):
                column.notes.append(ROW_NUMBER)


def is_label(column: Column, row: Floats) -> bool:
    """Whether the column is text, or whole numbers that all differ."""
    if column.kind != "number":
        return column.kind == "text"
    present = row[~np.isnan(row)]
    return bool((present % 1 == 0).all()) and len(np.unique(present)) == len(present)
