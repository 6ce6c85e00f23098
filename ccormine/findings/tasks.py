"""What `explore` keeps of each chunk."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ccormine.arrays import Flags
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.plain_clouds import beyond_cloud
from ccormine.measures.registry import LAG
from ccormine.messages.spelling import option
from ccormine.mining.ranking import MOST_BURIED
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Measured, Task
from ccormine.mining.shortlist import scored_by, shortlist
from ccormine.options import Filters

FAMILY_LEVEL = 0.01  # the chance that any of a table's pairs passes a test, if none should


def level_among(pairs: int) -> float:
    """Bonferroni's level for each pair."""
    return FAMILY_LEVEL / max(pairs, 1)


def more_than_clouds(measured: Measured, level: float) -> Flags:
    """Whether a Gaussian pair reaches each pair's Ccor with a chance of `level` at most."""
    assert measured.clouds
    return beyond_cloud(measured.scores["ccor"], measured.clouds, level)


@dataclass(frozen=True)
class ExploreTask(Task):
    """Scores each pair by the excess that no Gaussian pair would have, as rings and crosses do."""

    level: float
    keeps_all: bool  # or else only the pairs that have such an excess, or a lag
    describes = True

    @property
    def computed(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.measures, "excess")))

    @property
    def first_measures(self) -> tuple[str, ...]:
        return self.measures

    @property
    def identity(self) -> dict[str, Any]:
        return {"command": "explore", "corrections": ("explore: one fitted model",)}

    @property
    def screening_options(self) -> str:
        return option("screen", True)

    def kept_rows(self, rows: Rows, measured: Measured) -> Rows:
        scores = measured.scores
        rows = rows.copy()
        rows["score"] = (scores["excess"] * more_than_clouds(measured, self.level)).clip(0)
        is_lagged = (scores.get(LAG, 0) != 0) & (rows["p"] <= NOISE_LEVEL)
        rows["score"] = np.where(is_lagged, rows["ccor"], rows["score"])
        return shortlist(rows if self.keeps_all else rows[rows["score"] > 0], self.filters)

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        """The strongest plain trends, whose columns are surveyed if there are too many."""
        rho = np.abs(np.nan_to_num(rows["spearman"]))
        return shortlist(scored_by(rows, rho * (rows["p"] <= NOISE_LEVEL)), Filters(MOST_BURIED))
