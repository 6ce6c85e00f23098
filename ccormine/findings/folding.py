"""Pairs that say what an earlier line does, since each of their columns is like one of its."""

from collections.abc import Sequence

import numpy as np

from ccormine.findings.candidates import MOST_OF_THE_ROWS, Candidate, PairSelection
from ccormine.findings.finding import BRANCHES, TURNS, Finding
from ccormine.findings.models.choice import best_finding

ALIKE, COPY = 0.85, 0.97  # the |correlation| from which two columns say much the same, or the same
MOST_FITTED = 4  # of the pairs that are folded into a line. The rest go by likeness alone.
SAME_STORY = (
    {*TURNS, *BRANCHES},  # one is the other on its side
    {"reversal", "groups"},
    {"curve", "plateau", "threshold", "pile"},
)


class Folding:
    def __init__(self, pairs: PairSelection, candidates: Sequence[Candidate]) -> None:
        self.pairs, self.variables, self.candidates = pairs, pairs.variables, candidates
        self.places = {variable.scale.name: place for place, variable in enumerate(self.variables)}
        share_rows = pairs.coverage >= MOST_OF_THE_ROWS * pairs.coverage.diagonal()
        self.is_alike = (np.abs(pairs.matrix.correlation) >= ALIKE) & share_rows
        np.fill_diagonal(self.is_alike, True)
        self.ends = (
            np.array([(candidate.x, candidate.y) for candidate in candidates], np.int64)
            .reshape(-1, 2)
            .T
        )
        self.is_done = np.zeros(len(candidates), np.bool_)  # it has a line, or is folded into one

    def places_of(self, finding: Finding) -> list[int]:
        names = (variable.scale.name for variable in (finding.x, finding.y))
        return [self.places[name] for name in names if name in self.places]

    def fold(self, number: int, first: Finding) -> list[Finding]:
        """The findings of the candidates that are like this one, whose finding is `first`."""
        self.is_done[number] = True
        (like_x, like_y), (xs, ys) = self.is_alike[self.places_of(first)], self.ends
        is_same_way = like_x[xs] & like_y[ys]
        numbers = np.flatnonzero((is_same_way | like_x[ys] & like_y[xs]) & ~self.is_done).tolist()
        folded, fits = [], 0
        for other in sorted(numbers, key=lambda other: -self.candidates[other].screening_score):
            candidate, found = self.candidates[other], None
            x, y = (candidate.x, candidate.y) if is_same_way[other] else (candidate.y, candidate.x)
            if not (candidate.is_plain and first.is_plain) and (fits := fits + 1) <= MOST_FITTED:
                pair, by = (self.variables[x], self.variables[y]), [*filter(None, [first.split_by])]
                found = best_finding(
                    self.pairs.tests.design, *pair, False, candidate.may_branch, by
                )
                is_copy = (
                    np.abs(self.pairs.matrix.correlation[[x, y], self.places_of(first)]).min()
                    >= COPY
                )
                if found and not (found.is_plain or is_copy or tell_one_story(found, first)):
                    continue
            self.is_done[other] = True
            if found and found.is_plain and not first.is_plain and not candidate.is_direct:
                continue
            if found or candidate.is_direct or not first.is_plain:
                folded.append(found or self.by_likeness(first, x, y))
        return folded

    def by_likeness(self, first: Finding, x: int, y: int) -> Finding:
        matrix, shape = self.pairs.matrix, first.shape
        if shape in ("rising", "falling"):
            shape = "rising" if matrix.correlation[x, y] > 0 else "falling"
        elif matrix.correlation[y, self.places[first.y.scale.name]] < 0:
            shape = {"hump": "valley", "valley": "hump"}.get(shape, shape)
        pair, strength = (self.variables[x], self.variables[y]), float(matrix.strength[x, y])
        return Finding(shape, *pair, (), strength, variant="alike", evidence=first)


def tell_one_story(a: Finding, b: Finding) -> bool:
    return a.shape == b.shape or any({a.shape, b.shape} <= shapes for shapes in SAME_STORY)
