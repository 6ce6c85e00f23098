"""The difference in y between two sets of rows that were not chosen by looking at it."""

import math

import numpy as np
from scipy import special

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.finding import Interval
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Condition
from ccormine.findings.stretches import outer_stretches
from ccormine.findings.variables import Variable

Z = 1.959964
FEWEST_ROWS = 3


def compared_rows(sample: PairSample) -> tuple[Condition, Condition] | None:
    """The earlier and the later of two levels, or the bottom and the top quarter of a number."""
    x, values = sample.x, sample.x.values[sample.rows]
    if x.is_nominal or (sample.y.is_label and not sample.y.is_binary):
        return None
    return outer_stretches(x, values)


def contrast_of(sample: PairSample, stat: str | None = None) -> Interval | None:
    """Of the statistic by which y is told: a share, a mean or a median."""
    if (conditions := compared_rows(sample)) is None:
        return None
    masks = [sample.all_rows.meeting(condition).mask for condition in conditions]
    if min(map(np.count_nonzero, masks)) < FEWEST_ROWS:
        return None
    y, stat = sample.y, stat or sample.y.stat
    clusters = sample.groupings[0][1].codes if sample.groupings else None
    values, unit = scaled(y)
    if y.is_binary and clusters is None:
        return newcombe(*(values[mask] for mask in masks))
    estimate = median_and_influence if stat == "median" else mean_and_influence
    (first, of_first), (second, of_second) = (
        estimate(values[mask], None if clusters is None else clusters[mask]) for mask in masks
    )
    influences = np.zeros(len(values))
    influences[masks[0]], influences[masks[1]] = -of_first, of_second
    reach = half_width(influences, masks, clusters)
    found = np.array([0, -reach, reach]) + second - first
    return Interval(
        *(unit * end for end in (found.clip(-1, 1) if y.stat == "share" else found).tolist())
    )


def scaled(y: Variable) -> tuple[Floats, float]:
    """Its values in a unit in which their squares do not overflow, and that unit."""
    if y.is_binary:
        return (y.values == y.event) * 1.0, 1.0
    unit = 1.0 if y.stat == "share" else float(np.abs(y.distinct[[0, -1]]).max()) or 1.0
    return y.values / unit, unit


def newcombe(first: Floats, second: Floats) -> Interval:
    """Newcombe's (1998) interval for a difference of two shares, from Wilson's for each."""
    shares, n = np.array([first.mean(), second.mean()]), np.array([len(first), len(second)])
    middle = (n * shares + Z**2 / 2) / (n + Z**2)
    reach = Z * np.sqrt(n * shares * (1 - shares) + Z**2 / 4) / (n + Z**2)
    below, above = shares - (middle - reach), middle + reach - shares
    change = float(shares[1] - shares[0])
    return Interval(
        change, change - math.hypot(below[1], above[0]), change + math.hypot(above[1], below[0])
    )


def mean_and_influence(values: Floats, clusters: Ints | None) -> tuple[float, Floats]:
    """The estimate, and how much each row moves it."""
    return float(values.mean()), (values - values.mean()) / len(values)


def median_and_influence(values: Floats, clusters: Ints | None) -> tuple[float, Floats]:
    """The density at the median is from the order statistics about it (Price and Bonett, 2001).

    They are two standard errors of its rank away, which clusters widen (Woodruff, 1952).
    """
    ordered, n = np.sort(values), len(values)
    median = float(np.median(ordered))
    signs = np.sign(values - median)
    signs -= signs.mean()
    effect = 1.0
    if clusters is not None:
        effect = max(np.square(np.bincount(clusters, signs)).sum() / (signs @ signs or 1), 1)
    rank = max(round((n + 1) / 2 - math.sqrt(n * effect)), 1)
    z = -special.ndtri(max(special.bdtr(rank - 1, n, 0.5), 1e-300))
    # Rounded values may tie over that whole stretch, which then counts as one step.
    width = ordered[n - rank] - ordered[rank - 1] or np.diff(np.unique(ordered)).min(initial=np.inf)
    error = min(width, np.ptp(ordered)) / (
        2 * (z if effect == 1 else (n + 1 - 2 * rank) / math.sqrt(n))
    )
    return median, signs * error * math.sqrt((n - 1) / n / (signs @ signs or 1))


def half_width(
    influences: Floats, masks: list[Flags], clusters: Ints | None, tests: int = 1
) -> float:
    """Of a 95% interval, by the cluster-robust variance, with Satterthwaite's degrees of freedom.

    With several `tests`, it holds for all at once (Bonferroni).
    """
    clusters = np.arange(len(influences)) if clusters is None else clusters
    count = clusters.max() + 1
    shares = [np.bincount(clusters[mask], minlength=count) / mask.sum() for mask in masks]
    # A cluster pulls its side's estimate toward itself, which hides some of its own error.
    totals = np.bincount(clusters, influences, count) / np.sqrt(
        (1 - np.maximum(*shares)).clip(0.01)
    )
    weights = shares[0] ** 2 + shares[1] ** 2
    freedom = max(weights.sum() ** 2 / (weights @ weights) - 1, 1)
    return float(special.stdtrit(freedom, 1 - 0.025 / tests) * math.sqrt(totals @ totals))
