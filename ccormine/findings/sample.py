"""One pair's rows, ready for models to be fitted and compared on held-out units."""

import functools
import math

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.basis import basis_of, fitted_values, level_codes, responses_of, scores_of
from ccormine.findings.design import (
    Design,
    Grouping,
    cluster_size,
    intraclass_correlation,
    random_folds,
    sample_of,
)
from ccormine.findings.statistic import Subset
from ccormine.findings.variables import Variable

FOLDS = 5
FEWEST_ROWS, MOST_ROWS = 10, 8000  # a shape that takes more to find cannot be seen
# A statistic rests on a tenth of the rows, but on no fewer than 5, and 20 are always enough.
FEWEST_BEHIND_A_STATISTIC, ENOUGH_BEHIND_A_STATISTIC = 5, 20
LEAST_DESIGN_EFFECT = 1.5  # a smaller one is often noise
WILD = 5  # times the range of nine tenths of the rows, from the median
CLIPPED_SHARE = 0.01  # at each end, so that a few wild values do not decide a fit
# A gain in squared error has about half the z of the effect behind it, so this asks for a z of 4.
LEAST_Z = 2.0


class PairSample:
    def __init__(self, design: Design, x: Variable, y: Variable, rows: Ints) -> None:
        self.design, self.x, self.y = design, x, y
        # In order of their values, so that the folds owe nothing to the order of the file.
        self.rows = rows[np.lexsort((y.codes[rows], x.codes[rows]))]
        self.n = len(rows)
        self.fewest_rows = min(
            max(self.n // 10, FEWEST_BEHIND_A_STATISTIC), ENOUGH_BEHIND_A_STATISTIC
        )

    def thinned(self, most: int) -> "PairSample":
        """With a random few of its rows, for a costly model."""
        if self.n <= most:
            return self
        return PairSample(
            self.design, self.x, self.y, self.rows[sample_of(np.arange(self.n), most)]
        )

    @functools.cached_property
    def all_rows(self) -> Subset:
        """The rows of which statistics are quoted."""
        rows = self.design.rows
        return rows._replace(mask=rows.mask & self.x.present & self.y.present)

    @functools.cached_property
    def x_scores(self) -> Floats:
        return scores_of(self.x, self.rows)

    @functools.cached_property
    def y_scores(self) -> Floats:
        return scores_of(self.y, self.rows)

    @functools.cached_property
    def correlation(self) -> float:
        """Of the normal scores."""
        return float(self.x_scores @ self.y_scores) / self.n

    @functools.cached_property
    def x_drawn(self) -> Floats:
        return as_drawn(self.x, self.rows)

    @functools.cached_property
    def y_drawn(self) -> Floats:
        return as_drawn(self.y, self.rows)

    def as_y_values(self, places: Floats) -> Floats:
        """Back from places on y's axis to its values, or to shares."""
        if self.y.is_binary:
            return places.clip(0, 1)
        order = self.y.codes[self.rows].argsort()
        drawn, values = self.y_drawn[order], self.y.values[self.rows[order]]
        inner = slice(drawn.searchsorted(0, "right") - 1, drawn.searchsorted(1) + 1)
        return np.interp(places, drawn[inner], values[inner])

    @functools.cached_property
    def regression(self) -> tuple[Floats, Floats, int]:
        """y's responses, their fitted values by a spline of x or by its levels, and the terms."""
        responses = responses_of(self.y, self.rows)
        if self.x.is_nominal:
            codes, counts = level_codes(self.x, self.rows)
            means = np.array([np.bincount(codes, row) / counts for row in responses])
            return responses, means[:, codes], len(counts)
        basis = basis_of(self.x, self.rows)
        return responses, fitted_values(basis, responses), len(basis)

    @functools.cached_property
    def strength(self) -> float:
        """The adjusted R² of that regression."""
        responses, fitted, terms = self.regression
        unexplained = np.square(responses - fitted).sum() / (np.square(responses).sum() or 1)
        return max(1 - float(unexplained) * (self.n - 1) / max(self.n - terms, 1), 0.0)

    @functools.cached_property
    def unexplained(self) -> float:
        """The share of the variance of y, as a plot shows it, that a spline of x leaves."""
        errors = self.y_drawn - fitted_values(basis_of(self.x, self.rows), self.y_drawn)
        return float(errors.var() / (self.y_drawn.var() or 1))

    @functools.cached_property
    def groupings(self) -> list[tuple[float, Grouping]]:
        """The design effect of each grouping that is not one of the pair, the largest first."""
        (responses, fitted, _), effects = self.regression, []
        for grouping in self.design.groupings:
            if grouping.column not in (self.x.scale.name, self.y.scale.name):
                clusters = grouping.codes[self.rows]
                of_x = intraclass_correlation(responses_of(self.x, self.rows), clusters)
                of_errors = intraclass_correlation(responses - fitted, clusters)
                effects.append((1 + (cluster_size(clusters) - 1) * of_x * of_errors, grouping))
        return sorted(effects, key=lambda effect: -effect[0])

    @functools.cached_property
    def clusters(self) -> Ints:
        """Each row's unit or block of time, if those matter to this pair, or else itself."""
        for effect, grouping in self.groupings[:1]:
            codes = np.unique(grouping.codes[self.rows], return_inverse=True)[1]
            if effect >= LEAST_DESIGN_EFFECT and codes.max() + 1 >= FOLDS:
                return codes
        return np.arange(self.n)

    @functools.cached_property
    def folds(self) -> Ints:
        return random_folds(self.clusters.max() + 1, FOLDS)[self.clusters]

    def z_of(self, gains: Floats) -> float:
        return clustered_z(gains, self.clusters)

    def wins(
        self, losses: Floats, rival_losses: Floats, margin: float, least_z: float = LEAST_Z
    ) -> bool:
        """Whether held-out losses are lower than a rival's, by a margin and beyond chance."""
        gains = rival_losses - losses
        # What y did over time is a record, and no sample, so it need only hold on most blocks.
        least_z /= 2 if self.x.orders_rows and self.design.is_series and self.x.is_time else 1
        return bool(gains.mean() >= margin and self.z_of(gains) >= least_z)


def clustered_z(values: Floats, clusters: Ints) -> float:
    """How many standard errors the rows' mean is above 0, with clusters as the observations."""
    totals = np.bincount(clusters, values - values.mean())
    return float(
        values.sum() / (math.sqrt(totals @ totals * len(totals) / (len(totals) - 1)) + 1e-12)
    )


def sample_of_pair(
    design: Design, x: Variable, y: Variable, *others: Variable, most: int = MOST_ROWS
) -> PairSample | None:
    """On the rows that all these columns have. None if x or y is constant there."""
    x, y, rows = design.as_x(x), design.as_y(y), design.fitted
    for variable in (x, y, *others):
        rows = rows[variable.present[rows]]
    rows = sample_of(rows[~is_wild(y, rows)], most)
    if len(rows) < FEWEST_ROWS or not all(np.ptp(side.codes[rows]) for side in (x, y)):
        return None
    return PairSample(design, x, y, rows)


def is_wild(y: Variable, rows: Ints) -> Flags:
    """Values so far from the rest that a few of them would bend any curve."""
    if y.stat != "median":
        return np.zeros(len(rows), np.bool_)
    low, middle, high = y.drawn(y.percentiles) / 2
    return np.abs(y.drawn(y.values[rows]) / 2 - middle) / WILD > high - low


def as_drawn(variable: Variable, rows: Ints) -> Floats:
    """Its places from 0 to 1 on a plot's axis, which may be of logs. A yes is 1."""
    values = variable.values[rows]
    if variable.is_binary:
        return (values == variable.event) * 1.0
    drawn = variable.drawn(values) / 2  # the largest floats cannot be subtracted
    ordered, cut = np.sort(drawn), round(CLIPPED_SHARE * len(rows))
    low, high = ordered[[cut, -1 - cut] if ordered[cut] < ordered[-1 - cut] else [0, -1]]
    return (drawn.clip(low, high) - low) / (high - low or 1)
