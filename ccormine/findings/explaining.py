"""A column given which a finding is gone, and which is no stand-in for either of the pair."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.significance import noise, noises
from ccormine.findings.folding import Member
from ccormine.findings.likeness import Likeness
from ccormine.measures.registry import Settings
from ccormine.mining.one_score import score_pair
from ccormine.options import FEWEST_ROWS
from ccormine.pairs.given.adjusting import Adjuster
from ccormine.pairs.given.determined import determined
from ccormine.pairs.given.slices import Given, given_of

# Shapes that two columns trace when each follows a third. Behind a hump, the third is only x again.
TRACED = ("fork", "cross", "ring", "other")
TRIED = 2  # of the columns that go best with both of the pair
MOST_LEFT = 0.15  # of the Ccor above noise
LEAST_LINK = 0.95  # of the finding's, for the weaker of a column's two
STAND_IN = 0.85  # |ρ| with either of the pair
SHUFFLES = 3
CLEAR = 4  # sd of noise: of less, the share that is left cannot be told
MOST_ROWS = 20_000


def explanation(likeness: Likeness, member: Member) -> str | None:
    if member.description.shape not in TRACED:
        return None
    job, group, settings = likeness.job, member.group, likeness.options.settings
    n, ccor = int(member.row["n"][0]), float(member.row["ccor"][0])
    lift, links = ccor - noise(n, settings.bandwidth).mean, np.full(len(job.columns), np.inf)
    for column in member.pair:
        rows = likeness.common_rows(group, column)
        above_noise = (
            likeness.scores(group, column, "ccor")
            - noises(rows.clip(FEWEST_ROWS), settings.bandwidth)[0]
        )
        is_stand_in = np.abs(likeness.scores(group, column, "spearman")) >= STAND_IN
        links = np.minimum(links, np.nan_to_num(above_noise) * ~is_stand_in * (rows >= 0.7 * n))
    links[list(member.pair)] = 0
    likely = np.flatnonzero(links >= max(LEAST_LINK * lift, 1e-9)).tolist()
    for place in sorted(likely, key=lambda i: (-links[i], job.columns[i].name))[:TRIED]:
        three = job.data.groups[group].values[[*member.pair, place]]
        if share_left(three, bool(job.data.is_category[place]), settings) < MOST_LEFT:
            return job.columns[place].name
    return None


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
