"""fork, cross and ring: at a fixed x, y lies in two places with little between."""

from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.description import Curve, Description, size_beyond_line
from ccormine.findings.figures import Subset, spelt
from ccormine.findings.scatter import Prediction, Scatter, means_by, renumbered
from ccormine.findings.thresholds import (
    ALIKE,
    APART,
    BANDS,
    DEPENDENT,
    FAINT,
    FEWEST_IN_A_GROUP,
    FEWEST_ROWS,
    NEAR_COPY,
    NOTABLE,
    PLAINER,
    STRONG,
    TWOFOLD,
)

FEWEST_STRIPS, MOST_STRIPS = 5, 20


@dataclass(frozen=True)
class Branches:
    """Strips of x, each cut in two where that leaves least variance of y (Otsu)."""

    scatter: Scatter
    strips: Ints  # of each row
    is_upper: Flags  # of each row
    distances: Floats  # between each strip's parts, on y's axis
    is_parted: Flags  # of each strip

    @property
    def parameters(self) -> int:
        return 3 * len(self.is_parted)

    def predict(self) -> Prediction:
        return self.scatter.better(self.lines(in_units=False), self.lines(in_units=True))

    def lines(self, in_units: bool) -> Prediction:
        """A short line through each part of each strip."""
        x, strips = self.scatter.x.drawn, self.strips
        y = self.scatter.y.units if in_units else self.scatter.y.scores
        parts = 2 * strips + self.is_upper
        sizes, at, heights = np.bincount(parts), means_by(parts, x), means_by(parts, y)
        across, up = x - at[parts], y - heights[parts]
        slopes = means_by(parts, across * up) / (means_by(parts, across**2) + 1e-9)
        slopes *= sizes >= FEWEST_ROWS
        squares = (up - slopes[parts] * across) ** 2
        sds = np.sqrt((np.bincount(parts, squares) + FEWEST_ROWS * squares.mean()) / sizes)
        both = np.array([2 * strips, 2 * strips + 1])
        means = heights[both] + slopes[both] * (x - at[both])
        return Prediction(means, sds[both], sizes[both] / sizes[both].sum(axis=0), in_units)

    @property
    def shape(self) -> str:
        distances, is_parted = self.distances, self.is_parted
        left, middle, right = np.array_split(np.arange(len(distances)), 3)
        waist = int(np.convolve(distances, [1, 2, 1], "valid").argmin()) + 1
        arms = left[left < waist], right[right > waist]
        if all(
            len(arm)
            and is_parted[arm].mean() >= 0.5
            and distances[arm].max() >= TWOFOLD * distances[waist]
            for arm in arms
        ):
            return "cross"
        is_closed = PLAINER * distances[[0, -1]].max() <= distances[middle].max()
        return (
            "ring" if is_closed and is_parted[middle].mean() > 0.5 and self.is_round() else "fork"
        )

    def is_round(self) -> bool:
        """Whether the rows go all the way round an empty middle."""
        across, up = self.scatter.x.drawn - 0.5, self.scatter.y.drawn - 0.5
        sectors = np.histogram(np.arctan2(up, across), 8, (-np.pi, np.pi))[0] / len(up)
        inside = np.mean(np.maximum(np.abs(across), np.abs(up)) < 1 / 6)
        return bool(sectors.min() >= NOTABLE / 3 >= inside)

    def tell(self, rows: Subset) -> Description | None:
        x, y, shape = self.scatter.x, self.scatter.y, self.shape
        smaller = 0.5 - np.abs(means_by(self.strips, self.is_upper.astype(np.float64)) - 0.5)
        best = int((self.distances * self.is_parted * np.sqrt(smaller)).round(9).argmax())
        strip = self.strips == best
        cut = y.values[strip & ~self.is_upper].max() / 2 + y.values[strip & self.is_upper].min() / 2
        is_cut_alike = means_by(self.strips, (y.values >= cut) != self.is_upper) == 0
        strip |= (np.abs(self.strips - best) == 1) & (is_cut_alike & self.is_parted)[self.strips]
        there = rows.meeting(x.stretch_of(strip))
        halves = (y.stretch_of(own) for own in (y.values < cut, y.values >= cut))
        figures = tuple(there.meeting(half).typical(y.variable, "median") for half in halves)
        if min(figure.n for figure in figures) < 3:
            return None
        lower, upper = y.in_units(np.array([figure.value for figure in figures]))
        between = np.abs(y.in_units(y.values[strip]) - (lower + upper) / 2) < (upper - lower) / 6
        if between.mean() > FAINT * ALIKE:
            return None
        opening = {
            "fork": f"{y.name} follows two branches along {x.name}",
            "cross": f"{y.name} follows {x.name} along two lines that cross",
            "ring": f"{y.name} and {x.name} lie around an empty middle",
        }[shape]
        low, high = spelt(figures)
        text = (
            f"{opening}: where {there.where[-1].clause}, {y.name} is near {low} or near {high}, "
            "and seldom between."
        )
        size = size_beyond_line(self)
        return Description(shape, x.variable, y.variable, text, figures, size, curves=self.curves())

    def curves(self) -> tuple[Curve, ...]:
        """The lower and the upper branch, where they are parted."""
        x, y, curves = self.scatter.x, self.scatter.y, []
        for is_upper in (False, True):
            own = (self.is_upper == is_upper) & self.is_parted[self.strips]
            across, up = (
                s.from_units(means_by(renumbered(self.strips[own]), s.in_units(s.values[own])))
                for s in (x, y)
            )
            curves.append(Curve(across, up))
        return tuple(curves)


def fit(scatter: Scatter) -> Branches | None:
    x, y = scatter.x, scatter.y
    if x.variable.stat != "median" or y.variable.stat != "median" or y.is_lumpy:
        return None
    # Rows that repeat each other make clumps, and count once.
    fewer, more = sorted((len(x.distinct), len(y.distinct)))
    if more < (least := (NEAR_COPY if fewer**2 > scatter.n * FEWEST_ROWS else STRONG) * scatter.n):
        firsts = np.unique(x.codes * len(y.distinct) + y.codes, return_index=True)[1]
        if len(firsts) < least:
            return fit(scatter.among(np.isin(np.arange(scatter.n), firsts)))
    count = min(max(scatter.n // FEWEST_IN_A_GROUP, FEWEST_STRIPS), MOST_STRIPS)
    strips = x.bins(count)
    sizes = np.bincount(strips)
    if sizes.min() < 2 * FEWEST_ROWS or len(sizes) < FEWEST_STRIPS:
        return None
    order = np.argsort((strips * len(y.distinct) + y.codes) * scatter.n + np.arange(scatter.n))
    scales = (y.drawn, y.in_units(y.values).clip(0, 1))[: 1 + y.variable.is_skewed]
    cuts = [parted(scale[order], sizes) for scale in scales]
    parts, distances, apartness = max(cuts, key=lambda own: (own[2] >= APART).sum())
    is_parted, is_upper = apartness >= APART, np.empty(scatter.n, np.bool_)
    is_upper[order] = parts % 2
    # One strip may part by luck, but its neighbours would not.
    if is_parted @ sizes < BANDS * scatter.n or (is_parted[1:] & is_parted[:-1]).sum() < 2:
        return None
    # A unit or a stretch of a series that stays on one branch is only a track.
    sides = (is_upper - means_by(strips, is_upper.astype(np.float64))[strips]) * is_parted[strips]
    if not x.variable.is_time and scatter.design_effect_of(np.ones(x.n), sides) > DEPENDENT**2:
        return None
    return Branches(scatter, strips, is_upper, distances, is_parted)


def parted(ordered: Floats, sizes: Ints) -> tuple[Ints, Floats, Floats]:
    """Each value's part, and how far apart each strip's two are: outright, and in their sds.

    `ordered` has the strips one after another, each sorted.
    """
    starts, strip = sizes.cumsum() - sizes, np.arange(len(sizes)).repeat(sizes)
    n, below = sizes[strip], np.arange(1, len(ordered) + 1) - starts[strip]
    # Each strip's deviations add up to 0, so one running sum does for all.
    sums = (ordered - means_by(strip, ordered)[strip]).cumsum()
    is_allowed = np.minimum(below, n - below) >= np.maximum(3, np.rint(NOTABLE * n))
    merit = np.where(is_allowed, (sums**2 / np.maximum(below * (n - below), 1)).round(14), -1)
    is_best = merit == np.maximum.reduceat(merit, starts)[strip]
    parts = 2 * strip + (below > np.minimum.reduceat(np.where(is_best, below, n), starts)[strip])
    means = means_by(parts, ordered)
    sds = np.sqrt(np.bincount(parts, (ordered - means[parts]) ** 2) / (np.bincount(parts) - 1))
    distances = means[1::2] - means[::2]
    return parts, distances, distances / (sds[::2] + sds[1::2] + 0.01)
