"""The pair that goes most strongly with a target, which a score less |ρ| buries."""

from dataclasses import dataclass

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.significance import p_values
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Measured, Task
from ccormine.mining.shortlist import scored_by


@dataclass(frozen=True)
class TargetTask(Task):
    """A scan that also keeps the pairs with the highest Ccor."""

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        is_related = (rows["p"] <= NOISE_LEVEL) | (self.options.test == "score")
        return scored_by(rows, rows["ccor"] * is_related)


def strongest_pair(result: Result) -> np.void | None:
    """After a `TargetTask`, the row with the highest Ccor among those that stand out."""
    ranking, options, rows = result.ranking, result.options, result.ranking.buried_pairs
    if options.test == "score":  # which a straight relation fails, so Bonferroni's bound serves
        q = p_values(rows["ccor"], rows["n"], options.bandwidth) * ranking.tally.scored
    else:
        q = ranking.q_of(rows)
    rows = rows[q <= NOISE_LEVEL]
    return rows[rows["ccor"].argmax()] if len(rows) else None
