"""The typical y in bins of x, and broken lines through them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.scatter import Scatter, Side, means_by, renumbered
from ccormine.findings.thresholds import BINS_POWER, FEWEST_ROWS, FLAT, KNOT_SHARE, MOST_BINS

MOST_KNOTS = 8


class Bins(NamedTuple):
    """x and y are in each side's units, in which its middle 98% run from 0 to 1."""

    first: Ints  # of x's distinct values, in each bin
    last: Ints
    sizes: Ints
    x: Floats  # the median
    y: Floats
    weights: Floats  # the inverse of the variance of y
    # Between those and equal ones, so that a peak among noisy rows is not fitted away.
    fitting_weights: Floats
    noise: float  # the usual sd of y within a bin
    logs: Floats | None  # of y, from 0 to 1, if it is seen on a log axis
    step: int  # the bin just after the sharpest step
    step_size: float  # the most by which y may differ between the few rows on either side of it


class BrokenLine(NamedTuple):
    knots: list[int]  # bins, with both ends. A jump has one on each side.
    heights: Floats  # at every bin
    has_jump: bool
    misfit: float  # what it leaves of the bins' variation beyond noise, over what it fits
    bend: float  # the share of its variation that a straight line lacks


def bins_of(scatter: Scatter) -> Bins:
    x, y = scatter.x, scatter.y
    units = y.units
    count = min(max(round(scatter.n**BINS_POWER * (1 + scatter.strength**2)), 6), MOST_BINS)
    # Half by rank and half by value, so that a thin tail has bins of its own.
    places = (x.value_ranks + x.in_units(x.distinct).clip(0, 1)) / 2
    is_few = len(places) <= min(2 * count, MOST_BINS)
    of_value = np.arange(len(places)) if is_few else renumbered((places * count).astype(np.int64))
    step = int(steps_of(x, units, max(scatter.n // count, FEWEST_ROWS)).round(9).argmax())
    few = max(scatter.n // count // FEWEST_ROWS, 3)
    starts = large_enough(x, np.flatnonzero(np.diff(of_value, prepend=-1)), step)
    last = np.append(starts[1:], len(places)) - 1
    sizes = np.add.reduceat(x.counts, starts)
    codes = np.arange(len(starts)).repeat(last - starts + 1)[x.codes]
    middles = x.quantiles((sizes.cumsum() - sizes / 2) / x.n)

    # The mean score, turned back into a value, is a median that has a mean's precision.
    is_median = y.variable.stat == "median"
    values = y.scores if is_median else units
    means = means_by(codes, values)
    sds = np.sqrt(means_by(codes, (values - means[codes]) ** 2) * sizes / (sizes - 1).clip(1))
    if is_median:
        # In few and wide bins, much of that spread is the course's own slope.
        about_course = (
            means_by(codes, (values - scatter.smooth[0]) ** 2) * sizes / (sizes - 1).clip(1)
        )
        sds = np.minimum(sds, np.sqrt(about_course))
        around = means + np.outer([-1, 0, 1], sds)
        low, means, high = np.interp(around, y.value_scores, y.in_units(y.distinct))
        sds = (high - low) / 2
    # A bin that happens to be tight must not outweigh the rest.
    usual = np.median(sds) ** 2 if is_median else sds**2 @ sizes / x.n
    variances = np.maximum(sds**2, usual := max(usual, 1e-8))
    weights, logs = sizes / scatter.design_effect, None
    if y.variable.is_skewed:
        logs = y.variable.drawn(y.from_units(means))
        logs = logs / (np.ptp(logs) or 1)
    return Bins(
        starts,
        last,
        sizes,
        x.in_units(middles),
        means,
        weights / variances,
        weights / np.sqrt(variances * usual),
        math.sqrt(usual),
        logs,
        int(starts.searchsorted(step)),
        float(steps_of(x, units, few)[step] + math.sqrt(2 * usual / few)),
    )


def steps_of(x: Side, y: Floats, width: int) -> Floats:
    """At each distinct value of x, how far y differs between so many rows on either side."""
    below = np.append(0, x.below)
    sums = np.append(0, np.bincount(x.codes, y).cumsum())
    left, middle, right = (np.interp(below + shift, below, sums) for shift in (-width, 0, width))
    is_inside = (below >= width) & (below <= x.n - width)
    return np.abs(right - 2 * middle + left) * is_inside / width


def large_enough(x: Side, starts: Ints, step: int) -> Ints:
    """The starts of bins, with one at the step, and without those that leave a bin too few rows."""
    before, kept = np.append(0, x.below).tolist(), [0]
    for start in sorted({*starts.tolist(), step} - {0}):
        others = (kept[-1], len(x.distinct), *[step] * (start != step))
        if all(abs(before[start] - before[other]) >= FEWEST_ROWS for other in others):
            kept.append(start)
    return np.array(kept)


def broken_lines(bins: Bins, n: int) -> Iterator[BrokenLine]:
    """The best line with each number of knots, best first. A knot must pay for itself."""
    root, count = np.sqrt(bins.fitting_weights), len(bins.x)
    hinges = np.maximum(bins.x - bins.x[1:-1, None], 0)
    terms = np.vstack((hinges, np.arange(count) >= bins.step)).astype(np.float64) * root
    y, straight = bins.y * root, np.array([root, bins.x * root])
    straight = np.linalg.qr(straight.T)[0].T
    total = y @ y - (straight[0] @ y) ** 2
    cost = max(2 * math.log(n), KNOT_SHARE * (total - count))
    terms -= terms @ straight.T @ straight
    terms /= np.linalg.norm(terms, axis=1, keepdims=True) + 1e-9 * root.max()
    left = y - straight @ y @ straight
    gram, products = terms @ terms.T, terms @ left

    fits = best_of_each_size(gram[:-1, :-1], products[:-1], left @ left, cost)
    if abs(bins.y[bins.step] - bins.y[bins.step - 1]) >= FLAT * np.ptp(bins.y) and bins.step:
        with_step = best_of_each_size(gram, products, left @ left, cost)
        fits += [own for own in with_step if count - 2 in own[1]]
    lines = []
    for gain, chosen in fits:
        own = np.linalg.lstsq(terms[chosen].T, left)[0] @ terms[chosen] if chosen else 0
        knots, has_jump = {term + 1 for term in chosen}, count - 2 in chosen
        knots |= {bins.step - 1, bins.step} if has_jump else set()
        # A step that was sought among many values of x must beat chance twice over.
        price = cost * len(chosen) + 2 * math.log(n) * (has_jump and bins.last[-1] >= MOST_BINS)
        lines.append((gain, price, knots, has_jump, y - left + own))
    trend = float(straight[1] @ y) ** 2
    for knot, ramp in best_ramps(bins):
        own = ramp * root - (ramp * root) @ straight[0] * straight[0]
        own *= own @ y / (own @ own)
        lines.append(
            (
                own @ own - trend,
                cost - math.log(n),
                {knot},
                False,
                own + straight[0] @ y * straight[0],
            )
        )
    noise = (bins.fitting_weights / bins.weights).sum()
    for gain, _, knots, has_jump, heights in sorted(lines, key=lambda line: line[1] - line[0]):
        misfit, bend = np.array([left @ left - gain - noise, max(gain, 0)]) / (gain + trend or 1)
        yield BrokenLine(sorted({0, *knots, count - 1}), heights / root, has_jump, misfit, bend)


def best_ramps(bins: Bins) -> Iterator[tuple[int, Floats]]:
    """The best line that is level after a knot, and the best that is level before one."""
    weights = bins.fitting_weights / bins.fitting_weights.sum()
    for clip in (np.minimum, np.maximum) if len(bins.x) > 2 else ():
        ramps = clip(bins.x, bins.x[1:-1, None])
        ramps -= (ramps @ weights)[:, None]
        best = int(((ramps @ (weights * bins.y)) ** 2 / (ramps**2 @ weights + 1e-300)).argmax())
        if ramps[best].any():
            yield best + 1, ramps[best]


def best_of_each_size(
    gram: Floats, products: Floats, most: float, cost: float
) -> list[tuple[float, list[int]]]:
    """The gain and the terms, until even a fit that gained the `most` would not pay for them."""
    fits: list[tuple[float, list[int]]] = [(0.0, [])]
    for size in range(1, min(MOST_KNOTS, len(products)) + 1):
        if most - cost * size < max(gain - cost * len(own) for gain, own in fits):
            break
        fits.append(best_terms(gram, products, fits[max(size - 2, 0)][1], size))
    return fits


def best_terms(
    gram: Floats, products: Floats, kept: list[int], size: int
) -> tuple[float, list[int]]:
    """The gain and the terms: the best one, or the best two beside those kept."""
    if size == 1:
        return float((products**2).max()), [int(np.abs(products).argmax())]
    gain, chosen = best_two(gram, products, kept)
    for _ in range(len(kept)):  # the older ones are placed again, beside the new
        gain, chosen = best_two(gram, products, chosen[2:])
    return gain, chosen


def best_two(gram: Floats, products: Floats, kept: list[int]) -> tuple[float, list[int]]:
    gain = 0.0
    for term in kept:  # sweep out each, as stepwise regression does
        pivot = gram[term] / max(gram[term, term], 1e-9)
        gain += products[term] ** 2 / max(gram[term, term], 1e-9)
        gram, products = gram - np.outer(pivot, gram[term]), products - pivot * products[term]
    own = np.outer(products**2, gram.diagonal())
    determinants = np.outer(gram.diagonal(), gram.diagonal()) - gram**2
    gains = (own + own.T - 2 * np.outer(products, products) * gram) / determinants.clip(1e-12)
    gains[determinants < 1e-12] = 0
    first, second = divmod(int(np.triu(gains).argmax()), len(gram))
    return gain + float(gains[first, second]), [*kept, first, second]
