"""Tables that are already in memory: frames of any library, and arrays."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from ccormine.errors import CcormineError
from ccormine.tables.cells.zones import in_zone
from ccormine.tables.formats.columnar import with_declared_orders
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions


def read_frame(data: Any, raw: RawTable, transposed: bool, labels: Collection[str] = ()) -> None:
    """A pandas index becomes a column if it is among the `labels`."""
    with explained(data, "a table"):
        take_frame(
            data.compute() if hasattr(data, "__dask_graph__") else data, raw, transposed, labels
        )


@contextlib.contextmanager
def explained(data: Any, what: str) -> Iterator[None]:
    try:
        yield
    except (CcormineError, MemoryError):
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # other libraries' own
        raise CcormineError(
            f"this {type(data).__name__} cannot be read as {what} ({error}). "
            "Pass a path, a data frame or an array."
        ) from error


def is_pandas(data: Any) -> bool:
    """Whether it has labelled rows, which Arrow's interface would lose."""
    return hasattr(data, "iloc") and hasattr(data, "index")


def take_frame(data: Any, raw: RawTable, transposed: bool, labels: Collection[str]) -> None:
    if is_pandas(data):
        take_pandas(data.to_frame() if data.ndim == 1 else data, raw, transposed, labels)
    elif isinstance(data, pl.LazyFrame):
        raw.take(data.collect())
    elif isinstance(data, pl.DataFrame | pl.Series):
        raw.take(pl.DataFrame(data))
    elif hasattr(data, "__arrow_c_stream__"):
        if hasattr(data, "read_all"):  # a stream, which can be read only once
            data = data.read_all()
        frame = pl.DataFrame(data)
        raw.take(with_declared_orders(frame, frame.columns, lambda name: as_arrow(data)[name], raw))
    elif isinstance(data, Mapping):
        take_columns(list(map(str, data)), list(map(to_series, data.values())), raw)
    elif (array := as_array(data, raw.name)).dtype.names:
        take_columns(list(array.dtype.names), [to_series(array[n]) for n in array.dtype.names], raw)
    else:
        take_columns([""] * array.shape[1], list(map(to_series, array.T)), raw)
        raw.has_header = False


def as_arrow(data: Any) -> Any:
    import pyarrow

    return pyarrow.table(data)


def take_columns(names: list[str], columns: list[pl.Series], raw: RawTable) -> None:
    raw.take(pl.DataFrame(dict(zip(positions(len(columns)), columns, strict=True))))
    raw.names = names


def take_pandas(data: Any, raw: RawTable, transposed: bool, labels: Collection[str]) -> None:
    names, index = [str(name) for name in data.columns], data.index
    columns = [with_zone(column) for _, column in data.items()]
    for level, name in enumerate(index.names):
        if name is not None and str(name) in labels and str(name) not in names:
            names.append(str(name))
            columns.append(to_series(index.get_level_values(level)))
    if transposed and type(index).__name__ != "RangeIndex":
        names.insert(0, "")
        columns.insert(0, pl.Series([str(label) for label in index]))
    raw.row_names = to_series(index.to_flat_index())
    take_columns(names, columns, raw)


def with_zone(column: Any) -> pl.Series:
    """One of pandas' columns, with its time zone if it has one."""
    cells, zone = to_series(column), getattr(column.dtype, "tz", None)
    return in_zone(cells, str(zone)) if zone else cells


def as_array(data: Any, name: str) -> np.ndarray:
    if hasattr(data, "toarray"):  # sparse
        check_shape(name, data.shape[0], data.shape[-1])
        data = data.toarray()
    is_masked = isinstance(data, list | tuple) and any(map(np.ma.isMaskedArray, data))
    array = (
        np.ma.stack(data) if is_masked else data if np.ma.isMaskedArray(data) else np.asarray(data)
    )
    if array.ndim == 1 and not array.dtype.names:
        array = array[:, None]
    if array.ndim != (1 if array.dtype.names else 2):
        raise CcormineError(
            "data must be a path, a polars or pandas frame, or a 2-D array, "
            f"and this {type(data).__name__} is none of them."
        )
    return array


def to_series(values: Any) -> pl.Series:
    """One column, from a series, an array or a list. No value is lost to a mix of types."""
    with explained(values, "a column"):
        return convert(values)


def convert(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    if hasattr(values, "columns") or hasattr(values, "toarray") or np.ndim(getattr(values, "A", 0)):
        return only_column(values)
    if hasattr(values, "isna") and (declared := in_declared_order(values)) is not None:
        return declared
    if hasattr(values, "isna"):  # pandas, whose own types polars reads only through pyarrow
        is_missing = np.asarray(values.isna())
        if getattr(values.dtype, "tz", None):
            values = getattr(values, "dt", values).tz_convert(None)
        array = np.asarray(values if isinstance(values.dtype, np.dtype) else values.astype(object))
    elif hasattr(values, "__arrow_c_stream__") or hasattr(values, "__arrow_c_array__"):
        return pl.Series(values)
    else:
        is_list = isinstance(values, list | tuple)
        array = np.array(values, dtype=object) if is_list else np.asarray(values)
        is_missing = np.ma.getmaskarray(values if np.ma.isMaskedArray(values) else array)
    if array.ndim == 2 and array.shape[1] == 1:
        array, is_missing = array[:, 0], is_missing[:, 0]
    if array.ndim != 1:
        raise CcormineError(f"a column must have one dimension, not {array.ndim}.")
    if array.dtype.kind in "mM" and np.datetime_data(array.dtype)[0] not in ("ms", "us", "ns"):
        array = array.astype(f"{array.dtype.kind}8[ms]")
    if array.dtype.kind in "biufmM":
        series = pl.Series(array.astype(array.dtype.newbyteorder("="), copy=False))
        return (
            series.clone().scatter(np.flatnonzero(is_missing), None) if is_missing.any() else series
        )
    cells = [
        None if missing or cell is np.ma.masked else cell
        for cell, missing in zip(array.tolist(), is_missing, strict=True)
    ]
    if all(cell is None or isinstance(cell, float) for cell in cells):
        return pl.Series(cells, dtype=pl.Float64)
    return pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)


def only_column(table: Any) -> pl.Series:
    read_frame(table, raw := RawTable("a column"), transposed=False)
    if raw.frame.width != 1:
        raise CcormineError(f"x and y are one column each, and not {raw.frame.width:,}. Pick one.")
    return raw.frame.to_series()


def in_declared_order(values: Any) -> pl.Series | None:
    """pandas' categories, periods and intervals."""
    array = getattr(values, "array", values)  # a series, or the array that one holds
    if hasattr(array, "codes"):
        levels = pl.Series([str(level) for level in array.categories], dtype=pl.String)
        if array.categories.dtype.kind in "biufmM" and (
            not array.ordered or array.categories.is_monotonic_increasing
        ):
            return None
        cells = levels.gather(pl.Series(array.codes).cast(pl.Int64).replace(-1, None))
        return cells.cast(pl.Enum(levels) if array.ordered else pl.Categorical)
    if hasattr(array, "to_timestamp"):
        return to_series(np.asarray(array.to_timestamp()))
    return to_series(array.left) if hasattr(array, "left") else None
