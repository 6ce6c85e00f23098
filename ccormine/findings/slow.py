"""Among rows that are not independent: which shapes are beyond the pair's own noise."""

from collections.abc import Iterable, Iterator

import numpy as np

from ccormine.arrays import Flags
from ccormine.evidence.dependent.own_noise import OwnNoise
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.evidence.plain_clouds import Clouds, beyond_cloud, plain_clouds
from ccormine.evidence.significance import noises
from ccormine.mining.preparation import Job
from ccormine.mining.ranking import MOST_BURIED, concatenate
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Pairs, Task, measure_pairs
from ccormine.mining.shortlist import shortlist
from ccormine.options import Filters

STRONG_EXCESS = 0.1


class Sieve:
    """Lets through the pairs that may be findings, and keeps the strongest of the others."""

    def __init__(self, job: Job, result: Result, luck: float) -> None:
        self.job, self.result, self.luck = job, result, luck
        self.slow = result.ranking.rows()[:0]  # scored by their excess over a plain cloud

    def sift(self, pieces: Iterable[Rows]) -> Iterator[Rows]:
        for rows in pieces:
            n, bandwidth = rows["n"].astype(np.int64), self.result.options.bandwidth
            clouds = plain_clouds(n, np.array(rows["spearman"]), bandwidth)
            passes = self.result.ranking.q_of(rows) <= NOISE_LEVEL
            for group in np.unique(rows["group"][passes]).tolist():
                some = passes & (rows["group"] == group)
                plain = Clouds(*(moment[some] for moment in clouds))
                passes[some] = self.is_more_than_a_trend(group, rows[some], plain)
            others = rows[~passes]
            others["score"] = (rows["ccor"] - clouds.mean)[~passes]
            both = concatenate([self.slow, others])
            self.slow = shortlist(both, Filters(MOST_BURIED, STRONG_EXCESS))
            yield rows[passes]

    def is_more_than_a_trend(self, group: int, rows: Rows, clouds: Clouds) -> Flags:
        """Memory lifts and scatters the Ccor of a plain cloud, as it does that of noise."""
        options = self.result.options
        pairs = Pairs(group, *(rows[name].astype(np.int64) for name in "xyn"))
        noise = measure_pairs(
            self.job.data, pairs, Task(options, ("ccor", "spearman", "excess"), Filters())
        ).noise
        own = OwnNoise(noise.surrogate_mean, noise.surrogate_sd)
        floor, spread, _ = noises(pairs.n, options.bandwidth)
        room = (1 - clouds.mean) / (1 - floor)
        mean = np.sqrt(clouds.mean**2 + room * (own.mean**2 - floor**2).clip(0))
        sd = np.sqrt(clouds.sd**2 + room * (own.sd**2 - spread**2).clip(0))
        return beyond_cloud(np.array(rows["ccor"]), Clouds(mean, sd, clouds.skew), self.luck)
