"""Daily, weekly and yearly cycles, by a two-way analysis of variance of period means.

Rows are never the observations: hourly pressure has a weekday "cycle" that its daily means lack.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ccormine.arrays import Floats, Ints
from ccormine.findings.basis import level_codes
from ccormine.findings.derived import DatePart, Detrended
from ccormine.findings.design import Design
from ccormine.findings.finding import Finding
from ccormine.findings.models.default import are_distinct, stats_for
from ccormine.findings.sample import PairSample, sample_of_pair
from ccormine.findings.statistic import correlation
from ccormine.findings.variables import Variable

FEWEST_PERIODS = 3  # one year shows a season, but cannot prove a cycle
LEAST_STRENGTH = 0.01  # of the variation within periods: a smaller cycle cannot be seen
# If the periods' own levels hold this share of the variation, a cycle is quoted without them.
STRONG_TREND = 0.8
BACKFITTING_STEPS = 10


class Cycle(NamedTuple):
    finding: Finding
    p: float
    profile: Floats  # the effect of each value of the part, or NaN

    def likeness(self, other: "Cycle") -> float:
        """The correlation of their profiles."""
        known = ~np.isnan(self.profile + other.profile)
        return correlation(self.profile[known], other.profile[known])


def cycle_of(design: Design, part: DatePart, y: Variable, level: float) -> Cycle | None:
    """The cycle of y in a part of a date, if its p is at most `level`."""
    if (
        y.is_nominal
        or (y.is_label and not y.is_binary)
        or not (sample := sample_of_pair(design, part, y, most=len(design.fitted)))
    ):
        return None
    periods = np.unique(part.periods[sample.rows], return_inverse=True)[1]
    phases, values = level_codes(part, sample.rows)[0], sample.y_drawn
    if periods.max() + 1 < FEWEST_PERIODS or phases.max() < 1:
        return None
    shape = periods.max() + 1, phases.max() + 1
    cells = periods * shape[1] + phases
    counts, sums = (
        np.bincount(cells, summed, shape[0] * shape[1]).reshape(shape) for summed in (None, values)
    )
    weights, means = np.minimum(counts, np.median(counts[counts > 0])), sums / counts.clip(1)
    slow, effects, errors = two_way_fit(means, weights)
    p = p_of_effects(effects, errors, weights)
    total, within = values.var(), (values - slow[periods, phases]).var()
    strength = effects[phases].var() - (shape[1] - 1) * within / sample.n
    if p > level or strength < LEAST_STRENGTH * within:
        return None
    if within < (1 - STRONG_TREND) * total and not y.is_binary:
        sample = detrended(sample, periods, phases, effects)
    finding = peak_and_trough(sample, phases, effects, strength / total, strength / within)
    profile = np.full(len(part.levels), np.nan)
    profile[np.unique(part.values[sample.rows]).astype(np.int64)] = effects
    return Cycle(finding, p, profile) if finding else None


def two_way_fit(means: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The slow movement in each cell, the effect of each phase, and the errors.

    Arrays are shaped (period, phase). A trend would look like a rise through every period, so the
    slow movement is a line through the middles of the periods.
    """
    count, phases = means.shape
    times = np.arange(count)[:, None] + (np.arange(phases) + 0.5) / phases
    middles = (times * weights).sum(axis=1) / weights.sum(axis=1)
    effects = np.zeros(phases)
    for _ in range(BACKFITTING_STEPS):
        levels = ((means - effects) * weights).sum(axis=1) / weights.sum(axis=1)
        slow = levels[:, None] + np.gradient(levels, middles)[:, None] * (times - middles[:, None])
        effects = ((means - slow) * weights).sum(axis=0) / weights.sum(axis=0)
        effects -= np.average(effects, weights=weights.sum(axis=0))
    return slow, effects, means - slow - effects


def p_of_effects(effects: Floats, errors: Floats, weights: Floats) -> float:
    """The F test, with the Huynh-Feldt correction, since errors of near phases are alike."""
    count, phases = errors.shape
    freedom = np.count_nonzero(weights) - count - phases + 1
    scaled = errors * np.sqrt(weights)
    covariance = scaled.T @ scaled
    if freedom < phases - 1:  # most phases were seen only once
        return 1.0
    within_periods = effects - (weights @ effects / weights.sum(axis=1))[:, None]
    unexplained, explained = np.trace(covariance) + 1e-12, np.vdot(weights, within_periods**2)
    terms = unexplained**2 / (np.vdot(covariance, covariance) + 1e-24)  # by Greenhouse and Geisser
    terms = np.clip((count * terms - 2) / max(count - 1 - terms, 1e-9), 1, phases - 1)
    epsilon = terms / (phases - 1)
    return float(
        special.betainc(epsilon * freedom / 2, terms / 2, unexplained / (unexplained + explained))
    )


def detrended(sample: PairSample, periods: Ints, phases: Ints, effects: Floats) -> PairSample:
    """The pair with y less its slow movement, in y's own units."""
    y, shape = sample.y, (periods.max() + 1, len(effects))
    cells, values = periods * shape[1] + phases, y.values[sample.rows] / y.spread
    counts, sums = (
        np.bincount(cells, summed, shape[0] * shape[1]).reshape(shape) for summed in (None, values)
    )
    slow = two_way_fit(sums / counts.clip(1), counts * 1.0)[0][periods, phases]
    left = np.full(len(y.values), np.nan)
    left[sample.rows] = (values - slow + slow.mean()) * y.spread
    return PairSample(sample.design, sample.x, Detrended(y, left), sample.rows)


def peak_and_trough(
    sample: PairSample, phases: Ints, effects: Floats, strength: float, strength_within: float
) -> Finding | None:
    part, counts = sample.x, np.bincount(phases)
    usable = counts >= min(sample.fewest_rows, np.median(counts) / 2)
    levels = np.unique(part.values[sample.rows])[usable]
    for stat in stats_for(sample):
        statistics = [sample.all_rows.at(part, level).typical(sample.y, stat) for level in levels]
        heights = np.array([statistic.value for statistic in statistics])
        peak, trough = int(heights.argmax()), int(heights.argmin())
        is_borne_out = effects[usable][peak] > 0 > effects[usable][trough]
        if is_borne_out and are_distinct(quoted := [statistics[peak], statistics[trough]]):
            # No correlation with the date shows a cycle, so it counts twice, as a turn does.
            importance = max(2 * strength, strength_within / 2)
            return Finding(
                "cycle",
                part,
                sample.y,
                tuple(quoted),
                strength,
                importance,
                False,
                at=float(levels[peak]),
                given=sample.design.given,
            )
    return None
