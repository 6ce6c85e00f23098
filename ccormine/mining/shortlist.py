"""Drop the pairs that cannot be in the result, whatever the other chunks hold."""

import numpy as np

from ccormine.mining.partial import Rows
from ccormine.options import Filters


def in_rank_order(rows: Rows) -> Rows:
    """From the highest score down. Equal scores keep the order of the file."""
    return rows[np.lexsort((rows["y"], rows["x"], rows["group"], -rows["score"]))]


def shortlist(rows: Rows, filters: Filters) -> Rows:
    if filters.min_score is not None:
        rows = rows[rows["score"] >= filters.min_score]
    if not filters.top or len(rows) <= filters.top:
        return rows
    lowest = np.partition(rows["score"], -filters.top)[-filters.top]
    return in_rank_order(rows[rows["score"] >= lowest])[: filters.top]
