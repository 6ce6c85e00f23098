"""interaction: how y follows x depends on a third column, told as two contrasts that differ."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.description import Curve, Description
from ccormine.findings.figures import Subset, spelt, statement
from ccormine.findings.kinds import course
from ccormine.findings.scatter import Prediction, Scatter, Side, fitted, one_hot
from ccormine.findings.thresholds import (
    ALIKE,
    CLEAR,
    FAINT,
    FEW_VALUES,
    FEWEST_IN_A_GROUP,
    FEWEST_ROWS,
    KNOTS_POWER,
    TIE,
)

MOST_BANDS = 6  # of a number that splits


class Contrast(NamedTuple):
    """Two stretches of x in each of two groups, as flags of the rows."""

    stretches: tuple[Flags, Flags]
    groups: tuple[Flags, Flags]


@dataclass(frozen=True)
class Interaction:
    scatter: Scatter
    by: Side
    additive: Floats  # y's scores as predicted without it
    terms: Floats  # shaped (term, row)

    @property
    def parameters(self) -> int:
        return len(self.terms)

    def predict(self) -> Prediction:
        left = self.scatter.y.scores - self.additive
        return Prediction(self.additive + fitted(self.terms, left))

    def contrast(self) -> Contrast | None:
        """The four cells whose double difference is clearest, both outright and in what is left."""
        scatter, y = self.scatter, self.scatter.y
        count = min(round(scatter.n**KNOTS_POWER) + 2, FEW_VALUES)
        across, x_runs = runs_of(scatter.x, count)
        bands, by_runs = runs_of(self.by, min(count, MOST_BANDS))
        x_terms, by_terms = one_hot(across), one_hot(bands).T

        def sums(values: Floats | float) -> Floats:
            return x_runs @ ((x_terms * values) @ by_terms) @ by_runs.T

        sizes = sums(1.0)
        variances = np.where(
            sizes >= np.clip(scatter.n // FEWEST_IN_A_GROUP, FEWEST_ROWS, 2 * FEWEST_ROWS),
            1 / sizes.clip(1),
            np.inf,
        )
        # A narrow stretch in the middle can be picked to show anything, unless it is a time.
        is_narrow = ~x_runs[:, [0, -1]].any(axis=1) & (x_runs @ x_terms.mean(axis=1) < FAINT)
        variances[is_narrow & (not (scatter.x.variable.is_time or scatter.x.variable.is_label))] = (
            np.inf
        )
        shown = y.units
        means = [
            sums(own) / sizes.clip(1) for own in (shown / shown.std(), y.scores - self.additive)
        ]
        (a, b), (g, h) = (np.nonzero(np.triu(own @ own.T == 0)) for own in (x_runs, by_runs))
        if not (len(a) and len(g)):
            return None
        outright, left = ((own[a] - own[b])[:, g] - (own[a] - own[b])[:, h] for own in means)
        errors = np.sqrt((variances[a] + variances[b])[:, g] + (variances[a] + variances[b])[:, h])
        clearness = (
            np.minimum(np.abs(outright), np.abs(left)) * (outright * left > 0) / errors
        ).round(9)
        # A stretch that runs to an end is easier to say.
        x_ends, by_ends = (TIE ** (runs[:, [0, -1]].max(axis=1) / 2) for runs in (x_runs, by_runs))
        ease = np.outer(x_ends[a] * x_ends[b], by_ends[g] * by_ends[h])
        i, j = np.unravel_index((clearness * ease).argmax(), clearness.shape)
        if clearness[i, j] < CLEAR * np.std(y.scores - self.additive):
            return None
        first, second = (x_runs[run][across] > 0 for run in (a[i], b[i]))
        one, other = (by_runs[run][bands] > 0 for run in (g[j], h[j]))
        return Contrast((first, second), (one, other))

    def tell(self, rows: Subset) -> Description | None:
        if (contrast := self.contrast()) is None:
            return None
        x, y, by = self.scatter.x, self.scatter.y.variable, self.by
        stretches = [x.stretch_of(own) for own in contrast.stretches]
        groups = [rows.meeting(by.stretch_of(own)) for own in contrast.groups]
        cells = [[group.meeting(own).typical(y) for own in stretches] for group in groups]
        if min(figure.n for pair in cells for figure in pair) < FEWEST_ROWS:
            return None
        cells.sort(key=lambda pair: -abs(pair[1].value / 2 - pair[0].value / 2))
        figures = (*cells[0], *cells[1])
        a, b, c, d = spelt(figures)
        first, second = (pair[1].value / 2 - pair[0].value / 2 for pair in cells)
        if a == b or second / first > ALIKE:  # it must show in the figures
            return None
        places = [figure.where[-2] for figure in figures[::2]]
        text = (
            f"how {y.name} follows {x.name} depends on {by.name}. With {by.name} {places[0].text}, "
            f"{statement(figures[0], a)} where {stretches[0].clause}, and {b} "
            f"{stretches[1].place}. With {by.name} {places[1].text}, the same figures are {c} and "
            f"{d}."
        )
        left = self.scatter.y.scores - self.additive
        added = fitted(self.terms, left)
        size = math.sqrt(max(added @ added - self.parameters * left.var(), 0) / self.scatter.n)
        curves = curves_of(self.scatter, by, contrast.groups)
        return Description(
            "interaction", x.variable, y, text, figures, size, curves=curves, split_by=by.variable
        )


def runs_of(side: Side, count: int) -> tuple[Ints, Floats]:
    """Each row's bin, and the sets of bins that a sentence can name. Shaped (set, bin)."""
    if side.variable.is_label:
        common = np.flatnonzero(side.counts >= FEWEST_IN_A_GROUP)
        common = np.sort(common[np.argsort(-side.counts[common], kind="stable")[:FEW_VALUES]])
        bins = np.where(np.isin(side.codes, common), common.searchsorted(side.codes), len(common))
        return bins, np.eye(bins.max() + 1)[: len(common)]
    bins = side.bins(count if len(side.distinct) > FEW_VALUES else FEW_VALUES)
    places = np.arange(bins.max() + 1)
    ends = itertools.combinations_with_replacement(places.tolist(), 2)
    return bins, np.array([(places >= first) & (places <= last) for first, last in ends]) * 1.0


def product_terms(x: Side, by: Side, knots: int | None = None) -> Floats:
    """A course of x for each level, or each band, of the other. Fewer rows get coarser ones."""
    knots = knots or max(round(x.n**KNOTS_POWER * 2 / 3), 3)
    bases = [
        one_hot(side.pooled(FEW_VALUES, FEWEST_IN_A_GROUP))
        if side.variable.is_unordered
        else side.basis(count)
        for side, count in ((x, knots), (by, min(knots, MOST_BANDS // 2)))
    ]
    terms = (bases[0][:, None] * bases[1]).reshape(-1, x.n)
    return terms[terms.sum(axis=1) >= 1]


def curves_of(scatter: Scatter, by: Side, groups: tuple[Flags, ...]) -> tuple[Curve, ...]:
    lines = (
        (course.fit(scatter.among(own)), own)
        for own in groups
        if np.ptp(scatter.x.codes[own]) and np.ptp(scatter.y.codes[own])
    )
    return tuple(
        line.curve()._replace(level=float(np.sort(by.values[own])[own.sum() // 2]))
        for line, own in lines
        if line
    )
