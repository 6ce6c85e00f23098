"""What unrelated columns would give: the one thing that the scorer asks about noise.

A null model belongs to one group of rows. `mining/null_models.py` picks it from the options.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.significance import noises, tail
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, sizes

if TYPE_CHECKING:
    from ccormine.pairs.shifting import TimeGrid

GIVEN_CORRECTION = "given: any CPU and any units"
Z_95 = 1.6449
T_95 = 1.8595  # of Student's t with the surrogates' degrees of freedom


class Noise(NamedTuple):
    """For each pair: its p, and the Ccor that it would have if its columns were unrelated."""

    p: Floats
    # The moments of that Ccor, if the order of the rows means nothing.
    mean: Floats
    sd: Floats
    skew: Floats
    # The same among the pair's surrogates, which keep each column's memory. 0 without them.
    surrogate_mean: Floats
    surrogate_sd: Floats

    @property
    def typical_ccor(self) -> Floats:
        return np.maximum(self.mean, self.surrogate_mean)

    @property
    def high_ccor(self) -> Floats:
        """The 95th percentile, by Cornish and Fisher's expansion or from the surrogates."""
        shuffled = self.mean + self.sd * (Z_95 + (Z_95**2 - 1) * self.skew / 6)
        return np.maximum(shuffled, self.surrogate_mean + T_95 * self.surrogate_sd)


class Lags(NamedTuple):
    """For each pair: its best lag, the rows that overlap there, and a p for all that were tried."""

    grid: "TimeGrid"
    lag: Ints  # positive where y follows x
    n: Ints
    p: Floats


class NullModel:
    """Independent rows, and Ccor's own test. The other models change a part of this."""

    nanoseconds_per_row = 0  # of a pair, roughly

    @property
    def corrections(self) -> tuple[str, ...]:
        """The corrections that set its numbers apart from those of an earlier release."""
        return ()

    def best_lags(self, x: Ints, y: Ints, prefers_zero: bool = True) -> Lags | None:
        """Each pair's lag, or None if pairs are scored on their own rows.

        With `prefers_zero`, a lag must beat lag 0 beyond chance. A delay that is put in words
        needs this, and `scan` gives the plain peak.
        """
        return None

    def moments(self, batch: Batch, settings: Settings) -> Floats:
        """The mean, sd and skew of Ccor among independent rows, shaped (3, pair)."""
        return noises(sizes(batch), settings.bandwidth)

    def noise(self, batch: Batch, ccors: Floats, settings: Settings) -> Noise:
        mean, sd, skew = self.moments(batch, settings)
        none = np.zeros(len(ccors))
        return Noise(tail(ccors, mean, sd, skew), mean, sd, skew, none, none)

    def noise_of(self, batch: Batch, scores: dict[str, Floats], settings: Settings) -> Noise:
        """The noise of pairs with these measures. A test of the score needs more than Ccor."""
        return self.noise(batch, scores["ccor"], settings)
