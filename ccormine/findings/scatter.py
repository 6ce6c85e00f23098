"""A pair on the rows that are fitted, and the one scale on which models of it are compared.

A model predicts y's normal scores, or its values. Its gain is the mean log likelihood of the rows,
less that of y alone and less its parameters (Akaike): nats per row, as in mutual information.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.figures import Condition, average_ranks, correlation
from ccormine.findings.thresholds import (
    CLEAR,
    DEPENDENT,
    FEW_VALUES,
    FEWEST_ROWS,
    KNOTS_POWER,
    MOST_BINS,
    NOTABLE,
    STRONG,
    TWOFOLD,
)
from ccormine.findings.variables import MOMENTS, Adjusted, Variable
from ccormine.findings.wording import roundest
from ccormine.pairs.given.splines import normal_scores

MOST_LEVELS = 60  # of a category, in a basis. The rarer ones are pooled.
LEAST_SD = 0.02  # of a prediction, so that an exact fit has a finite gain
STRAYS = 0.01  # the share of rows that a mixture may miss, so that a few cannot decide


class Side:
    """One column on the rows that are fitted, none of which is a gap."""

    def __init__(self, variable: Variable, rows: Ints) -> None:
        self.variable, self.name, self.n = variable, variable.name, len(rows)
        self.values = variable.values[rows]
        self.distinct: Floats
        self.codes: Ints
        self.counts: Ints
        if len(variable.values) <= 3 * self.n:  # the column's own codes spare a sort
            counts = np.bincount(codes := variable.codes[rows])
            used = np.flatnonzero(counts)
            self.distinct, self.counts = variable.distinct[used], counts[used]
            self.codes = codes if len(used) == len(counts) else ((counts > 0).cumsum() - 1)[codes]
        else:
            self.distinct, self.codes, self.counts = np.unique(
                self.values, return_inverse=True, return_counts=True
            )
        self.below = self.counts.cumsum()  # rows up to and with each value
        self.value_ranks = (self.below - self.counts / 2) / max(self.n, 1)

    @functools.cached_property
    def value_scores(self) -> Floats:
        """The standardised normal score of each distinct value."""
        is_mean = isinstance(self.variable, Adjusted) and self.variable.stat != "median"
        scores = self.in_units(self.distinct) if is_mean else normal_scores(self.value_ranks)
        scores = scores - scores @ self.counts / self.n
        return scores / (math.sqrt(scores**2 @ self.counts / self.n) or 1)

    @functools.cached_property
    def scores(self) -> Floats:
        return self.value_scores[self.codes]

    @functools.cached_property
    def responses(self) -> Floats:
        """What is predicted of it: its scores, or its levels' indicators. Shaped (term, row)."""
        if not self.variable.is_unordered or len(self.distinct) <= 2:
            return self.scores[None]
        indicators = one_hot(self.pooled(FEW_VALUES))
        indicators -= indicators.mean(axis=1, keepdims=True)
        return indicators / (math.sqrt(np.vdot(indicators, indicators) / self.n) or 1)

    @functools.cached_property
    def ends(self) -> Floats:
        ends = self.quantiles([0.01, 0.99])
        return ends if ends[0] < ends[1] else self.distinct[[0, -1]]

    def in_units(self, values: Floats) -> Floats:
        """From 0 to 1 between the 1st percentile and the 99th. Halves cannot overflow."""
        low, high = self.ends / 2
        with np.errstate(over="ignore"):
            return ((values / 2 - low) / (high - low or 1)).clip(-1e6, 1e6)

    @functools.cached_property
    def units(self) -> Floats:
        """Its values in those units, with far ones drawn in."""
        return self.in_units(self.values).clip(-1, 2)

    @functools.cached_property
    def density(self) -> Floats:
        """Of `units` at each row, from the spacing of their quantiles (Vasicek)."""
        ranks, reach = self.value_ranks, max(0.5 / math.sqrt(self.n), 1 / len(self.distinct))
        low, high = (ranks - reach).clip(ranks[0]), (ranks + reach).clip(max=ranks[-1])
        starts, stops = np.interp([low, high], ranks, self.in_units(self.distinct).clip(-1, 2))
        return ((high - low) / (stops - starts).clip(1e-9))[self.codes]

    def from_units(self, units: Floats) -> Floats:
        low, high = self.ends / 2
        with np.errstate(over="ignore"):
            halves = low + units * (high - low)
        return 2 * halves.clip(self.distinct[0] / 2, self.distinct[-1] / 2)

    @functools.cached_property
    def drawn(self) -> Floats:
        """The values as on its axis, from 0 to 1, with the outermost drawn in."""
        values, (low, high) = (self.variable.drawn(own) / 2 for own in (self.values, self.ends))
        return (values.clip(low, high) - low) / (high - low or 1)

    def quantiles(self, shares: Floats | list[float]) -> Floats:
        places = (np.asarray(shares) * self.n).clip(0.5, self.n - 0.5)
        return self.distinct[self.below.searchsorted(places)]

    def pooled(self, most: int = MOST_LEVELS, fewest: int = FEWEST_ROWS) -> Ints:
        """Each row's level, with the rare ones as one more."""
        common = np.argsort(-self.counts, kind="stable")[:most]
        common = np.sort(common[self.counts[common] >= fewest])
        numbers = np.full(len(self.distinct), len(common))
        numbers[common] = np.arange(len(common))
        return numbers[self.codes]

    @functools.cached_property
    def levels(self) -> Ints:
        return self.pooled(self.n)

    def bins(self, count: int) -> Ints:
        """Each row's bin, of about so many of equal size. Ties stay together."""
        if self.variable.is_unordered:
            return self.pooled(count)
        if len(self.distinct) <= count:
            return self.codes
        return renumbered((self.value_ranks * count).astype(np.int64))[self.codes]

    def basis(self, knots: int | None = None) -> Floats:
        """Indicators of its levels, or hat functions of its scores. Shaped (term, row)."""
        knots = knots or round(self.n**KNOTS_POWER) + 1
        if self.variable.is_unordered:
            return one_hot(self.pooled())
        if len(self.distinct) <= min(2 * knots, MOST_BINS) and self.counts.min() >= FEWEST_ROWS:
            return one_hot(self.codes)
        shares = np.linspace(0, 1, knots)
        at = np.unique(np.interp(shares, self.value_ranks, np.arange(len(self.distinct))).round())
        heights = self.value_scores[at.astype(np.int64)]
        place = np.interp(self.value_scores, heights, np.arange(len(at)))
        left, hats = place.astype(np.int64), np.zeros((len(at) + 1, self.n))
        cells = (left * self.n)[self.codes] + np.arange(self.n)
        hats.ravel()[cells] = (1 - (place - left))[self.codes]
        hats.ravel()[cells + self.n] = (1 - (left + 1 - place))[self.codes]
        return hats[:-1]

    @functools.cached_property
    def usual_basis(self) -> Floats:
        return self.basis()

    @functools.cached_property
    def is_lumpy(self) -> bool:
        """Whether some values hold far more rows than those around them, as list prices do."""
        counts = np.pad(self.counts, 1, mode="reflect")
        is_lump = self.counts >= CLEAR * np.maximum(counts[:-2], counts[2:]) + FEWEST_ROWS
        return bool(self.counts[is_lump].sum() >= TWOFOLD * NOTABLE * self.n)

    def pile(self) -> float | None:
        """A value that holds many rows, in a column that otherwise has many."""
        if len(self.distinct) <= FEW_VALUES or self.variable.is_label:
            return None
        second, first = np.partition(self.counts, -2)[-2:]
        is_pile = first >= max(NOTABLE * self.n, TWOFOLD**2 * second)
        return float(self.distinct[self.counts.argmax()]) if is_pile else None

    def stretch(self, low: float, high: float) -> Condition:
        """The rows from about one of its values to about another, between round numbers."""
        variable, (first, last) = self.variable, self.distinct.searchsorted([low, high]).tolist()
        if variable.is_label:
            return Condition(variable, low, high)
        if (
            first < last
            and len(self.distinct) > MOST_BINS
            and variable.scale.kind not in MOMENTS
            and not variable.scale.origin
        ):
            # A border may move outward to the next value, or inward past a few of the rows.
            start, stop = self.below[first] - self.counts[first], self.below[last]
            spare = (stop - start) * NOTABLE
            inner = self.quantiles(np.array([start + spare + 0.5, stop - spare]) / self.n).tolist()
            low = roundest(inner[0], float(self.distinct[max(first - 1, 0)]))
            high = roundest(inner[1], float(self.distinct[min(last + 1, len(self.distinct) - 1)]))
        return Condition(
            variable,
            float(variable.distinct[0]) if first == 0 else low,
            float(variable.distinct[-1]) if last == len(self.distinct) - 1 else high,
        )

    def stretch_of(self, which: Flags) -> Condition:
        values = self.values[which]
        return self.stretch(float(values.min()), float(values.max()))


class Prediction(NamedTuple):
    """Each row's distribution of y's score: a normal, or a mixture shaped (part, row)."""

    means: Floats
    sds: Floats | None = None  # if they differ between the rows
    shares: Floats | None = None
    in_units: bool = False  # it is of y's values, and not of its scores


class Scatter:
    """`level` is the chance at which one pair may pass a test.

    `blocks` numbers the sets of rows that hang together, for all the group's rows.
    """

    def __init__(
        self, x: Side, y: Side, rows: Ints, level: float, blocks: Ints | None = None
    ) -> None:
        self.x, self.y, self.rows, self.level, self.blocks = x, y, rows, level, blocks
        self.n = len(rows)

    def among(self, which: Flags) -> "Scatter":
        rows = self.rows[which]
        x, y = (Side(side.variable, rows) for side in (self.x, self.y))
        return Scatter(x, y, rows, self.level, self.blocks)

    @functools.cached_property
    def rho(self) -> float:
        return correlation(*(side.value_ranks[side.codes] for side in (self.x, self.y)))

    def rho_among(self, which: Flags) -> float:
        """Spearman's ρ of some of the rows, ranked afresh."""
        return correlation(*(average_ranks(side.values[which]) for side in (self.x, self.y)))

    @property
    def basis(self) -> Floats:
        return self.x.usual_basis

    @property
    def terms(self) -> int:
        """Of `smooth`."""
        return int(self.x.levels.max()) + 1 if self.x.variable.is_unordered else len(self.basis)

    @functools.cached_property
    def coarse_bins(self) -> Ints:
        return self.x.bins(max(round(self.n**KNOTS_POWER), 2))

    @functools.cached_property
    def smooth(self) -> Floats:
        """y's responses as x's basis predicts them, or its levels, however many they are."""
        if self.x.variable.is_unordered:
            return np.array(
                [means_by(self.x.levels, own)[self.x.levels] for own in self.y.responses]
            )
        return fitted(self.basis, self.y.responses)

    @functools.cached_property
    def line(self) -> Floats:
        """y's scores as a Gaussian copula predicts them."""
        return self.x.scores * (self.x.scores @ self.y.scores / self.n)

    @functools.cached_property
    def strength(self) -> float:
        """The adjusted share of y's variation that x accounts for."""
        found = adjusted_share(np.vdot(self.smooth, self.smooth) / self.n, self.n, self.terms)
        if self.x.variable.is_unordered or len(self.smooth) > 1:
            return max(found, 0.0)
        return max(found, adjusted_share(float(np.var(self.line)), self.n, 2), 0.0)

    @functools.cached_property
    def design_effect(self) -> float:
        """How many rows it takes to tell as much as one independent row."""
        residuals, count = self.y.responses - self.smooth, len(self.x.distinct)
        # Rows with one value of x may share more, as those of one state share its tax.
        is_shared = self.terms < count <= self.n / FEWEST_ROWS and not self.x.variable.is_label
        by_value = design_effect(np.ones(self.n), residuals[0], self.x.codes if is_shared else None)
        return max(self.design_effect_of(self.smooth, residuals), by_value / DEPENDENT)

    def design_effect_of(self, change: Floats, residuals: Floats) -> float:
        return design_effect(
            change, residuals, None if self.blocks is None else self.blocks[self.rows]
        )

    def gain(self, prediction: Prediction, parameters: float) -> float:
        means, sds, shares, in_units = prediction
        y = self.y
        errors = (y.units if in_units else y.scores) - means
        if sds is None:
            found = -math.log(max(float(errors @ errors) / self.n, LEAST_SD**2)) / 2
        else:
            sds = np.maximum(sds, LEAST_SD / (4 if in_units else 1))
            alone = y.density * math.sqrt(2 * math.pi) if in_units else np.exp(-(y.scores**2) / 2)
            ratios = np.exp(-((errors / sds) ** 2) / 2) / sds / alone
            ratios = ratios if shares is None else (ratios * shares).sum(axis=0)
            found = float(np.log((1 - STRAYS) * ratios + STRAYS).mean())
        # Of rows that hang together, what is there is still to be described. Tests come later.
        return found - parameters * math.sqrt(self.design_effect) / self.n

    def better(self, *predictions: Prediction) -> Prediction:
        return max(predictions, key=lambda own: self.gain(own, 0))

    def p_of(self, richer: Floats, plainer: Floats | float, terms: int) -> float:
        """The p of what one prediction of y's responses adds to another, with so many terms."""
        blocks = None if self.blocks is None else self.blocks[self.rows]
        responses = self.y.responses
        terms *= max(len(responses) - 1, 1)
        return p_of_change(richer - plainer, responses - plainer, terms, blocks)

    @functools.cached_property
    def p(self) -> float:
        """Of x's bearing on the typical y: by its basis, or by a line, which suits few rows."""
        p = self.p_of(self.smooth, 0.0, self.terms - 1)
        if len(self.smooth) > 1 or self.x.variable.is_unordered or self.terms <= 2:
            return p
        return 2 * min(p, self.p_of(self.line[None], 0.0, 1))

    def is_beyond_chance(self, gain: float, terms: int) -> bool:
        """Whether so much more gain than a plainer model's, with so many terms, passes the test."""
        statistic = 2 * gain * self.n / self.design_effect
        return chi_squared_tail(statistic + terms, terms) <= self.level


def sorted_within(strips: Ints, values: Floats | Ints) -> Ints:
    """The rows by strip and then by value. Small integers sort far faster than in `lexsort`."""
    order = values.argsort()
    return order[strips.astype(np.uint16)[order].argsort(kind="stable")]


def one_hot(codes: Ints) -> Floats:
    return (codes == np.arange(codes.max() + 1)[:, None]).astype(np.float64)


def renumbered(codes: Ints) -> Ints:
    """The same codes, without those that nothing has."""
    return ((np.bincount(codes) > 0).cumsum() - 1)[codes]


def means_by(codes: Ints, values: Floats) -> Floats:
    return np.bincount(codes, values) / np.bincount(codes).clip(1)


def fitted(basis: Floats, responses: Floats, weights: Floats | None = None) -> Floats:
    """The least-squares prediction of the responses from a basis shaped (term, row)."""
    weighted = basis if weights is None else basis * weights
    gram = weighted @ basis.T
    np.fill_diagonal(gram, gram.diagonal() * (1 + 1e-9) + 1e-12)  # terms may repeat each other
    return np.linalg.solve(gram, weighted @ responses.T).T @ basis


def adjusted_share(share: float, n: int, terms: int) -> float:
    return float(1 - (1 - share) * (n - 1) / max(n - terms, 1))


def design_effect(change: Floats, residuals: Floats, blocks: Ints | None) -> float:
    if blocks is None:
        return 1.0
    products = np.atleast_2d(change * residuals).sum(axis=0)
    sums = np.bincount(blocks, products)
    return max(float(sums @ sums / (products @ products or 1)), 1.0)


def between_blocks(values: Floats, blocks: Ints) -> float:
    """The share of their sum of squares that the blocks' means have."""
    between = sum(means_by(blocks, own) ** 2 @ np.bincount(blocks) for own in values)
    return float(between / (np.vdot(values, values) or 1))


def p_of_change(change: Floats, residuals: Floats, terms: int, blocks: Ints | None) -> float:
    """A score test of `change`, which is the least-squares fit to `residuals` of so many terms.

    The variance is the larger of the plain one and the sandwich, so that a rare level or a few
    wild rows cannot pass it alone.
    """
    change, residuals = np.atleast_2d(change), np.atleast_2d(residuals)
    products = (change * residuals).sum(axis=0)
    plain = np.vdot(change, change) * np.vdot(residuals, residuals) / residuals.shape[1]
    variance = max(plain / max(len(change) - 1, 1), products @ products)
    left = residuals - change
    if blocks is not None and between_blocks(change, blocks) >= STRONG:
        # A few blocks are easily fitted whole, and what is then left of them hides their sway.
        most = max(DEPENDENT, NOTABLE * len(blocks) / len(np.unique(blocks)))
        left = residuals if design_effect(np.ones(1), left, blocks) >= most else left
    variance *= design_effect(change, left, blocks)
    return chi_squared_tail(products.sum() ** 2 / (variance or math.inf), terms)


def chi_squared_tail(statistic: float, freedom: float) -> float:
    """By Wilson and Hilferty's cube root, which errs on the safe side far out."""
    variance = 2 / (9 * max(freedom, 1))
    z = ((max(statistic, 0) / max(freedom, 1)) ** (1 / 3) - 1 + variance) / math.sqrt(variance)
    return max(math.erfc(z / math.sqrt(2)) / 2, 1e-300)
