"""What `explore`, and `scan`'s hint of it, keep of each chunk."""

from dataclasses import dataclass
from typing import Any

from ccormine.evidence.plain_clouds import beyond_cloud
from ccormine.messages.spelling import option
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Measured, Task
from ccormine.mining.shortlist import shortlist

# The chance that any of a table's pairs passes for more than a plain cloud, if all are plain.
FAMILY_LEVEL = 0.02


def level_among(pairs: int) -> float:
    """Bonferroni's level for each pair."""
    return FAMILY_LEVEL / pairs


def more_than_clouds(rows: Rows, measured: Measured, level: float) -> Rows:
    """The pairs whose Ccor a plain cloud reaches with a chance of `level` at most, by excess."""
    assert measured.clouds
    passes = beyond_cloud(measured.scores["ccor"], measured.clouds, level)
    rows = rows[passes]
    rows["score"] = measured.scores["excess"][passes]
    return rows


@dataclass(frozen=True)
class ExploreTask(Task):
    level: float

    @property
    def identity(self) -> dict[str, Any]:
        return {"command": "explore", "corrections": ("explore: checked descriptions",)}

    @property
    def screening_options(self) -> str:
        return option("screen", True)

    def kept_rows(self, rows: Rows, measured: Measured) -> Rows:
        return shortlist(more_than_clouds(rows, measured, self.level), self.filters)


@dataclass(frozen=True)
class HintingTask(Task):
    """A scan that also keeps the pairs with most excess, which its ranking may bury."""

    level: float

    @property
    def computed(self) -> tuple[str, ...]:
        return (*self.measures, "excess")

    def buried_pairs(self, rows: Rows, measured: Measured) -> Rows:
        return more_than_clouds(rows, measured, self.level)
