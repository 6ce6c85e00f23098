"""A group's waves, with any confounders taken out."""

from typing import TYPE_CHECKING

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.evidence.broad.wave_test import WaveSource
from ccormine.evidence.broad.waves import HEAVY_TIES, chance_of_a_tie, cosine_waves
from ccormine.pairs.sorted_columns import SortedColumns, sort_columns

if TYPE_CHECKING:
    from ccormine.evidence.adjusted_noise import Adjustment


def wave_source(
    columns: SortedColumns, adjustment: "Adjustment | None", threads: int
) -> WaveSource:
    def plain_waves(some: slice) -> tuple[Floats, Flags]:
        return cosine_waves(columns.first[some], columns.mid[some]), columns.mid[some] > 0

    if adjustment is None or adjustment.adjuster is None:
        return WaveSource(columns.mid.shape, lambda: columns, plain_waves, threads)
    before, rows, adjuster = adjustment.before, adjustment.rows, adjustment.adjuster

    def adjusted_waves(some: slice) -> tuple[Floats, Flags]:
        """Little but tie-breaks is left of a heavily tied column, so its own waves are fitted."""
        unadjusted, present = sort_columns(before.values[some]), columns.mid[some] > 0
        is_heavy = chance_of_a_tie(unadjusted.first, unadjusted.mid) >= HEAVY_TIES
        first = np.where(is_heavy[:, None], unadjusted.first, columns.first[some])
        waves = cosine_waves(first, np.where(is_heavy[:, None], unadjusted.mid, columns.mid[some]))
        if is_heavy.any():
            heavy = np.where(present[is_heavy, None], waves[is_heavy], np.nan)
            heavy[..., rows] = adjuster.residuals(heavy.take(rows, axis=2))
            waves[is_heavy] = np.where(present[is_heavy, None], heavy, 0)
        return waves, present

    inflation = len(rows) / max(len(rows) - adjuster.terms, 1)
    return WaveSource(columns.mid.shape, lambda: before.columns, adjusted_waves, threads, inflation)
