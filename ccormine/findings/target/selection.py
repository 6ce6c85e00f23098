"""The columns of a target's additive model, chosen one at a time by what each adds."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.frame import with_gaps
from ccormine.findings.survey import is_catch_all
from ccormine.findings.target.additive import Additive, Step
from ccormine.findings.target.target import Target
from ccormine.findings.thresholds import (
    FAINT,
    FAMILY_LEVEL,
    KNOTS_POWER,
    LEAST_ADDED,
    STRONG,
)

MOST_CHOSEN, MOST_TRIED = 25, 10


class Choice(NamedTuple):
    place: int
    basis: Floats
    step: Step
    p: float


def bases_of(target: Target, place: int) -> Iterator[Floats]:
    """A column's terms; a plain trend, which few rows show more easily; and for a tight course,
    finer terms."""
    variable, rows, allowance = target.study.variables[place], target.rows, target.frame.allowance
    if allowance and allowance.depths is not None:
        variable = allowance.as_x(variable)
    yield with_gaps(variable, rows)
    if not variable.is_unordered and len(variable.distinct) > 2:
        yield with_gaps(variable, rows, 2)
        if target.strengths[place] >= STRONG:
            yield with_gaps(variable, rows, 2 * round(len(rows) ** KNOTS_POWER))


def choose(target: Target, model: Additive, others: list[int], related: set[int]) -> list[Choice]:
    """Add to the model the column that adds most, for as long as one is beyond chance."""
    plain, chosen = Additive(model.left, None), list[Choice]()
    bases = functools.lru_cache(2 * MOST_TRIED)(lambda place: list(bases_of(target, place)))
    terms = {
        own: plain.step(next(bases_of(target, own))).terms.astype(np.float32) for own in others
    }
    while len(chosen) < MOST_CHOSEN and terms:
        # What each would add if it were unrelated to those chosen. The best of these are tried.
        left = model.left.astype(np.float32)
        noise = float(np.vdot(left, left)) / model.n
        rough = {
            p: float(np.square(own @ left.T).sum()) - noise * len(own) for p, own in terms.items()
        }
        passed = []
        for place in sorted(terms, key=lambda own: -round(rough[own], 2))[:MOST_TRIED]:
            steps = [(basis, model.step(basis)) for basis in bases(place)]
            tried = [Choice(place, basis, step, model.p_of(step)) for basis, step in steps]
            level = (NOISE_LEVEL if chosen and place in related else FAMILY_LEVEL) / 2
            level /= len(related) if place in related else len(others)
            is_passed = min(own.p for own in tried) <= level
            if not chosen:  # the scan has tested each alone, and knows how the rows hang together
                is_passed = place in related or (is_passed and model.blocks is None)
            best = max(tried, key=lambda own: own.step.adds)
            passed += [best] * bool(is_passed and best.step.adds >= FAINT * LEAST_ADDED)
        if not passed:
            break
        chosen.append(best_of(target, passed))
        model.take(chosen[-1].step)
        del terms[chosen[-1].place]
    return chosen


def best_of(target: Target, passed: list[Choice]) -> Choice:
    """Of columns that add about as much, the first in the table. One of many levels waits."""
    study = target.study

    def worth(own: Choice) -> float:
        return own.step.adds * (FAINT if is_catch_all(study.variables[own.place]) else 1)

    least = max(map(worth, passed)) * (1 - FAINT**2)
    return min(
        (own for own in passed if worth(own) >= least), key=lambda own: study.places[own.place]
    )
