"""A pair's own noise: the Ccor of its surrogates, and p against them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.dependent.design import Design
from ccormine.evidence.dependent.surrogates import Memory, draw_all
from ccormine.evidence.null_model import Noise, NullModel
from ccormine.kernels.compiler import Workspace
from ccormine.measures.ccor import estimate as ccor
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, equal_size_runs

FIRST_DRAWS, DRAWS = 8, 32
WORTH_MORE_DRAWS = 1  # sd above the mean of the first
POINTS_AT_A_TIME = 1 << 20
# Of Student's t. The surrogates share their pieces, so they tell less than their number suggests.
DEGREES = 8
CAUTION = 1.2  # widens their sd, for the same reason

workspace = Workspace()


class OwnNoise(NamedTuple):
    mean: Floats
    sd: Floats


@dataclass(frozen=True)
class Surrogates(NullModel):
    """Series and units. p is never less than it would be for independent rows."""

    independent: NullModel
    design: Design
    nanoseconds_per_row = 300

    @property
    def corrections(self) -> tuple[str, ...]:
        return self.independent.corrections

    def noise(self, batch: Batch, ccors: Floats, settings: Settings) -> Noise:
        noise = self.independent.noise(batch, ccors, settings)
        mean, sd = own_noise(batch, ccors, self.design, settings)
        p = np.maximum(noise.p, student_tail((ccors - mean) / sd))
        return noise._replace(p=p, surrogate_mean=mean, surrogate_sd=sd)


def own_noise(batch: Batch, ccors: Floats, design: Design, settings: Settings) -> OwnNoise:
    """Most pairs are plainly within their noise after a few draws. `ccors` are the batch's."""
    out = OwnNoise(*np.empty((2, len(ccors))))
    for run, y_rank in equal_size_runs(batch):
        pairs, n = np.arange(run.start, run.stop), y_rank.shape[1]
        first = surrogate_ccors(batch, pairs, n, range(FIRST_DRAWS), design, settings)
        out.mean[pairs], out.sd[pairs] = summarised(first)
        more = ccors[pairs] > out.mean[pairs] + WORTH_MORE_DRAWS * out.sd[pairs]
        pairs = pairs[more]
        rest = surrogate_ccors(batch, pairs, n, range(FIRST_DRAWS, DRAWS), design, settings)
        out.mean[pairs], out.sd[pairs] = summarised(np.hstack((first[more], rest)))
    return out


def summarised(draws: Floats) -> tuple[Floats, Floats]:
    spread = draws.std(axis=1, ddof=1) * np.sqrt(1 + 1 / draws.shape[1]) * CAUTION
    return draws.mean(axis=1), spread.clip(1e-6)


def surrogate_ccors(
    batch: Batch, pairs: Ints, n: int, draws: range, design: Design, settings: Settings
) -> Floats:
    """Their Ccor, shaped (pair, draw). A pair within one unit has only itself."""
    out = np.empty((len(pairs), len(draws)))
    memory = Memory(*workspace("memory", np.int64, len(Memory._fields), 2 * len(design.units) + 9))
    seed, stride = np.uint64(settings.seed), max(POINTS_AT_A_TIME // (n * len(draws)), 1)
    for start in range(0, len(pairs), stride):
        some = pairs[start : start + stride]
        y_rank = workspace("y_rank", np.uint32, len(some), len(draws), n)
        draw_all(batch, design, some, seed, draws.start, memory, y_rank)
        scores = ccor.rounded(ccor.unclipped(y_rank.reshape(-1, n), settings.bandwidth))
        out[start : start + stride] = scores.reshape(len(some), -1)
    return out


def student_tail(t: Floats) -> Floats:
    """P(T > t) for 8 degrees of freedom, as a polynomial that loses no digits in the tail."""
    root = np.sqrt(DEGREES + t * t)
    w = DEGREES / (2 * root * (root + np.abs(t)))
    beyond = w**4 * (35 - 84 * w + 70 * w * w - 20 * w**3)
    return np.where(t > 0, beyond, 1 - beyond)
