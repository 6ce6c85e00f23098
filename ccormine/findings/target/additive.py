"""An additive model of a target, to which columns are added one at a time."""

import copy
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.scatter import p_of_change
from ccormine.findings.thresholds import LEAST_ADDED

FOLDS = 10


class Step(NamedTuple):
    """What some terms would add to the model."""

    terms: Floats  # orthonormal, to each other and to the model's. Shaped (term, row).
    change: Floats  # of the prediction, shaped as the responses
    adds: float  # the adjusted share of the target's variation


class Additive:
    """Least squares. `responses` are centred, shaped (response, row), with a mean square of 1."""

    def __init__(self, responses: Floats, blocks: Ints | None) -> None:
        self.responses, self.blocks, self.n = responses, blocks, responses.shape[1]
        self.terms, self.left = np.full((1, self.n), self.n**-0.5), responses

    def step(self, basis: Floats) -> Step:
        terms = orthonormal(
            basis - basis @ self.terms.T @ self.terms, np.square(basis).sum(axis=1).max(initial=0)
        )
        change = self.left @ terms.T @ terms
        before, freedom = np.vdot(self.left, self.left), self.n - len(self.terms)
        after = (before - np.vdot(change, change)) / max(freedom - len(terms), 1)
        adds = (
            (before / max(freedom, 1) - after)
            * (self.n - 1)
            / np.vdot(self.responses, self.responses)
        )
        return Step(terms, change, float(adds) if freedom > 2 * len(terms) else 0.0)

    def p_of(self, step: Step) -> float:
        terms = len(step.terms) * max(len(self.left) - 1, 1)
        return p_of_change(step.change, self.left, terms, self.blocks) if terms else 1.0

    def take(self, step: Step) -> None:
        self.terms, self.left = np.vstack((self.terms, step.terms)), self.left - step.change

    def extended(self, basis: Floats) -> "Additive":
        """Another model, with these terms too."""
        other = copy.copy(self)
        other.take(self.step(basis))
        return other

    def held_out(self, by_blocks: bool) -> float:
        """The share of the variation that is predicted in rows, or blocks, that were left out."""
        folds = (np.arange(self.n) if self.blocks is None or not by_blocks else self.blocks) % FOLDS
        error, products = 0.0, self.responses @ self.terms.T
        for fold in range(FOLDS):
            terms, responses = self.terms[:, folds == fold], self.responses[:, folds == fold]
            # A little ridge keeps a level that only this fold has from running wild.
            gram = (1 + LEAST_ADDED) * np.eye(len(terms)) - terms @ terms.T
            guess = np.linalg.solve(gram, (products - responses @ terms.T).T).T @ terms
            error += np.square(responses - guess).sum()
        return max(1 - error / float(np.vdot(self.responses, self.responses)), 0.0)


def orthonormal(basis: Floats, scale: float) -> Floats:
    """The same span, less what is next to nothing beside `scale`."""
    sizes, directions = np.linalg.eigh(basis @ basis.T)
    kept = sizes > 1e-6 * scale
    return (directions[:, kept] / np.sqrt(sizes[kept])).T @ basis
