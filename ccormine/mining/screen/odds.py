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
from ccormine.mining.screen.glimpses import Glimpses, glimpses
from ccormine.mining.screen.waves import Waves

TERMS = 15
ODDS = (16, 128, 2048)  # one in so many is scored, below each of a rule's cuts
NOISE = np.float32(20)  # about n times what noise puts in the products that are not taken

workspace = Workspace()


class Rule(NamedTuple):
    weights: Singles  # of the terms of a pair's promise
    cuts: Singles  # of the promise, falling
    # Beyond these the fit saw too few pairs to be trusted, so all are scored.
    most_rho: np.float32
    most_oddity: np.float32
    min_n: np.float32


class Screen(NamedTuple):
    waves: list[Waves]  # of each group
    places: Ints  # of each column in the job's `partners`
    rule: Rule

    def odds(self, chunk: Chunk) -> tuple[Ranks, Singles]:
        """One in how many pairs like each is scored, with 0 for too few rows. And its rows."""
        seen = glimpses(self.waves[chunk.group], self.places, chunk)
        promise = workspace("promise", np.float32, len(seen.n))
        odds = workspace("odds", np.uint32, len(seen.n))
        fill_promise(seen, self.rule.weights, promise)
        fill_odds(seen, promise, self.rule, odds)
        return odds, seen.n

    def sift(self, chunk: Chunk, seed: int) -> tuple[Ints, Tally]:
        """The places in the chunk of the pairs to score, and a tally of the others."""
        odds, n = self.odds(chunk)
        drawn, usable = workspace("drawn", np.int64, len(odds)), int(np.count_nonzero(odds))
        count = draw(odds, np.uint64(chunk.span.start), np.uint64(seed), drawn)
        tally = Tally(
            too_few_rows=len(odds) - usable, most_rows=int(n.max()), passed_over=usable - count
        )
        return drawn[:count], tally


@kernel
def fill_promise(seen: Glimpses, w: Singles, out: Singles) -> None:
    """A guess at the score, from how far the density is from flat, |ρ|, and the noise at this n."""
    for i in range(len(out)):
        slope, rho, bends, share = (
            seen.slope[i],
            seen.rho[i],
            seen.bends[i],
            np.float32(1) / seen.n[i],
        )
        bend, odd, noise = np.sqrt(bends), np.sqrt(seen.oddity[i]), np.sqrt(np.sqrt(share))
        distance = np.sqrt(bends + slope * slope + NOISE * share)
        out[i] = (
            (w[0] + w[1] * distance + w[2] * bend + w[3] * bends + slope * (w[4] + w[5] * slope))
            + rho * (w[6] + rho * (w[7] + rho * w[8]))
            + noise * (w[9] + w[10] * noise + w[11] * bend + w[12] * rho)
            + odd * (w[13] + w[14] * rho)
        )


@kernel
def fill_odds(seen: Glimpses, promise: Singles, rule: Rule, out: Ranks) -> None:
    """A pair with no ρ counts as unusual."""
    high, middle, low = rule.cuts[0], rule.cuts[1], rule.cuts[2]
    for i in range(len(out)):
        is_usual = (seen.rho[i] < rule.most_rho) & (seen.oddity[i] < rule.most_oddity)
        odds = ODDS[0] if promise[i] < high else 1
        odds = ODDS[1] if promise[i] < middle else odds
        odds = ODDS[2] if promise[i] < low else odds
        out[i] = (odds if is_usual else 1) if seen.n[i] >= rule.min_n else 0


@kernel
def draw(odds: Ranks, first_number: np.uint64, seed: np.uint64, out: Ints) -> int:
    """Odds are powers of two."""
    count, state = 0, mix(seed + GOLDEN) + first_number * GOLDEN
    for i in range(len(odds)):
        if odds[i] and not mix(state) & np.uint64(odds[i] - 1):
            out[count] = i
            count += 1
        state += GOLDEN
    return count
