"""Which null model the options ask for. Each is imported only then, since most bring kernels."""

from typing import TYPE_CHECKING, NamedTuple

from ccormine.evidence.null_model import NullModel
from ccormine.options import ScoreOptions
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.tables.reshaping.ordering import RowOrder

if TYPE_CHECKING:
    from ccormine.evidence.adjusted_noise import Adjustment
    from ccormine.pairs.shifting import TimeGrid


class Group(NamedTuple):
    """All that a null model may need to know of one group of rows."""

    columns: SortedColumns
    order: RowOrder
    independent: NullModel = NullModel()  # the model that holds if the rows are independent
    adjustment: "Adjustment | None" = None
    grid: "TimeGrid | None" = None  # with --lags
    threads: int = 1


def null_model_for(options: ScoreOptions, group: Group) -> NullModel:
    if options.test == "broad":
        return broad_test(options, group)
    if not options.has_dependent_rows:
        return group.independent
    if not options.is_timed:
        return ccor_level(options, group)
    from ccormine.evidence.broad.sources import wave_source
    from ccormine.evidence.dependent.trends import with_trends

    source = wave_source(group.columns, group.adjustment, group.threads)
    return with_trends(ccor_level(options, group), group.independent, source, group.order)


def ccor_level(options: ScoreOptions, group: Group) -> NullModel:
    """The model that knows how high Ccor is among these rows, when columns are unrelated."""
    if not options.has_dependent_rows:
        return group.independent
    from ccormine.evidence.dependent.design import design_of
    from ccormine.evidence.dependent.own_noise import Surrogates

    design = design_of(group.columns.mid, group.order.units, options.is_timed)
    return Surrogates(group.independent, design)


def broad_test(options: ScoreOptions, group: Group) -> NullModel:
    from ccormine.evidence.broad.model import BroadTest, BroadWaveTest

    # Surrogates are costly, and here only excess has a use for them.
    level = ccor_level(options, group) if "excess" in options.shown_measures else group.independent
    if not (options.has_dependent_rows or options.confounders):
        return BroadTest(level, group.columns.tied)
    from ccormine.evidence.broad.sources import wave_source
    from ccormine.evidence.broad.wave_test import wave_test

    source = wave_source(group.columns, group.adjustment, group.threads)
    test = wave_test(source, group.order, options.is_timed)
    if group.grid is None:
        return BroadWaveTest(level, test)
    from ccormine.evidence.broad.lags import lag_search

    return lag_search(test, group.columns.values, group.grid, options.lags, options.min_n)
