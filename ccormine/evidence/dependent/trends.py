"""Ccor's test where surrogates go wrong: between two trends, and against the time of a panel.

Cutting a series into pieces breaks its trend or season, so unrelated ones beat their surrogates.
Units that trade their values keep their places in time, so time itself never does. The wave test
is right in both cases, and is asked instead.
"""

from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Floats, Ranks
from ccormine.evidence.broad.wave_test import WaveSource, WaveTest, wave_test
from ccormine.evidence.dependent.clocks import cyclic_clocks, steady_clocks
from ccormine.evidence.dependent.design import FEWEST_CYCLES
from ccormine.evidence.dependent.own_noise import Surrogates
from ccormine.evidence.null_model import Noise, NullModel
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch
from ccormine.tables.reshaping.ordering import RowOrder

SEASONAL_PEAK = 25  # times the power of the frequencies around it


@dataclass(frozen=True)
class SurrogatesWithTrends(NullModel):
    surrogates: NullModel
    independent: NullModel
    test: WaveTest
    # For each column. The product of two is the z that their trends alone give Spearman's ρ.
    trends: Floats
    is_panel_clock: Flags
    nanoseconds_per_row = Surrogates.nanoseconds_per_row

    @property
    def corrections(self) -> tuple[str, ...]:
        return (*self.surrogates.corrections, "series: trends and time")

    def noise(self, batch: Batch, ccors: Floats, settings: Settings) -> Noise:
        noise, x, y = self.surrogates.noise(batch, ccors, settings), batch.x, batch.y
        against_time = self.is_panel_clock[x] | self.is_panel_clock[y]
        if against_time.any():
            independent = self.independent.noise(batch, ccors, settings)
            noise.p[against_time] = independent.p[against_time]
        some = against_time | (self.trends[x] * self.trends[y] >= 1)
        noise.p[some] = np.maximum(noise.p[some], self.test.p_values(x[some], y[some]))
        return noise


def with_trends(
    surrogates: NullModel, independent: NullModel, source: WaveSource, order: RowOrder
) -> NullModel:
    """The surrogates as they are, if no pair needs more."""
    columns = source.columns()
    trends, is_clock = np.zeros(len(columns.mid)), np.zeros(len(columns.mid), np.bool_)
    if order.units[-1]:
        is_clock = steady_clocks(columns, order) | cyclic_clocks(columns)
    else:
        trends = np.array([trend_of(mid) for mid in columns.mid])
    if not is_clock.any() and np.prod(np.sort(trends)[-2:]) < 1:
        return surrogates
    return SurrogatesWithTrends(
        surrogates, independent, wave_test(source, order, True), trends, is_clock
    )


def trend_of(mid: Ranks) -> float:
    """|ρ| with time or with a season, whichever is more, times the fourth root of n."""
    rows = np.flatnonzero(mid)
    if len(rows) < 2 or mid[rows].min() == mid[rows].max():
        return 0.0
    slope = abs(float(np.corrcoef(rows, mid[rows])[0, 1]))
    power = np.abs(np.fft.rfft((mid - mid[rows].mean()) * (mid > 0))) ** 2
    peak = int(power.argmax())
    is_season = peak >= FEWEST_CYCLES and power[peak] > SEASONAL_PEAK * np.median(
        power[peak // 2 : 2 * peak]
    )
    return max(slope, is_season * np.sqrt(power[peak] / power.sum())) * len(rows) ** 0.25
