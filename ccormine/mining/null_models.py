"""Which null model the options ask for. Each is imported only then, since most bring kernels."""

from ccormine.arrays import Ints
from ccormine.evidence.null_model import NullModel
from ccormine.options import ScoreOptions
from ccormine.pairs.sorted_columns import SortedColumns


def null_model_for(
    options: ScoreOptions, columns: SortedColumns, units: Ints, independent: NullModel
) -> NullModel:
    """`independent` is the model that would hold if the rows were independent."""
    model = independent
    if options.has_dependent_rows:
        from ccormine.evidence.dependent.design import design_of
        from ccormine.evidence.dependent.own_noise import Surrogates

        model = Surrogates(model, design_of(columns.mid, units, options.is_timed))
    if options.test == "broad":
        from ccormine.evidence.broad.null import BroadTest

        model = BroadTest(model)
    return model
