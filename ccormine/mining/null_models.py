"""Which null model the options ask for. Each is imported only then, since most bring kernels."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ccormine.arrays import Flags
from ccormine.evidence.null_model import NullModel
from ccormine.options import ScoreOptions
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.tables.reshaping.ordering import RowOrder

if TYPE_CHECKING:
    from ccormine.evidence.adjusted_noise import Adjustment
    from ccormine.evidence.broad.wave_test import WaveTest
    from ccormine.pairs.shifting import TimeGrid


class Group(NamedTuple):
    """All that a null model may need to know of one group of rows."""

    columns: SortedColumns
    order: RowOrder
    independent: NullModel = NullModel()  # the model that holds if the rows are independent
    adjustment: "Adjustment | None" = None
    grid: "TimeGrid | None" = None  # with --lags
    threads: int = 1


def null_model_for(options: ScoreOptions, group: Group, is_category: Flags) -> NullModel:
    if options.lags:
        return lag_test(options, group, is_category)
    if options.test == "score":
        return score_test(options, group, is_category)
    return broad_test(options, group) if options.test == "broad" else ccor_test(options, group)


def score_test(options: ScoreOptions, group: Group, is_category: Flags) -> NullModel:
    from ccormine.evidence import score_tests

    is_free = not (options.has_dependent_rows or options.confounders)
    if options.rank_by == "spearman":
        rows_model = group.independent if is_free else broad_test(options, group)
        return score_tests.SpearmanTest(rows_model, is_category, needs_both=not is_free)
    # The search among lags has its own guard against trends.
    rows_model = ccor_level(options, group) if options.lags else ccor_test(options, group)
    if options.rank_by == "excess":
        return score_tests.ExcessTest(rows_model, is_category, options.has_dependent_rows)
    is_normal = is_free and options.rho == "spearman"
    return score_tests.CcorLessRhoTest(
        rows_model,
        is_category,
        options.rho,
        heavily_tied=score_tests.heavily_tied(group.columns) if is_normal else None,
        keeps_surrogates=options.has_dependent_rows and "excess" in options.shown_measures,
    )


def ccor_test(options: ScoreOptions, group: Group) -> NullModel:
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
    return BroadWaveTest(level, wave_test_of(options, group))


def wave_test_of(options: ScoreOptions, group: Group) -> "WaveTest":
    from ccormine.evidence.broad.sources import wave_source
    from ccormine.evidence.broad.wave_test import wave_test

    source = wave_source(group.columns, group.adjustment, group.threads)
    return wave_test(source, group.order, options.is_timed)


def lag_test(options: ScoreOptions, group: Group, is_category: Flags) -> NullModel:
    from ccormine.evidence.broad.lags import lag_search

    assert group.grid
    test = wave_test_of(options, group)
    search = lag_search(test, group.columns.values, group.grid, options.lags, options.min_n)
    if options.test != "score":
        return search
    if options.rank_by == "spearman":  # the search is itself the test for a series
        from ccormine.evidence.score_tests import SpearmanTest

        return replace(search, score_test=SpearmanTest(group.independent, is_category, False))
    return replace(search, score_test=score_test(options, group, is_category))
