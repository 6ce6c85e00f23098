"""Turns, thresholds and plateaus: which curve wins, and the statistics that show it."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.finding import TURNS, Curve, Finding
from ccormine.findings.models import curves
from ccormine.findings.models.curves import Bins, CurveFit, Fitter
from ccormine.findings.models.default import by_level, trend
from ccormine.findings.models.steps import bear_out, step
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Statistic
from ccormine.findings.stretches import stretch

# Of the variance that x explains, a curve must add this share to a straight line, and a turn this
# share to any monotone curve. In a long table, a bend that no one could see is significant.
LEAST_BEND, LEAST_TURN = 0.04, 0.06
LEAST_BEYOND_COPULA = 0.01  # likewise, for a bend to be more than a correlation of skewed columns
LEAST_ARM = 0.2  # of the curve's range: a smaller rise or fall is no turn
LEAST_Z_OF_A_WAVE = 3  # it can follow any clump of rows, so it needs more than one turn does
CLEAR_TURN = 0.15  # the same share, from which y is not said to stay level or to keep its direction
NEAR_EXTREME = 0.12  # of that range: bins within it belong to a peak or a trough
LEAST_LEVEL_STRETCH = 0.12  # of the rows or of the axis, for y to be said to stay level
# y is not level over a stretch if x accounts for this share of it there, and it moves by this share
# of its whole rise, as a standard deviation.
MOST_R2_IF_LEVEL, MOST_MOVEMENT_IF_LEVEL = 0.1, 0.05
MOST_TURNS_QUOTED = 3
FEWEST_BINS_OF_A_SPIKE = 5  # with no more values of x, any peak is one value
MOST_CODES = 12  # whole numbers so few, along which y goes up and down, may be in no order
WIDEST_BREAK = 0.25  # of the axis, that the 8% of the rows about a threshold may span
LEAST_CHANGE_OF_SLOPE = 2  # as a ratio, between the halves of a curve
STRONG_CURVE = 0.25  # the strength from which a bend shows through the scatter of skewed columns


class Bends:
    """The finding for an ordered x. Curves are fitted to the values as a plot shows them."""

    def __init__(self, sample: PairSample) -> None:
        self.sample, self.bins = sample, Bins(sample)
        self.values, self.y = sample.x.values[sample.rows], sample.y_drawn

    def finding(self) -> Finding | None:
        """A monotone trend, unless a bend or a turn beats it on held-out units."""
        bins, y, sample = self.bins, self.y, self.sample
        if len(bins) < 3:
            return trend(sample)
        line, smooth = bins.fit(curves.straight_line(bins), y), self.smooth
        monotone = bins.fit(curves.monotone(self.smoother[0]), y)
        explained = max(y.var() - min(smooth.loss, line.loss), 1e-9)
        best, found = line, (plain := trend(sample, self.curve(monotone.heights)))
        if smooth.loss < line.loss and (bend := self.best_bend(line, LEAST_BEND * explained)):
            best, found = bend
        rival = min(best, monotone, key=lambda fit: fit.loss)
        # In a tight relation, a smaller turn can be seen.
        if sample.wins(smooth.losses, rival.losses, min(LEAST_TURN * explained, smooth.loss / 4)):
            noise = smooth.loss**0.5 / (np.ptp(smooth.heights) or 1)
            turn = self.as_turn(min(max(2 * noise, LEAST_ARM / 2), LEAST_ARM))
            if turn and (turn.shape != "wave" or self.is_sure_of_wave(rival)):
                best, found = smooth, turn
            elif smooth.loss < rival.loss - CLEAR_TURN * explained:
                return plain  # no word for a bend would be true
        if found is None or found.shape == "levels":
            return found
        if best is line:
            return self.as_curve_in_values(line, found) or found
        missed = min(max(monotone.loss - best.loss, 0) / explained, 1)
        is_plain = found.shape not in TURNS and not self.is_beyond_copula()
        return replace(found, importance=sample.strength * (1 + missed), is_plain=is_plain)

    def is_sure_of_wave(self, rival: CurveFit) -> bool:
        wins = self.sample.wins(self.smooth.losses, rival.losses, 0, LEAST_Z_OF_A_WAVE)
        return wins and self.may_be_intricate

    @property
    def may_be_intricate(self) -> bool:
        """Along time, or in a strong relation of rows that are no series.

        Elsewhere, a wave or a jump against the trend is most often a mix of hidden groups.
        """
        is_strong = self.smooth.loss <= (1 - STRONG_CURVE) * self.y.var()
        return self.sample.x.is_clock or (is_strong and not self.sample.design.is_series)

    def best_bend(self, line: CurveFit, margin: float) -> tuple[CurveFit, Finding] | None:
        bins, best = self.bins, line
        found = None
        for fitter, describe in (
            (curves.bent_lines(bins), self.as_curve),
            (curves.ramps(bins), self.as_ramp),
            (curves.jumps(bins), self.as_jump),
        ):
            fit = bins.fit(fitter, self.y)
            wins = fit.loss < best.loss and self.sample.wins(fit.losses, line.losses, margin)
            if describe == self.as_jump:  # a bold claim, which must beat the other curves too
                wins = wins and self.sample.wins(fit.losses, best.losses, margin / 2)
            if wins and (named := describe(fit)):
                best, found = fit, named
        if found is None or (
            found.at is not None
            and found.shape == "threshold"
            and self.is_between_clusters(found.at)
        ):
            return None
        return best, found

    def as_curve_in_values(self, line: CurveFit, trend: Finding) -> Finding | None:
        """What is straight on log axes is bent in the values themselves."""
        sample = self.sample
        if not (sample.x.is_skewed or sample.y.is_skewed) or sample.strength < STRONG_CURVE:
            return None
        found = self.as_curve(line, 2 * LEAST_CHANGE_OF_SLOPE)
        return found and replace(found, importance=trend.importance)

    @functools.cached_property
    def smoother(self) -> tuple[Fitter, CurveFit]:
        """The smooth curve with the best number of knots."""
        fits = (
            (fitter, self.bins.fit(fitter, self.y)) for fitter in curves.smooth_curves(self.bins)
        )
        return min(fits, key=lambda both: both[1].loss)

    @property
    def smooth(self) -> CurveFit:
        return self.smoother[1]

    def is_beyond_copula(self) -> bool:
        bins, scores = self.bins, self.sample.y_scores
        free = bins.fit(self.smoother[0], scores)
        plain = bins.fit(curves.gaussian_copulas(bins), scores)
        return self.sample.wins(free.losses, plain.losses, LEAST_BEYOND_COPULA * (1 - free.loss))

    def curve(self, heights: Floats) -> Curve:
        across = self.values[(self.bins.starts + self.bins.stops) // 2]
        return Curve(across, self.sample.as_y_values(heights))

    def in_rows(self, start: int, stop: int) -> Statistic:
        """y in a run of the sample's rows, which are in order of x."""
        condition = stretch(self.sample.x, self.values[start], self.values[stop - 1], self.values)
        return self.sample.all_rows.meeting(condition).typical(self.sample.y)

    def in_bins(self, first: int, last: int) -> Statistic:
        return self.in_rows(self.bins.starts[first], self.bins.stops[last])

    def end(self, is_first: bool, limit: int) -> Statistic:
        """y in the first or last tenth of the rows, but not past the bin `limit`."""
        bins, tenth = self.bins, self.sample.n / 10
        if is_first:
            return self.in_bins(0, max(min(int(bins.stops.searchsorted(tenth)), limit), 0))
        first = int(bins.starts.searchsorted(self.sample.n - tenth, "right")) - 1
        return self.in_bins(min(max(first, limit), len(bins) - 1), len(bins) - 1)

    def middle(self, first: int, last: int) -> float:
        return float(self.values[(self.bins.starts[first] + self.bins.stops[last]) // 2])

    def named(
        self,
        shape: str,
        fit: CurveFit,
        statistics: Sequence[Statistic],
        signs: Sequence[float],
        **more: Any,
    ) -> Finding | None:
        """The finding, if each step between the statistics has its sign and can be read."""
        if not bear_out(list(statistics), list(signs)):
            return None
        sample, drawn = self.sample, (self.curve(fit.heights),)
        return Finding(
            shape, sample.x, sample.y, tuple(statistics), sample.strength, curves=drawn, **more
        )

    def as_curve(self, fit: CurveFit, least: float = LEAST_CHANGE_OF_SLOPE) -> Finding | None:
        """It is said of the values themselves, so the statistics must bend whatever the axes."""
        bins, sign = self.bins, fit.heights[-1] - fit.heights[0]
        middle = min(max(int(np.abs(bins.places - 0.5).argmin()), 1), len(bins) - 2)
        statistics = (
            self.end(True, middle - 1),
            self.in_bins(middle, middle),
            self.end(False, middle + 1),
        )
        across = [
            np.median(self.sample.all_rows.meeting(statistic.where[-1]).values(self.sample.x)) / 2
            for statistic in statistics
            if statistic.n
        ]
        if len(set(across)) < 3:
            return None
        rises, runs = (
            np.abs(np.diff([statistic.value / 2 for statistic in statistics])),
            np.diff(across),
        )
        first, second = rises / (rises.max() or 1) / (runs / runs.max())
        is_faster = second > first
        if max(first, second) <= least * min(first, second):
            return None
        return self.named(
            "curve", fit, statistics, [sign] * 2, variant="faster" if is_faster else "slower"
        )

    def as_ramp(self, fit: CurveFit) -> Finding | None:
        bins, last = self.bins, len(self.bins) - 1
        low, high = (int(ends[fit.choice]) for ends in curves.ramp_ends(bins))
        before = max(bins.stops[low] / self.sample.n, bins.places[low])
        after = max(1 - bins.starts[high] / self.sample.n, 1 - bins.places[high])
        starts_level, ends_level = (
            low > 0 and before >= LEAST_LEVEL_STRETCH,
            high < last and after >= LEAST_LEVEL_STRETCH,
        )
        sign = [fit.heights[-1] - fit.heights[0]]
        if (high - low <= 2 and bins.places[high] - bins.places[low] <= 0.1) or high - low == 1:
            return self.as_step(low, high, is_on_a_slope=False)
        rise = abs(sign[0])
        starts_level = starts_level and self.is_level(0, bins.stops[low], rise)
        ends_level = ends_level and self.is_level(bins.starts[high], self.sample.n, rise)
        if starts_level and ends_level:
            half = np.abs(bins.places - (bins.places[low] + bins.places[high]) / 2).argsort()[:2]
            at = sum(self.middle(place, place) / 2 for place in half.tolist())
            return self.named(
                "threshold",
                fit,
                [self.in_bins(0, low), self.in_bins(high, last)],
                sign,
                variant="ramp",
                at=at,
            )
        if starts_level:
            statistics = self.in_bins(0, low), self.end(False, (low + last) // 2 + 1)
            return self.named(
                "threshold", fit, statistics, sign, variant="knee", at=self.middle(low, low)
            )
        if ends_level:
            statistics = self.end(True, (high - 1) // 2), self.in_bins(high, last)
            return self.named("plateau", fit, statistics, sign, at=self.middle(high, high))
        return None

    def is_level(self, start: int, stop: int, rise: float) -> bool:
        """Whether y stays level over these rows. A ramp can be the best fit though it does not."""
        y, bins = self.y[start:stop], self.bins.codes[start:stop] - self.bins.codes[start]
        errors = y - (np.bincount(bins, y) / np.bincount(bins))[bins]
        between = y.var() - errors @ errors / max(len(y) - bins.max() - 1, 1)
        return bool(
            between <= max(MOST_R2_IF_LEVEL * y.var(), (MOST_MOVEMENT_IF_LEVEL * rise) ** 2)
        )

    def as_jump(self, fit: CurveFit) -> Finding | None:
        return self.as_step(fit.choice // 2, fit.choice // 2 + 1, is_on_a_slope=True)

    def as_step(self, low: int, high: int, is_on_a_slope: bool) -> Finding | None:
        """A jump near these two bins."""
        bins = self.bins
        first, last = bins.starts[max(low - 1, 0)], bins.stops[min(high + 1, len(bins) - 1)] - 1
        sample = self.sample
        found = step(sample, int(first), int(last), is_on_a_slope)
        if found is None or found.shape == "pile" or sample.x.is_time:
            return found  # a series moves about on both sides of a step
        if found.variant == "jump":
            start, before, after = (statistic.value for statistic in found.statistics)
            is_with_the_trend = (before > start) == (after > before)
            return found if is_with_the_trend or self.may_be_intricate else None
        cut = int(self.values.searchsorted(found.at or 0))
        # The sentence is of the jump, so y may move twice as much on either side of it.
        rise = 2 * abs(self.y[:cut].mean() - self.y[cut:].mean())
        return found if self.is_level(0, cut, rise) and self.is_level(cut, sample.n, rise) else None

    def is_between_clusters(self, at: float) -> bool:
        """Whether x has hardly any rows there. Two clusters are no threshold."""
        sample = self.sample
        if len(sample.x.distinct) <= 2 * MOST_CODES:
            return False
        place, reach = int(self.values.searchsorted(at)), sample.n // 25
        low, high = sample.x_drawn[[max(place - reach, 0), min(place + reach, sample.n - 1)]]
        return bool(high - low >= WIDEST_BREAK and min(place, sample.n - place) > 3 * reach)

    def as_turn(self, least_arm: float) -> Finding | None:
        heights, x = self.smooth.heights, self.sample.x
        extremes = turning_points(heights, least_arm * np.ptp(heights))
        if len(extremes) < 3:
            return None
        has_few_values = len(x.distinct) <= MOST_CODES and not x.is_time
        if (
            len(extremes) > 3
            and has_few_values
            and (x.is_whole or len(x.distinct) < 2 * len(extremes))
        ):
            return by_level(self.sample)
        if any(map(self.is_spike, extremes[1:-1])):
            return by_level(self.sample) if has_few_values else None
        arms = np.pad(np.abs(np.diff(heights[extremes])), 1, mode="edge")
        # Beside a short arm, fewer bins belong to the turn, or they would hide that arm.
        reach = np.minimum(NEAR_EXTREME * np.ptp(heights), np.minimum(arms[:-1], arms[1:]) / 3)
        is_near = np.abs(heights - heights[extremes, None]) <= reach[:, None]
        runs = [run_about(near, place) for near, place in zip(is_near, extremes, strict=True)]
        for i in range(1, len(runs)):  # a shallow turn's neighbours may reach each other
            border = (extremes[i - 1] + extremes[i]) // 2
            if runs[i - 1][1] >= runs[i][0]:
                runs[i - 1], runs[i] = (runs[i - 1][0], border), (border + 1, runs[i][1])
        # An end of a few rows may be outliers, so it takes in its neighbours.
        bins, fewest = self.bins, self.sample.fewest_rows
        first = min(int(bins.stops.searchsorted(fewest)), runs[1][0] - 1)
        last = max(
            int(bins.starts.searchsorted(self.sample.n - fewest, "right")) - 1, runs[-2][1] + 1
        )
        runs[0], runs[-1] = (
            (runs[0][0], max(runs[0][1], first)),
            (min(runs[-1][0], last), runs[-1][1]),
        )
        at, is_long = self.middle(*runs[1]), len(runs) > MOST_TURNS_QUOTED + 2
        levels = heights[extremes]
        quoted = sorted((levels.argmin(), levels.argmax())) if is_long else range(len(runs))
        signs = np.diff(levels[quoted]).tolist()
        shape = "wave" if len(extremes) > 3 else "hump" if signs[0] > 0 else "valley"
        statistics = [self.in_bins(*runs[place]) for place in quoted]
        quoted_heights = (
            self.sample.y.drawn(np.array([statistic.value for statistic in statistics])) / 2
        )
        shortest = np.abs(np.diff(quoted_heights)).min() / (np.ptp(quoted_heights) or 1)
        if shortest < min(least_arm, LEAST_ARM) * 0.75:
            return self.as_turn(1.5 * least_arm)  # a turn that the statistics hardly show
        return self.named(shape, self.smooth, statistics, signs, at=at, variant="longer" * is_long)

    def is_spike(self, place: int) -> bool:
        """Whether a turn is only one common value of x, such as a default, unlike the next ones."""
        bins, near = self.bins, slice(max(place - 1, 0), place + 2)
        means = bins.means(self.y)
        sign = np.sign(2 * self.smooth.heights[place] - self.smooth.heights[[0, -1]].sum())
        peak = near.start + int((sign * means[near]).argmax())
        if not 0 < peak < len(bins) - 1 or len(bins) <= FEWEST_BINS_OF_A_SPIKE:
            return False
        values = self.values[bins.starts[peak] : bins.stops[peak]]
        is_one_value = np.mean(values == values[len(values) // 2]) > 0.5
        return bool(
            is_one_value
            and (sign * (means[peak] - means[[peak - 1, peak + 1]])).min() > np.ptp(means) / 2
        )


def turning_points(heights: Floats, least_arm: float) -> list[int]:
    """The places of the peaks and troughs in turn, with those at the two ends."""
    low = high = 0
    points: list[int] = []
    for place, height in enumerate(heights):
        if not points:
            low, high = (
                (place if height < heights[low] else low),
                (place if height > heights[high] else high),
            )
            if heights[high] - heights[low] >= least_arm > 0:
                points = sorted((low, high))
            continue
        onward = np.sign(heights[points[-1]] - heights[points[-2]]) * (height - heights[points[-1]])
        if onward > 0:
            points[-1] = place
        elif -onward >= least_arm:
            points.append(place)
    return points


def run_about(flags: np.ndarray, place: int) -> tuple[int, int]:
    """The first and last place of the run of true flags that holds this one."""
    breaks = np.flatnonzero(~flags)
    return int(breaks[breaks < place].max(initial=-1)) + 1, int(
        breaks[breaks > place].min(initial=len(flags))
    ) - 1
