"""A column given which most of a finding is gone."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.significance import noise, noises
from ccormine.findings.witnesses import Witness, Witnesses
from ccormine.measures.registry import Settings
from ccormine.mining.one_score import score_pair
from ccormine.options import FEWEST_ROWS
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.given.determined import determined
from ccormine.pairs.given.slices import Given, given_of

TRIED = 3  # of the columns that go best with both of the pair
MOST_LEFT = 0.3  # of the Ccor above noise
LEAST_LINK = 0.5  # of the finding's, for the weaker of a column's two
SHUFFLES = 3
CLEAR = 4  # sd of noise: of less, the share that is left cannot be told
MOST_ROWS = 20_000


def explanation(witnesses: Witnesses, x: int, y: int, ccor: float) -> Witness | None:
    settings, rows = witnesses.likeness.options.settings, witnesses.rows_of(x, y)
    lift = ccor - noise(int(rows.sum()), settings.bandwidth).mean
    links = np.fmin(*(links_of(witnesses, column) for column in (x, y)))
    links[witnesses.alike_to(x) | witnesses.alike_to(y) | ~witnesses.cover(rows)] = 0
    best, least = None, MOST_LEFT
    likely = np.flatnonzero(links >= LEAST_LINK * lift).tolist()
    for place in sorted(likely, key=lambda i: (-links[i], witnesses[i].column.name))[:TRIED]:
        three = np.array([witnesses.values[i] for i in (x, y, place)])
        if (left := share_left(three, witnesses[place].is_category, settings)) < least:
            best, least = witnesses[place], left
    return best


def links_of(witnesses: Witnesses, column: int) -> Floats:
    """Each witness's Ccor with the column, above noise."""
    likeness, settings = witnesses.likeness, witnesses.likeness.options.settings
    ccors = list(likeness.scores(witnesses.group, column, "ccor"))
    n = np.count_nonzero(witnesses.mids[:, witnesses.mids[column] > 0], axis=1)
    for place in range(len(ccors), len(n)):
        pair = np.array([witnesses.values[column], witnesses.values[place]])
        ccors.append(score_pair(pair, "ccor", settings) if n[place] >= FEWEST_ROWS else np.nan)
    return np.nan_to_num(ccors - noises(n.clip(FEWEST_ROWS), settings.bandwidth)[0])


def share_left(three: Floats, is_category: bool, settings: Settings) -> float:
    """Of the first two columns' Ccor above noise, given the third."""
    three = three[:, ~np.isnan(three).any(axis=0)]
    if (n := three.shape[1]) < 2 * FEWEST_ROWS:
        return 1
    three = three[:, np.lexsort(three)[np.random.default_rng(0).permutation(n)[:MOST_ROWS]]]
    given, _ = given_of(three[2:], [is_category])
    floor, sd, _ = noise(three.shape[1], settings.bandwidth)
    before = score_pair(three[:2], "ccor", settings) - floor
    # Where it fixes only one of the two, it is that column by another name.
    if (fixed := determined(three[:2], given)).any() or not before > 0:
        return 0 if fixed.all() else 1

    def lift_given(column: Given) -> float:
        return (
            score_pair(Adjuster(column, settings.seed).adjust(three[:2]), "ccor", settings) - floor
        )

    # Adjusting blurs any shape. So what is left is set beside what the same column leaves shuffled.
    rng = np.random.default_rng(1)
    shuffled = [lift_given(given.take(rng.permutation(three.shape[1]))) for _ in range(SHUFFLES)]
    if (fair := min(float(np.mean(shuffled)), before)) < CLEAR * sd:
        return 1
    return lift_given(given) / fair
