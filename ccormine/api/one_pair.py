"""One measure of two sequences."""

from typing import Any

from numpy.typing import ArrayLike

from ccormine.api.calls import call
from ccormine.api.docstrings import with_parameters
from ccormine.mining.one_score import score_pair
from ccormine.options import (
    FEWEST_ROWS,
    ScoreOptions,
)
from ccormine.tables.reading import read_pair


@with_parameters
def ccor(
    x: ArrayLike,
    y: ArrayLike,
    *,
    bandwidth: float = ScoreOptions.bandwidth,
    seed: int = ScoreOptions.seed,
) -> float:
    """The copula correlation, from 0 to 1.

    Like `mic` and `dcor`, it uses the rows on which both have a value, needs 10 of them, and is
    NaN if either is constant there. Two pandas series are matched by their labels.
    """
    return one_score(x, y, "ccor", bandwidth=bandwidth, seed=seed)


@with_parameters
def mic(x: ArrayLike, y: ArrayLike, *, mic_budget: int = ScoreOptions.mic_budget) -> float:
    """The maximal information coefficient, from 0 to 1."""
    return one_score(x, y, "mic", mic_budget=mic_budget)


@with_parameters
def dcor(x: ArrayLike, y: ArrayLike) -> float:
    """The distance correlation of the ranks, from 0 to 1."""
    return one_score(x, y, "dcor")


def one_score(x: ArrayLike, y: ArrayLike, measure: str, **settings: Any) -> float:
    with call() as observer:
        options = ScoreOptions(FEWEST_ROWS, **settings)
        return score_pair(read_pair(x, y, observer), measure, options.settings)
