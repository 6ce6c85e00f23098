"""Which pairs are scored: all that are promising, and a thinning sample of the rest.

The sample is what lets a scan say how much it missed. A pair's fate hangs on its own figures and
number alone, and so not on chunks, threads or shards.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints, Ranks, Singles
from ccormine.kernels.compiler import Workspace, kernel
from ccormine.kernels.hashing import GOLDEN, mix
from ccormine.mining.plan import Chunk
from ccormine.mining.scored import Tally
from ccormine.mining.screen.screen_features import ScreenFeatures, screen_features
from ccormine.mining.screen.waves import Waves

TERMS = 15
INTERVALS = (16, 128, 2048)  # one in so many is scored, below each of a rule's cuts
NOISE = np.float32(20)  # about n times what noise puts in the products that are not taken

workspace = Workspace()


class Rule(NamedTuple):
    weights: Singles  # of the terms of a pair's predicted score
    cuts: Singles  # of the predicted score, falling
    # Beyond these the fit saw too few pairs to be trusted, so all are scored.
    most_rho: np.float32
    most_oddity: np.float32
    min_n: np.float32


class Screen(NamedTuple):
    waves: list[Waves]  # of each group
    places: Ints  # of each column in the job's `partners`
    rule: Rule

    def sampling_intervals(self, chunk: Chunk) -> tuple[Ranks, Singles]:
        """For each pair: one in how many like it is scored (0 for too few rows), and its n."""
        features = screen_features(self.waves[chunk.group], self.places, chunk)
        predicted = workspace("predicted", np.float32, len(features.n))
        intervals = workspace("intervals", np.uint32, len(features.n))
        predict_scores(features, self.rule.weights, predicted)
        fill_intervals(features, predicted, self.rule, intervals)
        return intervals, features.n

    def sift(self, chunk: Chunk, seed: int) -> tuple[Ints, Tally]:
        """The places in the chunk of the pairs to score, and a tally of the others."""
        intervals, n = self.sampling_intervals(chunk)
        sampled, usable = (
            workspace("sampled", np.int64, len(intervals)),
            int(np.count_nonzero(intervals)),
        )
        count = draw(intervals, np.uint64(chunk.span.start), np.uint64(seed), sampled)
        tally = Tally(
            too_few_rows=len(intervals) - usable, most_rows=int(n.max()), passed_over=usable - count
        )
        return sampled[:count], tally


@kernel
def predict_scores(features: ScreenFeatures, w: Singles, out: Singles) -> None:
    """Predict the score from how far the density is from flat, |ρ|, and the noise at this n."""
    for i in range(len(out)):
        slope, rho, bends, share = (
            features.slope[i],
            features.rho[i],
            features.bends[i],
            np.float32(1) / features.n[i],
        )
        bend, odd, noise = np.sqrt(bends), np.sqrt(features.oddity[i]), np.sqrt(np.sqrt(share))
        distance = np.sqrt(bends + slope * slope + NOISE * share)
        out[i] = (
            (w[0] + w[1] * distance + w[2] * bend + w[3] * bends + slope * (w[4] + w[5] * slope))
            + rho * (w[6] + rho * (w[7] + rho * w[8]))
            + noise * (w[9] + w[10] * noise + w[11] * bend + w[12] * rho)
            + odd * (w[13] + w[14] * rho)
        )


@kernel
def fill_intervals(features: ScreenFeatures, predicted: Singles, rule: Rule, out: Ranks) -> None:
    """Set one in how many pairs like each is scored. A pair with no ρ counts as unusual."""
    high, middle, low = rule.cuts[0], rule.cuts[1], rule.cuts[2]
    for i in range(len(out)):
        is_usual = (features.rho[i] < rule.most_rho) & (features.oddity[i] < rule.most_oddity)
        intervals = INTERVALS[0] if predicted[i] < high else 1
        intervals = INTERVALS[1] if predicted[i] < middle else intervals
        intervals = INTERVALS[2] if predicted[i] < low else intervals
        out[i] = (intervals if is_usual else 1) if features.n[i] >= rule.min_n else 0


@kernel
def draw(intervals: Ranks, first_number: np.uint64, seed: np.uint64, out: Ints) -> int:
    """Put the places of the sampled pairs in `out`, and count them. Intervals are powers of two."""
    count, state = 0, mix(seed + GOLDEN) + first_number * GOLDEN
    for i in range(len(intervals)):
        if intervals[i] and not mix(state) & np.uint64(intervals[i] - 1):
            out[count] = i
            count += 1
        state += GOLDEN
    return count
