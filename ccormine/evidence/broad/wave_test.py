"""The broad test where rows are correlated, or confounders are taken out.

Each column's waves are prepared once. Units split them into two parts, between and within, which
are tested apart. Time replaces them by their innovations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.evidence.broad.products import (
    LANES,
    Memory,
    Products,
    from_lanes,
    in_lanes,
    simes,
    spectra_of,
)
from ccormine.evidence.broad.waves import WAVES, centred_within, means_by, orthonormal
from ccormine.evidence.dependent import innovations
from ccormine.evidence.dependent.clocks import cyclic_clocks, steady_clocks
from ccormine.pairs.sorted_columns import SortedColumns, blocks_of
from ccormine.system.threads import map_in_threads
from ccormine.tables.reshaping.ordering import FEWEST_UNITS, RowOrder

CELLS_AT_A_TIME = 1 << 16
NOTHING_LEFT = 1e-4  # of a wave's variance: less is the error of a fit
CYCLE_INFLATION = 1.2  # of the variance, for memory that the fit has missed
MANY_UNITS = 30  # from which cluster-robust errors cost a panel little power
SIZE_DEGREE = 2  # of the polynomial in a unit's log size
TREND_DEGREE = 3  # of the polynomial in time that a panel's units share
# Columns that drift within units all spread out with time. Where the time is not known, products
# of two even waves would take that for a relation.
IS_ODD = np.arange(1, WAVES + 1) % 2 == 1
NOT_SPREADS = IS_ODD[:, None] | IS_ODD


class WaveSource(NamedTuple):
    """Where a group's waves come from."""

    shape: tuple[int, ...]  # columns and rows
    columns: Callable[[], SortedColumns]  # as they were read
    waves_of: Callable[[slice], tuple[Floats, Flags]]  # of some columns, and where they have values
    threads: int
    inflation: float = 1.0  # see `Products`


@dataclass(frozen=True)
class WaveTest:
    within: Products
    between: Products | None  # of the units' means
    is_clock: Flags
    clock_p: Floats  # shaped (clock, column): in place of the p from `within`

    def p_values(self, x: Ints, y: Ints) -> Floats:
        p, clock_number = self.within.p_values(x, y), np.cumsum(self.is_clock) - 1
        for clock, other in ((x, y), (y, x)):
            some = self.is_clock[clock]
            p[some] = self.clock_p[clock_number[clock[some]], other[some]]
        if self.between is None:
            return p
        # A column that is constant in each unit, or alike in all, has only one of the parts.
        has_within, has_between = (
            part.live[x].any(axis=1) & part.live[y].any(axis=1)
            for part in (self.within, self.between)
        )
        between = self.between.p_values(x, y)
        both = simes(np.column_stack((p, between)), np.array([0.5, 0.5]))
        return np.where(has_within & has_between, both, np.minimum(p, between))


def wave_test(source: WaveSource, order: RowOrder, is_timed: bool) -> WaveTest:
    """The test for rows in this order. Independent rows are one unit, and not timed."""
    width, unit_count = source.shape[0], int(order.units[-1]) + 1
    is_steady = is_clock = np.zeros(width, np.bool_)
    if is_timed:
        is_steady = steady_clocks(source.columns(), order)
        is_clock = is_steady | cyclic_clocks(source.columns())
    between = None
    if unit_count >= FEWEST_UNITS:
        between = products_of(
            source, lambda waves, present: unit_means(waves, present, order), unit_count
        )
    if not is_timed:
        within = within_units(source, order)
        within = within._replace(orders=NOT_SPREADS) if unit_count > 1 else within
        return WaveTest(within, between, is_clock, np.empty((0, width)))

    within = products_of(
        source,
        lambda waves, present: whitened(waves, present, order),
        source.shape[1],
        has_memory=True,
    )
    if unit_count >= MANY_UNITS:
        within = within._replace(units=unit_borders(order))
    clocks, columns = np.flatnonzero(is_clock).tolist(), np.arange(width)
    clock_p = np.empty((len(clocks), width))
    if len(clocks):
        plain = within_units(source, order)
        clock_p[:] = [plain.p_values(np.full(width, clock), columns) for clock in clocks]
        if unit_count < FEWEST_UNITS:  # too few to compare, so each column's past must do
            for column in np.flatnonzero(~is_clock).tolist():
                clock_p[:, column] = [
                    granger_p(plain, clock, column, order, is_steady[clock]) for clock in clocks
                ]
        within.live[clocks] = plain.live[clocks]
    return WaveTest(within, between, is_clock, clock_p)


def products_of(
    source: WaveSource,
    prepare: Callable[[Floats, Flags], tuple[Floats, Flags]],
    height: int,
    has_memory: bool = False,
) -> Products:
    """All columns' waves after `prepare`, which leaves `height` rows."""
    width, memory = source.shape[0], None
    lanes, live = np.empty((width, height, LANES), np.uint16), np.empty((width, WAVES), np.bool_)
    if has_memory:
        spectra = np.empty((width, height // 2 + 1, LANES), np.uint16)
        memory = Memory(spectra, np.empty(width, np.int64))

    def fill(some: slice) -> None:
        waves, present = prepare(*source.waves_of(some))
        waves = orthonormal(waves, present, NOTHING_LEFT)
        lanes[some], live[some] = in_lanes(waves, present), waves.any(axis=2)
        if memory:
            memory.spectra[some] = spectra_of(waves, present)
            memory.sizes[some] = present.sum(axis=1)

    map_in_threads(fill, blocks_of(source.shape, CELLS_AT_A_TIME), source.threads)
    return Products(lanes, live, source.inflation, None, memory)


def unit_means(waves: Floats, present: Flags, order: RowOrder) -> tuple[Floats, Flags]:
    """Each unit's mean waves, less what its size predicts: long units have wandered further."""
    means, has_values = means_by(waves, present, order.units)
    sizes = np.log(np.bincount(order.units))
    powers = (sizes - sizes.mean()) ** np.arange(SIZE_DEGREE + 1)[:, None]
    return less_fit(means, powers * has_values[:, None]), has_values


def less_fit(waves: Floats, terms: Floats) -> Floats:
    """Each column's waves, less their least-squares fit on its terms."""
    fits = zip(waves, terms, strict=True)
    return np.array(
        [
            coefficients - innovations.coefficients(some, coefficients) @ some
            for coefficients, some in fits
        ]
    )


def unit_borders(order: RowOrder) -> Ints:
    return np.flatnonzero(np.diff(order.units, prepend=-1, append=-1))


def within_units(source: WaveSource, order: RowOrder) -> Products:
    """The waves less their unit's mean, with errors that are robust to what a unit's rows share."""
    units, count = order.units, int(order.units[-1]) + 1

    def centred(waves: Floats, present: Flags) -> tuple[Floats, Flags]:
        # `orthonormal` takes out the mean of a single unit.
        return centred_within(waves, present, units) if count > 1 else waves, present

    found = products_of(source, centred, len(units))
    inflation = source.inflation * len(units) / max(len(units) - count, 1)
    return found._replace(
        inflation=inflation, units=unit_borders(order) if count >= FEWEST_UNITS else None
    )


def whitened(waves: Floats, present: Flags, order: RowOrder) -> tuple[Floats, Flags]:
    """The innovations, and where there are any. A panel first loses its levels and common trend."""
    if order.units[-1]:
        waves = without_common_trend(waves, present, order)
    out, has_past = np.empty(waves.shape), np.zeros(present.shape, np.bool_)
    for column in range(len(waves)):
        past = innovations.past_of(waves[column], present[column], order.units)
        out[column], has_past[column, past.rows] = (
            innovations.unpredicted(waves[column], past),
            True,
        )
    return out, has_past


def without_common_trend(waves: Floats, present: Flags, order: RowOrder) -> Floats:
    times = (order.times - order.times.min()) / (np.ptp(order.times) or 1) * 2 - 1
    powers = times ** np.arange(1, TREND_DEGREE + 1)[:, None]
    waves = centred_within(waves, present, order.units)
    trends = centred_within(powers * present[:, None], present, order.units)
    return less_fit(waves, trends)


def granger_p(plain: Products, clock: int, column: int, order: RowOrder, is_steady: bool) -> float:
    """Whether the clock tells more of a column than the column's own past does."""
    both = from_lanes(plain.waves[[clock, column]]).astype(np.float64).transpose(0, 2, 1)
    count = plain.live.shape[1]
    waves, present = both[:, :count], both[:, count] > 0
    past = innovations.past_of(waves[1], present[0] & present[1], order.units)
    past = innovations.shortest_past(past, waves[0]) if is_steady else past
    left = innovations.unpredicted(waves.reshape(2 * count, -1), past).reshape(waves.shape)
    present = np.zeros(present.shape, np.bool_)
    present[:, past.rows] = True
    left = orthonormal(left, present, NOTHING_LEFT)
    inflation = plain.inflation * (innovations.WALK_INFLATION if is_steady else CYCLE_INFLATION)
    pair = Products(in_lanes(left, present), np.count_nonzero(left, axis=2) > 0, inflation)
    return float(pair.p_values(np.array([0]), np.array([1]))[0])
