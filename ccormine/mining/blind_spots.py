"""Columns that are too tied for Ccor's test.

A 0/1 column with a share a of ones has a Ccor of 2a(1 − a) at most. Where that is less than the
Ccor of noise, the tie-breaks decide the verdict.
"""

import numpy as np

from ccormine.arrays import Flags
from ccormine.evidence.significance import noises
from ccormine.messages.phrases import listed
from ccormine.messages.spelling import together
from ccormine.options import FEWEST_ROWS
from ccormine.pairs.sorted_columns import SortedColumns

LEAST_PILE = 0.5  # of the values, for which the commonest is the median


def too_tied(columns: SortedColumns, bandwidth: float) -> Flags:
    places, sizes = np.arange(len(columns.sizes)), columns.sizes
    median = columns.order[places, sizes // 2]
    pile = (columns.mid[places, median] - 1.0 - 2.0 * columns.first[places, median]) / sizes.clip(1)
    out = (pile > LEAST_PILE) & (pile < 1) & (sizes >= FEWEST_ROWS)
    if out.any():
        highest_ccor = 1 - pile[out] ** 2
        out[out] = highest_ccor < noises(sizes[out], bandwidth)[0]
    return out


def blind_warning(names: list[str]) -> str:
    return (
        f"Ccor cannot see relations of {listed(names)}, in which nearly all rows have one value. "
        f"To rank and test those, give {together(rank_by='dcor', test='broad')}."
    )
