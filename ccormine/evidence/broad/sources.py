"""A group's waves, with any confounders taken out."""

from typing import TYPE_CHECKING

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.evidence.broad.wave_test import WaveSource
from ccormine.evidence.broad.waves import HEAVY_TIES, chance_of_a_tie, cosine_waves
from ccormine.pairs.sorted_columns import SortedColumns

if TYPE_CHECKING:
    from ccormine.evidence.adjusted_noise import Adjustment


def wave_source(columns: SortedColumns, adjustment: "Adjustment | None") -> WaveSource:
    def plain_waves(some: slice) -> tuple[Floats, Flags]:
        return cosine_waves(columns.first[some], columns.mid[some]), columns.mid[some] > 0

    if adjustment is None or adjustment.adjuster is None:
        return WaveSource(columns, plain_waves)
    before, rows, adjuster = adjustment.before, adjustment.rows, adjustment.adjuster

    def adjusted_waves(some: slice) -> tuple[Floats, Flags]:
        """Little but tie-breaks is left of a heavily tied column, so its own waves are fitted."""
        waves, present = plain_waves(some)
        first, mid = before.first[some], before.mid[some]
        for column in np.flatnonzero(chance_of_a_tie(first, mid) >= HEAVY_TIES):
            own = cosine_waves(first[column, None], mid[column, None])[0]
            own = np.where(present[column], own, np.nan)[:, rows]
            waves[column][:, rows] = np.nan_to_num(adjuster.residuals(own))
        return waves, present

    return WaveSource(before, adjusted_waves, len(rows) / max(len(rows) - adjuster.terms, 1))
