"""Noise among adjusted columns. Ranks within slices go together more often than free ranks do."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.null_model import GIVEN_CORRECTION, NullModel
from ccormine.evidence.significance import noise
from ccormine.measures.ccor import estimate as ccor
from ccormine.measures.registry import Settings
from ccormine.pairs.alignment import batches
from ccormine.pairs.batch import Batch, equal_size_runs, sizes
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.sorted_columns import Unsorted, sort_columns
from ccormine.system.threads import map_in_threads

POINTS, FEWEST_DRAWS, MOST_DRAWS = 40_000_000, 200, 5000
# In slices of so many rows, the difference is less than the error of a simulation.
LARGE_SLICES = 300


class Widening(NamedTuple):
    """How Ccor's null moments change from free ranks to adjusted columns without missing values."""

    shift: float = 0
    stretch: float = 0  # the sd's ratio, less 1
    skew: float = 0
    most: float = 1  # how many times as large it can be
    rows: int = 1

    def applied(self, moments: Floats, crowding: Floats) -> Floats:
        """The moments, widened for these pairs.

        It goes with a slice's common rows, over the product of each column's rows in it.

        `crowding` is that, relative to a complete pair. It is about 1 if missing at random.
        """
        (mean, sd, skew), times = moments, crowding.clip(max=self.most)
        return np.array(
            [mean + self.shift * times, sd * (1 + self.stretch * times), skew + self.skew]
        )


class Adjustment(NamedTuple):
    """How --given was taken out of one group."""

    before: Unsorted
    rows: Ints  # that the adjuster has, in its order
    adjuster: Adjuster | None  # if the group has enough of them


@dataclass(frozen=True)
class AdjustedColumns(NullModel):
    """Independent rows, of which --given has been taken out."""

    widening: Widening
    column_sizes: Ints

    @property
    def corrections(self) -> tuple[str, ...]:
        return (GIVEN_CORRECTION,)

    def moments(self, batch: Batch, settings: Settings) -> Floats:
        x_size, y_size = self.column_sizes[batch.x], self.column_sizes[batch.y]
        crowding = sizes(batch) / x_size * self.widening.rows / y_size
        return self.widening.applied(super().moments(batch, settings), crowding)


def widening_of(adjuster: Adjuster, settings: Settings, threads: int = 1) -> Widening:
    """Estimate the widening, by adjusting columns of noise in the same way."""
    n, rows_in_a_slice = len(adjuster.slices), adjuster.rows_in_a_slice
    if rows_in_a_slice > LARGE_SLICES or math.isnan(noise(n, settings.bandwidth).mean):
        return Widening()
    width = 1 + math.isqrt(2 * min(max(POINTS // n, FEWEST_DRAWS), MOST_DRAWS))
    noise_columns = np.random.default_rng(n).random((width, n))
    columns = sort_columns(adjuster.adjust(noise_columns, threads), threads)

    def scores_of(pairs: Ints) -> list[Floats]:
        x, y = pairs
        return [
            ccor.unclipped(y_rank, settings.bandwidth)
            for _, batch in batches(columns, x, y, np.full(len(x), n), settings.seed)
            for _, y_rank in equal_size_runs(batch)
        ]

    shares = np.array_split(np.array(np.triu_indices(width, 1)), threads, axis=1)
    scores = np.concatenate(
        [column for some in map_in_threads(scores_of, shares, threads) for column in some]
    )
    free, mean, sd = noise(n, settings.bandwidth), scores.mean(), scores.std()
    skew = np.mean(((scores - mean) / sd) ** 3)
    # Rounded, so that the last bits of a fit, which go by machine, do not reach p.
    differences = np.round([mean - free.mean, sd / free.sd - 1, skew - free.skew], 6).clip(0)
    shift, stretch, skew = differences.tolist()
    return Widening(shift, stretch, skew, max(rows_in_a_slice - 1, 1), n)
