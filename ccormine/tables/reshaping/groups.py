"""The rows of each group, for --by."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ccormine.arrays import Ints
from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted, listed
from ccormine.messages.spelling import option
from ccormine.options import min_n_remedy
from ccormine.tables.reshaping.ordering import codes_of
from ccormine.tables.table import Table


def split_rows(table: Table, by: Sequence[str], min_n: int, observer: Observer) -> dict[str, Ints]:
    """The groups that are large enough, in the order of their values."""
    by = list(dict.fromkeys(by))
    keys, labels = ([f"{role} {i}" for i in range(len(by))] for role in ("key", "label"))
    cells = [table.columns[table.find(name)].cells for name in by]
    codes = [codes_of(table, name) for name in by]
    rows = pl.DataFrame(dict(zip(keys + labels, [*codes, *cells], strict=True)), nan_to_null=True)
    rows = rows.with_row_index().drop_nulls()
    if unlabelled := table.height - rows.height:
        names = listed(by).replace('", "', '" or "')
        observer.skip(f"Skipped {counted(unlabelled, 'row')} with no {names}.")
    groups = rows.group_by(keys).agg(pl.col(labels).min(), "index").sort(keys)
    label = pl.concat_str(labels, separator=", ")
    if groups.select(label.is_duplicated().any()).item():  # "a, b" with "c", and "a" with "b, c"
        label = pl.concat_str(
            [pl.format('"{}"', pl.col(n).str.replace_all('"', '""')) for n in labels],
            separator=", ",
        )
    groups = groups.with_columns(label=label)
    sizes = groups["index"].list.len().to_numpy()
    small, large = groups.filter(sizes < min_n), groups.filter(sizes >= min_n)
    if large.is_empty():
        most = int(sizes.max(initial=0))
        remedy = min_n_remedy(most, f"Choose another {option('by')}.")
        raise CcormineError(
            f"no group of {listed(by)} has {min_n} rows (the most is {most}). {remedy}"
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
