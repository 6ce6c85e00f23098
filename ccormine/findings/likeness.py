"""Which columns say much the same."""

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.measures.registry import MEASURES
from ccormine.mining.preparation import Job
from ccormine.options import ScoreOptions
from ccormine.pairs.alignment import batches
from ccormine.pairs.sorted_columns import count_common_rows

ALIKE = 0.75  # Spearman's |ρ|
FEWEST_ROWS_TO_COMPARE = 20


class Likeness:
    """One column against all others, scored when first asked for."""

    def __init__(self, job: Job, options: ScoreOptions) -> None:
        self.job, self.options = job, options
        self.known: dict[tuple[int, int, str], Floats] = {}

    def signs(self, group: int, column: int) -> Floats:
        """1 for the column and those that rise with it, −1 for those that fall, and else 0."""
        if (key := (group, column, "signs")) not in self.known:
            rho = self.scores(group, column, "spearman")
            self.known[key] = np.where(np.abs(rho) >= ALIKE, np.sign(rho), 0)
            self.known[key][column] = 1
        return self.known[key]

    def scores(self, group: int, column: int, measure: str) -> Floats:
        if (key := (group, column, measure)) not in self.known:
            data, settings = self.job.data, self.options.settings
            n, out = self.common_rows(group, column), np.full(len(self.job.columns), np.nan)
            usable = n >= min(self.options.min_n, FEWEST_ROWS_TO_COMPARE)
            if MEASURES[measure].needs_order:
                usable &= ~data.is_category & ~data.is_category[column]
            y = np.flatnonzero(usable)
            for pairs, batch in batches(
                data.groups[group], np.full_like(y, column), y, n[y], settings.seed
            ):
                out[y[pairs]] = MEASURES[measure].load()(batch, settings)
            self.known[key] = out
        return self.known[key]

    def common_rows(self, group: int, column: int) -> Ints:
        others = np.arange(len(self.job.columns))
        return count_common_rows(self.job.data.groups[group], np.full_like(others, column), others)
