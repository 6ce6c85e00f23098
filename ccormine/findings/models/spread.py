"""Relations that are not of y's mean: a fan, and the two branches of a fork, a cross or a ring."""

import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.findings.basis import hat_functions
from ccormine.findings.finding import Curve, Finding
from ccormine.findings.sample import PairSample
from ccormine.findings.statistic import Condition, formatted
from ccormine.findings.stretches import outer_stretches, stretch
from ccormine.findings.variables import Variable

FEWEST_ROWS, FEWEST_VALUES = 60, 15
LARGEST_PILE = 0.2  # of the rows, at one value: more would pass for a branch or a narrow end
# A fan's wide end has so many times the narrow one's interquartile range.
LEAST_WIDENING = 2
LEAST_SHARE_OF_A_FAN = 0.5  # of what the trend explains: beside a stronger trend, it is no news
# Two normal branches leave a clear dip between them from so many standard deviations apart.
LEAST_SEPARATION = 4
LEAST_BRANCH = 0.1  # of the rows at some x
LEAST_BRANCHED = 0.3  # of all the rows, where the branches are apart
CLOSED = 0.6  # of their greatest distance: branches that are closer have met
LEAST_LOG_LIKELIHOOD_GAIN = 0.05  # for each row
LEAST_MIXING = 0.7
CREDIT = 1.5  # for what a correlation misses: less than a turn gets, which is the simpler account
# Branches pay for each knot, so that in few rows a parabola stays a parabola. In many rows they get
# a little back, since their noise must be normal and a single curve's may be any.
BRANCH_PENALTY, HANDICAP = 5, 0.08
LEAST_MOVEMENT = 0.2  # of one branch along x, for the distance between the two
EM_STEPS, MOST_ROWS = 15, 2000
# The halves of one normal cloud start 2.65 sds apart, and true branches soon part further.
EARLY_STEPS, EARLY_SEPARATION = 3, 3.2


def is_continuous(variable: Variable, sample: PairSample) -> bool:
    if variable.is_label or sample.n < FEWEST_ROWS or len(variable.distinct) < FEWEST_VALUES:
        return False
    return variable.counts.max() <= LARGEST_PILE * variable.counts.sum()


def spline_basis(sample: PairSample) -> Floats:
    """Hat functions that are even in a blend of x's ranks and its values."""
    ranks = sample.x_drawn.searchsorted(sample.x_drawn) / sample.n
    knots = min(max(round(sample.n**0.37), 5), 11)
    return hat_functions((ranks + sample.x_drawn) / 2, np.linspace(0, 1, knots))


def normal_log_density(errors: Floats, sd: Floats | float) -> Floats:
    return -0.5 * (errors / sd) ** 2 - np.log(sd) - 0.5 * math.log(2 * math.pi)


def weighted_fit(basis: Floats, y: Floats, weights: Floats) -> Floats:
    """A spline's values at all the rows. A faint penalty on its steps bridges empty stretches."""
    steps = np.diff(np.eye(len(basis)), axis=0)
    weighted = basis * weights
    return (
        np.linalg.solve(
            weighted @ basis.T + 0.01 * steps.T @ steps + 1e-9 * np.eye(len(basis)), weighted @ y
        )
        @ basis
    )


def local_mean(basis: Floats, values: Floats, weights: Floats) -> Floats:
    return (
        (basis @ (values * weights) + 0.5 * np.average(values, weights=weights))
        / (basis @ weights + 0.5)
        @ basis
    )


def location_and_scale(basis: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The errors about a smooth mean, and their smooth standard deviation."""
    errors = y - weighted_fit(basis, y, weights)
    return errors, math.sqrt(math.pi / 2) * local_mean(basis, np.abs(errors), weights) + 1e-4


def fan(sample: PairSample) -> Finding | None:
    """y's spread widens or narrows along x, in its ranks too, and so not just with its level."""
    if not is_continuous(sample.y, sample) or sample.x.is_label:
        return None
    responses, fitted, _ = sample.regression
    errors, basis = (
        (responses - fitted)[0],
        hat_functions(sample.x_scores, np.array([-1.5, 0, 1.5])),
    )
    gains = np.empty(sample.n)
    for fold in np.unique(sample.folds):
        held = sample.folds == fold
        sd = np.sqrt(local_mean(basis, errors**2, ~held * 1.0)) + 1e-4
        gains[held] = (
            normal_log_density(errors, sd) - normal_log_density(errors, errors[~held].std() + 1e-4)
        )[held]
    share = 1 - math.exp(-2 * max(gains.mean(), 0))  # the R² that holds as much information
    if share * (1 - sample.strength) < LEAST_SHARE_OF_A_FAN * sample.strength or not sample.wins(
        -gains, 0 * gains, LEAST_LOG_LIKELIHOOD_GAIN
    ):
        return None
    ends = [
        sample.all_rows.meeting(end)
        for end in outer_stretches(sample.x, sample.x.values[sample.rows])
    ]
    quartiles = [end.quantile(sample.y, at) for end in ends for at in (0.25, 0.75)]
    first, last = np.diff(sample.y.drawn(np.array([quartile.value for quartile in quartiles])) / 2)[
        ::2
    ]
    widens = (
        quartiles[3].value / 2 - quartiles[2].value / 2
        > quartiles[1].value / 2 - quartiles[0].value / 2
    )
    if not (last > LEAST_WIDENING * first if widens else first > LEAST_WIDENING * last):
        return None
    strips = np.array_split(np.arange(sample.n), min(sample.n // 20, 12))
    across = np.array([sample.x.values[sample.rows[strip[len(strip) // 2]]] for strip in strips])
    up = np.array(
        [
            np.quantile(sample.y.values[sample.rows[strip]], (0.25, 0.75), method="nearest")
            for strip in strips
        ]
    )
    return Finding(
        "fan",
        sample.x,
        sample.y,
        tuple(quartiles),
        sample.strength,
        sample.strength + 2 * share * (1 - sample.strength),
        is_plain=False,
        variant="widens" if widens else "narrows",
        curves=(Curve(across, up[:, 0]), Curve(across, up[:, 1])),
    )


class Branches(NamedTuple):
    """A mixture of two smooth curves with one standard deviation, at each row."""

    lower: Floats
    upper: Floats
    upper_share: Floats
    sd: float

    def densities(self, y: Floats) -> tuple[Floats, Floats]:
        below, above = (np.exp(normal_log_density(y - branch, self.sd)) for branch in self[:2])
        return below * (1 - self.upper_share) + 1e-3, above * self.upper_share + 1e-3

    @property
    def are_apart(self) -> Flags:
        is_shared = np.abs(self.upper_share - 0.5) <= 0.5 - LEAST_BRANCH
        return is_shared & (self.upper - self.lower >= LEAST_SEPARATION * self.sd)


def fit_branches(basis: Floats, y: Floats, weights: Floats, steps: int = EM_STEPS) -> Branches:
    """By EM, from the rows above and below a smooth mean."""
    is_upper = (y > weighted_fit(basis, y, weights)).astype(np.float64)
    for _ in range(steps):
        lower, upper = (weighted_fit(basis, y, weights * side) for side in (1 - is_upper, is_upper))
        squares = is_upper * (y - upper) ** 2 + (1 - is_upper) * (y - lower) ** 2
        sd = math.sqrt(np.average(squares, weights=weights)) + 1e-3
        model = Branches(lower, upper, local_mean(basis, is_upper, weights), sd)
        below, above = model.densities(y)
        is_upper = above / (below + above)
    return model


def branches(sample: PairSample) -> Finding | None:
    """At one x, y lies in two places. That must beat a single curve with any spread."""
    if not all(
        is_continuous(variable, sample) and not variable.is_coordinate
        for variable in (sample.x, sample.y)
    ):
        return None
    sample = sample.thinned(MOST_ROWS)
    basis, y = spline_basis(sample), sample.y_drawn
    early = fit_branches(basis, y, np.ones(sample.n), EARLY_STEPS)
    if np.mean(early.upper - early.lower >= EARLY_SEPARATION * early.sd) < LEAST_BRANCHED:
        return None
    model = fit_branches(basis, y, np.ones(sample.n))
    if model.are_apart.mean() < LEAST_BRANCHED:
        return None
    if not are_interleaved(model, y):
        return None
    # If y has two modes whatever x is, they stay where they are, and are no branches.
    movement = max(np.ptp(np.quantile(branch[model.are_apart], [0.1, 0.9])) for branch in model[:2])
    if movement < LEAST_MOVEMENT * max(
        np.median((model.upper - model.lower)[model.are_apart]), 8 * model.sd
    ):
        return None
    gains = np.empty(sample.n)
    for fold in np.unique(sample.folds):
        held = sample.folds == fold
        single = np.exp(normal_log_density(*location_and_scale(basis, y, ~held * 1.0))) + 2e-3
        gains[held] = np.log(sum(fit_branches(basis, y, ~held * 1.0).densities(y)) / single)[held]
    if not sample.wins(-gains, 0 * gains, LEAST_LOG_LIKELIHOOD_GAIN):
        return None
    return branch_finding(sample, model)


def are_interleaved(model: Branches, y: Floats) -> bool:
    """Whether the rows, in order of x, pass from branch to branch about as often as chance would.

    Two smooth curves can also fit one that is too wavy for either, but then they take turns.
    """
    below, above = model.densities(y)
    is_upper, shares = (above > below)[model.are_apart], model.upper_share[model.are_apart]
    return bool(
        np.mean(is_upper[1:] != is_upper[:-1]) >= LEAST_MIXING * np.mean(2 * shares * (1 - shares))
    )


def branch_finding(sample: PairSample, model: Branches) -> Finding | None:
    """Named by where the branches meet, and quoted where they are furthest apart."""
    strips = np.array_split(np.arange(sample.n), 9)
    distance = (model.upper - model.lower) * (
        np.abs(model.upper_share - 0.5) < 0.5 - LEAST_BRANCH / 2
    )
    by_strip = np.array([np.median(distance[strip]) for strip in strips])
    widest, ends = int(by_strip.argmax()), distance[[sample.n // 100, -1 - sample.n // 100]]
    both_have_rows = (np.abs(model.upper_share[[0, -1]] - 0.5) < 0.5 - LEAST_BRANCH).all()
    shape = "fork"
    if ends.max() < CLOSED * by_strip[widest] and 2 <= widest <= 6 and both_have_rows:
        shape = "ring"
    elif (
        by_strip[2:-2].min() < CLOSED / 2 * min(by_strip[:2].max(), by_strip[-2:].max())
        and both_have_rows
    ):
        shape = "cross"
    x, y, strip = sample.x, sample.y, strips[widest]
    xs, as_values = x.values[sample.rows], sample.as_y_values
    rows = sample.all_rows.meeting(stretch(x, xs[strip[0]], xs[strip[-1]], xs))
    between = y.rounded(float(as_values(((model.lower + model.upper) / 2)[strip].mean())))
    sides = Condition(y, y.distinct[0], between), Condition(y, between, y.distinct[-1])
    statistics = [rows.meeting(side).typical(y, "median") for side in sides]
    if min(statistic.n for statistic in statistics) < 2 or len(set(formatted(statistics))) < 2:
        return None
    below, above = model.densities(sample.y_drawn)
    errors = sample.y_drawn - np.where(above > below, model.upper, model.lower)
    explained = (
        max(1 - float(errors.var() / sample.y_drawn.var()), 0) * model.are_apart.mean() ** 0.5
    )
    some = slice(None, None, sample.n // 60 + 1)
    return Finding(
        shape,
        x,
        y,
        tuple(statistics),
        sample.strength,
        max(CREDIT * explained - sample.strength, sample.strength),
        is_plain=False,
        curves=tuple(Curve(xs[some], as_values(branch[some])) for branch in model[:2]),
    )


def information(sample: PairSample, has_branches: bool) -> float:
    """How much x says of y, if y is one smooth curve of x, or two, plus noise.

    The noise has one direction, so a pair's right way round has more (Kpotufe et al., 2014).
    """
    sample = sample.thinned(MOST_ROWS)
    basis, y = spline_basis(sample), spread_ties(sample.y_drawn)
    if has_branches:
        fit = np.log(sum(fit_branches(basis, y, np.ones(sample.n)).densities(y))).mean()
        return float(
            entropy(y) + fit - max(BRANCH_PENALTY * len(basis) / sample.n - HANDICAP, -HANDICAP / 5)
        )
    errors, sd = location_and_scale(basis, y, np.ones(sample.n))
    return float(entropy(y) - entropy(errors / sd) - np.log(sd).mean())


def spread_ties(values: Floats) -> Floats:
    step = np.median(np.diff(np.unique(values)))
    return values + step * np.random.default_rng(0).uniform(-0.5, 0.5, len(values))


def entropy(values: Floats) -> float:
    """From the spacings of the sorted values (Vasicek, 1976)."""
    ordered, n = np.sort(values), len(values)
    reach = round(math.sqrt(n) / 2)
    below, above = (np.arange(n) - reach).clip(0), (np.arange(n) + reach).clip(max=n - 1)
    return float(np.log((ordered[above] - ordered[below] + 1e-12) * n / (above - below)).mean())
