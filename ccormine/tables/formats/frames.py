"""Tables that are already in memory: polars, pandas and numpy."""

import sys
from typing import Any

import numpy as np
import polars as pl

from ccormine.errors import CcormineError
from ccormine.tables.raw import RawTable, positions


def read_frame(data: Any, raw: RawTable, transposed: bool) -> None:
    pandas = sys.modules.get("pandas")
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        raw.take(data.collect() if isinstance(data, pl.LazyFrame) else data)
        return
    if pandas and isinstance(data, pandas.DataFrame):
        raw.names = [str(name) for name in data.columns]
        columns = [to_series(column) for _, column in data.items()]
        if transposed and not isinstance(data.index, pandas.RangeIndex):
            raw.names.insert(0, "")
            columns.insert(0, pl.Series([str(label) for label in data.index]))
    else:
        try:
            array = np.asanyarray(data)
        except ValueError:
            array = np.empty(0)
        if array.ndim != 2:
            raise CcormineError(
                "data must be a path, a polars or pandas frame, or a 2-D array, "
                f"and this {type(data).__name__} is none of them."
            )
        raw.names, raw.has_header = [""] * array.shape[1], False
        columns = [to_series(column) for column in array.T]
    raw.frame = pl.DataFrame(dict(zip(positions(len(columns)), columns, strict=True)))


def to_series(values: Any) -> pl.Series:
    """One column, from a series, an array or a list. No value is lost to a mix of types."""
    if isinstance(values, pl.Series):
        return values
    if hasattr(values, "isna"):  # pandas, whose own types polars reads only through pyarrow
        gaps = np.asarray(values.isna())
        if getattr(values.dtype, "tz", None):
            values = values.dt.tz_convert(None)
        array = np.asarray(values if isinstance(values.dtype, np.dtype) else values.astype(object))
    else:
        is_list = isinstance(values, list | tuple)
        array = np.array(values, dtype=object) if is_list else np.asarray(values)
        gaps = np.ma.getmaskarray(values if np.ma.isMaskedArray(values) else array)
    if array.ndim != 1:
        raise CcormineError(f"a column must have one dimension, not {array.ndim}.")
    if array.dtype.kind in "mM" and np.datetime_data(array.dtype)[0] not in ("ms", "us", "ns"):
        array = array.astype(f"{array.dtype.kind}8[ms]")
    if array.dtype.kind in "biufmM":
        series = pl.Series(array.astype(array.dtype.newbyteorder("="), copy=False))
        return series.clone().scatter(np.flatnonzero(gaps), None) if gaps.any() else series
    cells = [None if gap else cell for cell, gap in zip(array.tolist(), gaps, strict=True)]
    if all(cell is None or isinstance(cell, float) for cell in cells):
        return pl.Series(cells, dtype=pl.Float64)
    return pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)
