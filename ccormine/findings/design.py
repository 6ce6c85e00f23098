"""The rows on which pairs are studied, how they are correlated, and what is taken out first."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.basis import basis_with_missing, fitted_values
from ccormine.findings.statistic import Subset
from ccormine.findings.variables import Adjusted, Variable

ROWS_TO_FIT = 20_000  # the quoted statistics are still those of all the rows
# Not 0 or 42: a simulated column may come from that seed, and would then decide the sample.
SAMPLING_SEED = 0x5EA2C4_0F_2075
# An x keeps its own values if it has so few, or if adjusting moves it by less of its spread.
FEW_VALUES_OF_X, LEAST_ADJUSTMENT = 30, 0.05


class Grouping(NamedTuple):
    """Clusters of rows that may be alike: units, or blocks of time."""

    column: str | None  # that names them
    codes: Ints  # for each row


class Residualizer:
    """Takes the columns of --given, and perhaps a depth, out of others."""

    def __init__(self, given: Sequence[Variable], depths: Floats | None = None) -> None:
        self.given, self.depths, self.known = given, depths, dict[Variable, Variable]()
        bases = [
            basis_with_missing(variable, np.arange(len(variable.values))) for variable in given
        ]
        self.basis = np.vstack(bases) if given else None

    def as_y(self, variable: Variable) -> Variable:
        if variable.is_label and not variable.is_binary:
            return variable
        if variable not in self.known:
            self.known[variable] = Adjusted(variable, self.residuals(variable))
        return self.known[variable]

    def as_x(self, variable: Variable) -> Variable:
        is_measurement = variable.stat == "median" and variable.scale.kind == "number"
        if not is_measurement or len(variable.distinct) <= FEW_VALUES_OF_X:
            return variable
        adjusted = self.as_y(variable)
        moved = np.nanmedian(np.abs(adjusted.values - variable.values))
        return adjusted if moved > LEAST_ADJUSTMENT * variable.spread else variable

    def residuals(self, variable: Variable) -> Floats:
        """In the column's own units, about its own level."""
        values, rows = variable.values.copy(), variable.present
        if variable.is_binary:
            values[rows] = values[rows] == variable.event
        elif self.depths is not None and variable.is_whole:  # raw counts, whose zeros stay zeros
            values *= np.nanmedian(self.depths) / self.depths.clip(1)
        if self.basis is None or not (rows := ~np.isnan(values)).any():
            return values
        drawn = variable.drawn(values[rows])
        unit = np.abs(drawn).max() or 1  # against overflow
        drawn = drawn / unit
        shifts = fitted_values(self.basis[:, rows], drawn - drawn.mean())
        values[rows] = (drawn - shifts).clip(-1.5, 1.5) * unit
        return np.exp(values) if variable.is_skewed else values


class Design(NamedTuple):
    rows: Subset  # from which statistics are taken
    fitted: Ints  # all of them, or a sample, to which models are fitted
    groupings: tuple[Grouping, ...] = ()
    is_series: bool = False  # each row may be like the one before
    residualizer: Residualizer | None = None

    def as_x(self, variable: Variable) -> Variable:
        return self.residualizer.as_x(variable) if self.residualizer else variable

    def as_y(self, variable: Variable) -> Variable:
        return self.residualizer.as_y(variable) if self.residualizer else variable

    @property
    def given(self) -> tuple[str, ...]:
        return (
            tuple(variable.name for variable in self.residualizer.given)
            if self.residualizer
            else ()
        )


def independent_rows(height: int) -> Design:
    return Design(Subset(np.ones(height, np.bool_)), sample_of(np.arange(height), ROWS_TO_FIT))


def sample_of(rows: Ints, most: int) -> Ints:
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(SAMPLING_SEED).choice(rows, most, replace=False))


def intraclass_correlation(values: Floats, clusters: Ints) -> float:
    """The share of the variance that lies between clusters. `values` is shaped (response, row)."""
    sizes, n = np.bincount(clusters), len(clusters)
    used = sizes > 0
    centred = values - values.mean(axis=1, keepdims=True)
    total = float(np.vdot(centred, centred))
    between = sum(np.bincount(clusters, row)[used] ** 2 @ (1 / sizes[used]) for row in centred)
    if not total or n == used.sum():
        return 0.0
    return max(1 - (total - between) / (n - used.sum()) / (total / (n - 1)), 0.0)


def cluster_size(clusters: Ints) -> float:
    """The mean size of a row's cluster, as Kish's design effect needs it."""
    sizes = np.bincount(clusters)
    return float(sizes @ sizes) / len(clusters)


def random_folds(count: int, folds: int) -> Ints:
    return np.random.default_rng(SAMPLING_SEED).permutation(count) % folds
