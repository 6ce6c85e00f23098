"""The rows of each group, for --by."""

import numpy as np
import polars as pl

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.observer import Observer
from ccormine.options import min_n_remedy
from ccormine.phrases import counted, listed, quoted
from ccormine.tables.table import Table


def split_rows(table: Table, by: str, min_n: int, observer: Observer) -> dict[str, Ints]:
    """The groups that are large enough, in the order of their values."""
    place = table.find(by)
    cells, values = table.columns[place].cells, table.values[place]
    assert cells is not None
    rows = pl.DataFrame({"label": cells, "value": values}, nan_to_null=True).with_row_index()
    if unlabelled := cells.null_count():
        observer.skip(f"Skipped {counted(unlabelled, 'row')} with no {quoted(by)}.")
    # 1 and 1.0 are one group, and a cell that is no number is a group of its own.
    key = "value", pl.when(pl.col("value").is_null()).then("label").alias("text")
    groups = (
        rows.drop_nulls("label")
        .group_by(key)
        .agg(pl.col("label").min(), "index")
        .sort("value", "text", nulls_last=True)
    )
    sizes = groups["index"].list.len().to_numpy()
    small, large = groups.filter(sizes < min_n), groups.filter(sizes >= min_n)
    if large.is_empty():
        most = int(sizes.max(initial=0))
        remedy = min_n_remedy(most, "Choose another --by.")
        raise CcormineError(
            f"no group of {quoted(by)} has {min_n} rows (the most is {most}). {remedy}"
        )
    if small.height:
        names = listed(small["label"].to_list())
        observer.skip(
            f"Skipped {counted(small.height, 'group')} (fewer than {min_n} rows): {names}."
        )
    return {
        label: np.asarray(index)
        for label, index in zip(large["label"], large["index"], strict=True)
    }
