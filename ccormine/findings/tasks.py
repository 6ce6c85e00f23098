"""What `explore`, and `scan`'s hint of it, keep of each chunk."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.plain_clouds import beyond_cloud
from ccormine.measures.registry import CUES, LAG
from ccormine.messages.spelling import option
from ccormine.mining.ranking import MOST_BURIED
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Measured, Task
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters

# The chance that any of a table's pairs passes for more than a plain cloud, if all are plain.
FAMILY_LEVEL = 0.02
STRONG_EXCESS = 0.1
LEAST_BEND = 0.01  # of a line's error
VALUE_RHO = 0.3  # in a looser cloud, a bend that ranks do not show is only skew
TWO_HUMPS = 1.65  # kurtosis − skew², where an even spread has 1.8
# These put the other cues on the scale of excess.
RANK_WEIGHT, VALUE_WEIGHT, HUMPS_WEIGHT = 0.35, 0.15, 0.35


def level_among(pairs: int) -> float:
    """Bonferroni's level for each pair."""
    return FAMILY_LEVEL / pairs


def more_than_clouds(measured: Measured, level: float) -> Flags:
    """Whether a plain cloud reaches each pair's Ccor with a chance of `level` at most."""
    assert measured.clouds
    return beyond_cloud(measured.scores["ccor"], measured.clouds, level)


def scored_by(rows: Rows, scores: Floats) -> Rows:
    """The rows with a score above 0, with that score."""
    rows = rows[scores > 0]
    rows["score"] = scores[scores > 0]
    return rows


@dataclass(frozen=True)
class ExploreTask(Task):
    """Keeps the pairs that are worth describing, scored by how promising they are."""

    level: float
    is_narrow: bool  # so that any pair that is more than noise is worth it
    describes = True

    @property
    def computed(self) -> tuple[str, ...]:
        return (*self.measures, "excess", *CUES)

    @property
    def deciding(self) -> tuple[str, ...]:
        return self.measures

    @property
    def identity(self) -> dict[str, Any]:
        return {"command": "explore", "corrections": ("explore: checked descriptions",)}

    @property
    def screening_options(self) -> str:
        return option("screen", True)

    def kept_rows(self, rows: Rows, measured: Measured) -> Rows:
        scores, n = measured.scores, rows["n"]
        excess, rho = scores["excess"], np.abs(np.nan_to_num(scores["spearman"]))
        # A bend is about χ² with one degree of freedom, over n.
        least_bend = np.maximum(-1.5 * np.log(self.level) / n, LEAST_BEND)
        in_ranks, in_values = (np.nan_to_num(scores[name]) for name in ("rank_bend", "value_bend"))
        cues = [
            excess * more_than_clouds(measured, self.level),
            RANK_WEIGHT * np.sqrt(in_ranks) * (in_ranks >= least_bend),
            VALUE_WEIGHT * np.sqrt(in_values) * (in_values >= least_bend) * (rho >= VALUE_RHO),
            HUMPS_WEIGHT * rho * ((scores["flatness"] > 1.02) & (scores["flatness"] < TWO_HUMPS)),
            (scores.get(LAG, 0) != 0) * (rows["p"] <= NOISE_LEVEL) * RANK_WEIGHT * (rho + 0.1),
            self.is_narrow * 1e-3 * (1 + excess),
        ]
        is_noise = (rows["p"] > NOISE_LEVEL) & (excess < STRONG_EXCESS)
        return shortlist(scored_by(rows, np.max(cues, axis=0) * ~is_noise), self.filters)

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        """The strongest plain trends, for when there is no finding."""
        rho = np.abs(np.nan_to_num(rows["spearman"]))
        return shortlist(scored_by(rows, rho * (rows["p"] <= NOISE_LEVEL)), Filters(MOST_BURIED))


@dataclass(frozen=True)
class HintingTask(Task):
    """A scan that also keeps the pairs with most excess, which its ranking may bury."""

    level: float

    @property
    def computed(self) -> tuple[str, ...]:
        return (*self.measures, "excess")

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        return scored_by(rows, measured.scores["excess"] * more_than_clouds(measured, self.level))
