"""Effects that only add on one scale seem to interact on any other, so several are tried."""

from collections.abc import Callable, Iterator

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.scatter import Side, fitted, p_of_change
from ccormine.findings.target.additive import orthonormal
from ccormine.findings.thresholds import CLEAR, FAMILY_LEVEL

ROUNDS = 7

# From a mean to a sum of terms, back again, and from a mean to its variance.
Link = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats], Callable[[Floats], Floats]]
LOG: Link = np.log, np.exp, lambda mean: mean
LOGIT: Link = (
    lambda mean: np.log(mean / (1 - mean)),
    lambda total: 1 / (1 + np.exp(-total)),
    lambda mean: mean * (1 - mean),
)


def survives_rescaling(target: Side, additive: Floats, terms: Floats, blocks: Ints | None) -> bool:
    """Whether the terms still add something on a plain, a log and a logit scale."""
    for left, weights in leftovers(target, additive):
        root = np.sqrt(weights)
        own = (terms - fitted(additive, terms, weights)) * root
        own = orthonormal(own, np.square(terms * root).sum(axis=1).max())
        change = (left / root) @ own.T @ own
        if p_of_change(change, left / root, len(own), blocks) > FAMILY_LEVEL / CLEAR**2:
            return False
    return True


def leftovers(target: Side, additive: Floats) -> Iterator[tuple[Floats, Floats]]:
    """The residuals of the additive model on each scale, and their weights."""
    variable = target.variable
    values = target.values / np.abs(target.distinct).max()
    values = (target.values == variable.event) * 1.0 if variable.is_binary else values
    yield values - fitted(additive, values), np.ones(target.n)
    if variable.is_binary or values.min() >= 0:
        link, mean_of, variance_of = LOGIT if variable.is_binary else LOG
        totals = link((values + values.mean()) / 2)
        for _ in range(ROUNDS):  # iteratively reweighted least squares
            weights = variance_of(means := mean_of(totals)) + 1e-9
            totals = fitted(additive, totals + (values - means) / weights, weights).clip(-20, 20)
        yield values - mean_of(totals), variance_of(mean_of(totals)) + 1e-9
