"""What a candidate adds to the columns chosen so far, and whether chance could add as much."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from ccormine.arrays import Floats, Ints
from ccormine.sets.estimate import ccor_between
from ccormine.sets.ranks import ranked_afresh

# The chance that a step takes one of its candidates although none adds anything.
FALSE_STEP = 0.01
# Rows are permuted within groups of at most this many that are alike in the chosen columns.
ALIKE_ROWS = 6

Places = tuple[int, ...]


class Trial(NamedTuple):
    chosen: Places
    added: Places
    n: int
    ccor: float
    gain: float  # over the chosen columns on the same rows


@dataclass
class Candidates:
    ranks: Floats  # (column, row): untied, perhaps missing, on the rows that have a target
    target: int
    min_n: int
    seed: int

    def __post_init__(self) -> None:
        self.present = ~np.isnan(self.ranks)
        self.baselines: dict[tuple[Places, int], float] = {}

    def blocks(self, chosen: Places, added: Places) -> list[Floats]:
        """The chosen columns, the added ones and the target, on their common rows."""
        places = [*chosen, *added, self.target]
        ranks = ranked_afresh(self.ranks[places][:, self.present[places].all(axis=0)])
        return np.split(ranks, [len(chosen), -1])

    def attempt(self, chosen: Places, added: Places) -> Trial | None:
        """None if too few rows are left."""
        old, new, target = self.blocks(chosen, added)
        n = target.shape[1]
        if n < self.min_n:
            return None
        ccor = ccor_between([np.concatenate([old, new]), target])
        key = (chosen, hash(self.present[list(added)].all(axis=0).tobytes()))
        if key not in self.baselines:
            self.baselines[key] = ccor_between([old, target]) if chosen else 0.0
        return Trial(chosen, added, n, ccor, ccor - self.baselines[key])

    def permuter(self, trial: Trial) -> Callable[[int], float]:
        """A function that gives one draw of the permutation null.

        From a draw's number to the trial's Ccor once the added columns say nothing new.

        They keep their relation to the chosen ones. Otherwise a mere copy would beat every
        permutation, because it adds no dimension and they do.
        """
        old, new, target = self.blocks(trial.chosen, trial.added)
        groups = alike_rows(old)
        by_group = groups.argsort(kind="stable")

        def permuted(draw: int) -> float:
            noise = np.random.default_rng([self.seed, draw + 1]).random(trial.n)
            shuffled = np.empty_like(new)
            shuffled[:, by_group] = new[:, np.lexsort([noise, groups])]
            return ccor_between([np.concatenate([old, shuffled]), target])

        return permuted


def alike_rows(ranks: Floats) -> Ints:
    """For each row, the number of its leaf in a k-d tree."""
    groups = np.zeros(ranks.shape[1], np.int64)
    nodes = [KDTree(ranks.T, leafsize=ALIKE_ROWS).tree] if len(ranks) else []
    while nodes:
        node = nodes.pop()
        if isinstance(node, KDTree.leafnode):
            groups[node.idx] = node.idx[0]
        else:
            nodes += [node.less, node.greater]
    return groups


def beats_chance(trial: Trial, null: list[float], rivals: int) -> bool:
    """Whether the best of `rivals` permutations would seldom reach the trial's Ccor.

    The tail is Student's, fitted to `null`, since counting it out would take thousands of draws.
    """
    spread = np.std(null, ddof=1) * np.sqrt(1 + 1 / len(null))
    margin = spread * stats.t.isf(FALSE_STEP / rivals, len(null) - 1)
    return bool(trial.ccor > np.mean(null) + margin and trial.gain > margin / 2)
