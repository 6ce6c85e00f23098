"""The broad test as a null model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.evidence.broad.null import p_at
from ccormine.evidence.broad.statistic import LONG, best_box, statistics
from ccormine.evidence.null_model import Noise, NullModel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores, equal_size_runs

if TYPE_CHECKING:
    from ccormine.evidence.broad.wave_test import WaveTest


@dataclass(frozen=True)
class BroadTest(NullModel):
    """Independent rows. The level of Ccor comes from another model."""

    level: NullModel
    tied: Flags  # for each column
    nanoseconds_per_row = 30

    @property
    def corrections(self) -> tuple[str, ...]:
        return ("broad: no tie-breaks",) if self.tied.any() else ()

    def noise(self, batch: Batch, ccors: Floats, settings: Settings) -> Noise:
        p, is_tied = blank_scores(batch), self.tied[batch.x] | self.tied[batch.y]
        for run, y_rank in equal_size_runs(batch):
            if not (untied := ~is_tied[run]).any():
                continue
            if (n := y_rank.shape[1]) > LONG:
                from ccormine.evidence.broad.long import long_box_sums

                pairs = run.start + np.flatnonzero(untied)
                found = best_box(long_box_sums(batch, pairs, is_tied=False), n)
            else:
                found = statistics(y_rank if untied.all() else y_rank[untied])
            p[run][untied] = p_at(found, n)
        if is_tied.any():
            from ccormine.evidence.broad.tied import tied_p_values

            p[is_tied] = tied_p_values(batch, np.flatnonzero(is_tied))
        return self.level.noise(batch, ccors, settings)._replace(p=p)


@dataclass(frozen=True)
class BroadWaveTest(NullModel):
    """Series, units and confounders. The level of Ccor comes from another model."""

    level: NullModel
    test: "WaveTest"

    @property
    def corrections(self) -> tuple[str, ...]:
        return self.level.corrections

    @property
    def nanoseconds_per_row(self) -> int:  # type: ignore[override]
        return 15 + self.level.nanoseconds_per_row

    def noise(self, batch: Batch, ccors: Floats, settings: Settings) -> Noise:
        p = self.test.p_values(batch.x, batch.y)
        return self.level.noise(batch, ccors, settings)._replace(p=p)
