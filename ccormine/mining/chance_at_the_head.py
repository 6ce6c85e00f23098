"""How much of a ranking's head is chance, when q is by Ccor's own test.

That q holds for all the dependent pairs together. The ranking then puts the plainly correlated
ones last, so that the false discoveries, though few among all, may be most of the head.
"""

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.score_tests import chance_of_small_rho
from ccormine.evidence.significance import noises, tail
from ccormine.messages.observer import Observer
from ccormine.messages.spelling import option
from ccormine.mining.result import Result

USUAL_HEAD, LONGEST_HEAD = 100, 1000  # pairs: without --top, and at most


def warn_of_chance(result: Result, observer: Observer, is_marked: bool = False) -> None:
    """`is_marked` says that a table marks the pairs that pass, though no --fdr was given."""
    fdr = NOISE_LEVEL if is_marked and result.filters.fdr is None else result.filters.fdr
    is_at_risk = result.options.tests_other_than_score
    if fdr is not None and fdr < 1 and is_at_risk and (warning := chance_warning(result, fdr)):
        observer.warn(warning)


def chance_warning(result: Result, fdr: float) -> str:
    """A warning if most of the first pairs that pass `fdr` are chance, and else nothing."""
    ranking, options = result.ranking, result.options
    head = ranking.leaders(min(result.filters.top or USUAL_HEAD, LONGEST_HEAD))
    head = head[ranking.q_of(head) <= fdr]
    if not len(head):
        return ""
    n, score = head["n"].astype(np.int64), head["score"]
    moments = noises(n, options.bandwidth)
    p = tail(score, *moments) * chance_of_small_rho(score, n, *moments)
    discoveries = ranking.standing_out(fdr)
    independent_pairs = ranking.p_counts.sum() - (1 - fdr) * discoveries
    # How many independent pairs would both pass and be as surprising as each of these.
    expected = independent_pairs * np.sort(p)
    expected = expected.clip(max=fdr * discoveries)
    real = max(float((np.arange(1, len(head) + 1) - expected).max()), 0)
    share = 1 - real / len(head)
    if share <= 0.5:
        return ""
    amount = "nearly all" if share >= 0.95 else f"about {share * 10:.0f}0%"
    return (
        f"{amount} of the first {len(head):,} pairs with q ≤ {fdr:g} may be chance. That q tests "
        "for any dependence, and plain correlations loosen it. To test the score that is ranked, "
        f"give {option('test', 'score')}."
    )
