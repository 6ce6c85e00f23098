"""--test score: the chance that a pair with no more than a plain correlation scores this high.

Ccor's own p says whether a pair is dependent at all. In a table of plainly correlated columns,
that loosens the threshold of q for the whole table, while the ranking sends those pairs to the
bottom and leaves the false discoveries on top. These tests are of what is ranked.
"""

from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Floats, Ints, Ranks
from ccormine.evidence.null_model import Noise, NullModel
from ccormine.evidence.plain_clouds import LEAST_EXCESS, clouds_beside
from ccormine.evidence.significance import SMALLEST_P, tail
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, sizes
from ccormine.pairs.sorted_columns import SortedColumns, blocks_of

# The share of the ranks' variance that ties take away in a column of six equally common values.
# Between two columns with more, ρ takes too few values to be called normal.
HEAVY_TIES = 1 / 36


@dataclass(frozen=True)
class ScoreTest(NullModel):
    """A test that rests on another model of the rows, and replaces only its p."""

    rows_model: NullModel
    is_category: Flags  # for each column. Its pairs have no ρ.

    @property
    def corrections(self) -> tuple[str, ...]:
        return self.rows_model.corrections

    @property
    def nanoseconds_per_row(self) -> int:  # type: ignore[override]
        return self.rows_model.nanoseconds_per_row

    def is_unordered(self, batch: Batch) -> Flags:
        return self.is_category[batch.x] | self.is_category[batch.y]


@dataclass(frozen=True)
class CcorLessRhoTest(ScoreTest):
    """A plain correlation lowers Ccor − |ρ|, so independence is the null that scores highest.

    The score is at most Ccor, so Ccor's tail at the score bounds p under any model of the rows.
    Where ρ is normal, the bound is tightened by how much |ρ| takes off.
    """

    rho: str
    heavily_tied: Flags | None  # for each column, or None if ρ is normal for no pair
    keeps_surrogates: bool  # of Ccor itself, which `excess` needs

    def noise_of(self, batch: Batch, scores: dict[str, Floats], settings: Settings) -> Noise:
        unordered = self.is_unordered(batch)
        score = scores["ccor"] - np.where(unordered, 0, np.abs(scores[self.rho]))
        noise = self.rows_model.noise(batch, score, settings)
        p = noise.p
        if self.heavily_tied is not None:
            is_normal = ~(unordered | (self.heavily_tied[batch.x] & self.heavily_tied[batch.y]))
            p = p * np.where(is_normal, chance_of_small_rho(score, sizes(batch), *noise[1:4]), 1)
        if self.keeps_surrogates:
            noise = self.rows_model.noise(batch, scores["ccor"], settings)
        return noise._replace(p=p.clip(SMALLEST_P))


def chance_of_small_rho(score: Floats, n: Ints, mean: Floats, sd: Floats, skew: Floats) -> Floats:
    """A bound on P(|ρ| ≤ Ccor − score), given that a Ccor with these moments exceeds the score.

    ρ is N(0, 1 / (n − 1)). Its half-normal distribution function is concave, so by Jensen's
    inequality it may be taken at the mean of Ccor − score. That mean is bounded by Birnbaum's
    inequality, extended to a gamma distribution, and the function by Pólya's.
    """
    z, half_skew = (score - mean) / sd, skew.clip(0) / 2
    mean_excess = sd * (np.sqrt((z + half_skew) ** 2 + 4) - z + half_skew) / 2
    return np.sqrt(-np.expm1(-2 / np.pi * (n - 1) * mean_excess**2))


def heavily_tied(columns: SortedColumns) -> Flags:
    out = np.zeros(len(columns.sizes), np.bool_)
    for block in blocks_of(columns.mid.shape):
        if columns.tied[block].any():
            mid, n = columns.mid[block].astype(np.float64), columns.sizes[block].astype(np.float64)
            squares = np.einsum("ij,ij->i", mid, mid) - n * (n + 1) ** 2
            out[block] = squares < (1 - HEAVY_TIES) * n * (n * n - 1) / 3
    return out


@dataclass(frozen=True)
class ExcessTest(ScoreTest):
    """The null is a Gaussian copula with the pair's own ρ."""

    has_dependent_rows: bool

    def noise_of(self, batch: Batch, scores: dict[str, Floats], settings: Settings) -> Noise:
        ccor = scores["ccor"]
        noise = self.rows_model.noise(batch, ccor, settings)
        rho = np.where(self.is_unordered(batch), np.nan, scores["spearman"])
        clouds = clouds_beside(noise, sizes(batch), rho, settings.bandwidth)
        p = np.where(ccor - clouds.mean < LEAST_EXCESS, 1.0, tail(ccor, *clouds))
        if self.has_dependent_rows:  # what ρ does not explain must also beat the surrogates
            unexplained = ccor - (clouds.mean - noise.mean).clip(0)
            p = np.maximum(p, self.rows_model.noise(batch, unexplained, settings).p)
        return noise._replace(p=p)


@dataclass(frozen=True)
class SpearmanTest(ScoreTest):
    """The two-sided t test of ρ, corrected for the skew that ties give its permutations."""

    # For series, units and confounders. The rows' model is then the broad test, and the larger
    # of the two p counts.
    needs_both: bool

    def noise_of(self, batch: Batch, scores: dict[str, Floats], settings: Settings) -> Noise:
        noise, n = self.rows_model.noise(batch, scores["ccor"], settings), sizes(batch)
        # Wallace's normal deviate of Student's t, which spares the import of SciPy.
        z = np.sqrt(-(n - 2.5) * np.log1p(-(scores["spearman"] ** 2).clip(max=1 - 1e-12)))
        skew = np.abs(skewness(batch.x_mid, batch) * skewness(batch.y_mid, batch))
        skew *= np.sqrt(n - 1) / (n - 2)
        zeros, ones = np.zeros(len(n)), np.ones(len(n))
        p = (tail(z, zeros, ones, skew) + tail(z, zeros, ones, zeros)).clip(max=1)
        p = np.maximum(p, noise.p) if self.needs_both else p
        return noise._replace(p=np.where(self.is_unordered(batch), 1.0, p))


def skewness(mid: Ranks, batch: Batch) -> Floats:
    """Of each pair's average ranks."""
    n, starts = sizes(batch), batch.starts[:-1]
    centred = mid[: batch.starts[-1]] - np.repeat(n + 1.0, n)
    squares = centred * centred
    variance = np.add.reduceat(squares, starts) / n
    return np.add.reduceat(squares * centred, starts) / n / variance**1.5
