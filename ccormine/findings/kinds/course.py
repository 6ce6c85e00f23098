"""The typical y as a broken line in x: a trend, a curve, a plateau, a threshold or turns."""

import functools
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.description import Curve, Description, size_beyond_line
from ccormine.findings.figures import Subset, spelt, statement
from ccormine.findings.kinds.broken_line import Bins, BrokenLine, bins_of, broken_lines
from ccormine.findings.kinds.course_words import bend_of, course_text
from ccormine.findings.kinds.stations import Station, are_distinct, height_of, stations_of, widened
from ccormine.findings.scatter import Prediction, Scatter, fitted, means_by
from ccormine.findings.thresholds import (
    ALIKE,
    CLEAR,
    COMMON,
    DEPENDENT,
    FAINT,
    FEW_VALUES,
    FLAT,
    LESSER,
    NOTABLE,
    PLAINER,
    STRONG,
    TIE,
    TWOFOLD,
)

MOST_TOLD = 5  # stations in one sentence
SHAPES = ("rising", "falling", "curve", "plateau", "threshold", "hump", "valley", "wave")
MIRRORED = {"hump": "valley", "valley": "hump", "rising": "falling", "falling": "rising"}


@dataclass(frozen=True)
class Course:
    scatter: Scatter
    bins: Bins
    line: BrokenLine
    stations: list[Station]

    @property
    def parameters(self) -> int:
        return 2 * len(self.line.knots) - 3

    def units_at(self, values: Floats) -> Floats:
        """The line at these values of x, in y's units. It runs straight on at its ends."""
        at, heights = self.bins.x, self.line.heights
        slopes = np.diff(heights) / np.diff(at).clip(1e-12)
        x = self.scatter.x.in_units(values)
        piece = (at.searchsorted(x) - 1).clip(0, len(slopes) - 1)
        if self.line.has_jump:
            step, slopes = self.bins.step, np.append(slopes, 0)
            slopes[step - 1] = 0
            is_after = values >= self.scatter.x.distinct[self.bins.first[step]]
            piece = np.where((piece == step - 1) & is_after, step, piece)
        return heights[piece] + slopes[piece] * (x - at[piece])

    def predict(self) -> Prediction:
        """The noise is even among y's scores, or among its values, whichever suits the rows."""
        scatter, x, y = self.scatter, self.scatter.x, self.scatter.y
        line = self.units_at(x.distinct).clip(-1, 2)
        if y.variable.stat != "median":
            return Prediction(fitted(np.array([np.ones(x.n), line[x.codes], x.scores]), y.scores))
        middle = np.interp(line, y.in_units(y.distinct), y.value_scores)[x.codes]
        in_scores = Prediction(fitted(np.array([np.ones(x.n), middle, x.scores]), y.scores))
        # Between its knots a broken line is only roughly right, and the bins say more.
        strips = self.bins.first.searchsorted(x.codes, "right") - 1
        left = y.units - line[x.codes]
        left -= np.interp(x.in_units(x.values), self.bins.x, means_by(strips, left))
        squares = np.full(x.n, np.mean(left**2))
        if self.turns:  # or else two branches on their side would win by their own spreads
            squares = FAINT * squares + (1 - FAINT) * means_by(strips, left**2)[strips]
        in_units = Prediction(y.units - left, np.sqrt(squares), in_units=True)
        return scatter.better(in_scores, in_units)

    @functools.cached_property
    def steps(self) -> Floats:
        """From each station to the next."""
        return np.diff([height_of(self.bins, self.line, own) for own in self.stations])

    @property
    def moves(self) -> list[int]:
        return np.sign(self.steps).tolist()

    @property
    def turns(self) -> int:
        return sum(one * other < 0 for one, other in itertools.pairwise(self.moves))

    @property
    def is_straight(self) -> bool:
        return len(self.line.knots) == 2 and not self.line.has_jump

    @property
    def misses_the_rows(self) -> bool:
        """Whether it is a straight line that leaves out most of what x does, and would mislead."""
        strength, fitted_share = self.scatter.strength, self.scatter.rho**2
        is_loose = self.line.misfit > 1 or strength - fitted_share >= 2 * NOTABLE
        return self.is_straight and is_loose and fitted_share < STRONG * strength

    @property
    def has_spike(self) -> bool:
        """Whether one bin stands far above, or below, both of its neighbours."""
        steps = np.diff(self.line.heights) / np.ptp(self.line.heights)
        slopes = np.sign(steps) * (np.abs(steps) >= TWOFOLD * FLAT)
        return bool((slopes[1:] * slopes[:-1] < 0).any())

    @property
    def shape(self) -> str:
        is_rising = self.moves[0] > 0
        if self.turns:
            return "wave" if self.turns > 1 else "hump" if is_rising else "valley"
        if self.line.has_jump or self.stations[0].is_flat:
            return "threshold"
        if self.stations[-1].is_flat:
            return "plateau"
        return "curve" if len(self.stations) == 3 else "rising" if is_rising else "falling"

    @property
    def at(self) -> float | None:
        """Where it first turns, jumps, or passes between flat and moving."""
        bins, stations, shape = self.bins, self.stations, self.shape
        if self.turns:
            turn = stations[self.moves.index(-self.moves[0])]
            ends = [turn.first, turn.last]
        elif self.line.has_jump:
            return float(self.scatter.x.distinct[bins.first[bins.step]])
        elif shape in ("threshold", "plateau"):
            ends = [stations[0].last] * stations[0].is_flat
            ends += [stations[-1].first] * stations[-1].is_flat
        else:
            return None
        x = self.scatter.x
        return x.variable.rounded(float(x.from_units(bins.x[ends].mean())))

    @property
    def size(self) -> float:
        scatter = self.scatter
        beyond = scatter.strength * self.line.bend
        if self.turns == 1:  # along a skewed x, a turn in the tail bends far more than it counts
            beyond = min(beyond, scatter.strength - scatter.rho**2 + FAINT**2)
        size = min(math.sqrt(max(beyond, 0)) * self.balance, math.sqrt(scatter.strength) * TIE, 1)
        return size if self.is_beyond_a_cloud() else 0.0

    def is_beyond_a_cloud(self) -> bool:
        """Skewed margins bend a plain cloud too, and so do two columns that are often both 0."""
        scatter, x, y = self.scatter, self.scatter.x, self.scatter.y
        if not self.turns and all(
            len(s.counts) > 2 and s.counts[0] >= COMMON * s.n for s in (x, y)
        ):
            return False
        if self.line.has_jump and len(y.distinct) > y.n / 2 and not y.variable.is_skewed:
            return True
        smooth, line = scatter.smooth[0], scatter.line
        added = (smooth @ smooth - line @ line) / max(y.n - line @ line, 1e-9)
        is_bent = added >= FAINT**2 / 2 and scatter.is_beyond_chance(added / 2, 2)
        is_bent = is_bent and scatter.p_of(smooth, line, len(scatter.basis) - 2) <= scatter.level
        return bool(is_bent) or size_beyond_line(self) >= 2 * FAINT

    @property
    def balance(self) -> float:
        """A turn surprises as far as its lesser arm is like the greater."""
        if self.turns != 1:
            return 1.0
        x, first = self.scatter.x, self.stations[0]
        if self.bins.last[first.last] == 0 and x.pile() == x.distinct[0]:
            return LESSER  # one arm is only the rows at 0, or the like
        arms = self.steps.clip(0).sum(), -self.steps.clip(max=0).sum()
        return float(min(ALIKE + PLAINER * min(arms) / max(arms), PLAINER))

    def curve(self) -> Curve:
        x, y = self.scatter.x, self.scatter.y
        # On a log axis, a line that is straight in the values would stray far below the rows.
        heights = y.from_units(self.line.heights if self.bins.logs is None else self.bins.y)
        if y.variable.is_label:
            heights = self.line.heights.clip(0, 1)
            heights = heights if y.variable.event == y.distinct[-1] else 1 - heights
        return Curve(x.from_units(self.bins.x), heights)

    def tell(self, rows: Subset) -> Description | None:
        x, y, bins = self.scatter.x, self.scatter.y.variable, self.bins
        if self.misses_the_rows:
            return self.tell_extremes(rows)
        borders = [x.distinct[[bins.first[s.first], bins.last[s.last]]] for s in self.stations]
        stretches = [x.stretch(*own.tolist()) for own in borders]
        # A share may be that of the lower value, and then runs against the line.
        sign = -1 if y.is_label and y.event != y.distinct[-1] else 1
        subsets = [rows.meeting(stretch) for stretch in stretches]
        for stat in dict.fromkeys((y.stat, "mean")):
            figures = [subset.typical(y, stat) for subset in subsets]
            moves = sign * np.sign(np.diff([figure.value / 2 for figure in figures]))
            said = spelt(figures) if min(f.n for f in figures) else []
            if moves.tolist() == self.moves and all(a != b for a, b in itertools.pairwise(said)):
                break
        else:
            return None
        shape, bend = self.shape, ""
        if shape == "curve" and not (bend := bend_of(figures, subsets)):
            figures, shape = figures[::2], "rising" if self.moves[0] > 0 else "falling"
        shape = MIRRORED.get(shape, shape) if sign < 0 else shape
        stations, told = self.stations, figures[:MOST_TOLD]
        starts = [own.first for own in stations] if self.line.has_jump and self.turns < 2 else []
        jump = starts.index(bins.step) if bins.step in starts else None
        flat_ends = stations[0].is_flat, stations[-1].is_flat and told == figures
        text = course_text(told, bend, flat_ends, jump) + " More turns follow." * (told != figures)
        size = 0.0 if shape in ("rising", "falling") else self.size
        curves = (self.curve(),)
        return Description(shape, x.variable, y, text, tuple(told), size, curves=curves, at=self.at)

    def tell_extremes(self, rows: Subset) -> Description | None:
        """Where no line follows the bins: the lowest and the highest of them."""
        x, y, bins = self.scatter.x, self.scatter.y.variable, self.bins
        margins = CLEAR / np.sqrt(bins.weights)
        ends = sorted({int((bins.y + margins).argmin()), int((bins.y - margins).argmax())})
        stretches = [x.stretch(*x.distinct[[bins.first[own], bins.last[own]]]) for own in ends]
        figures = [rows.meeting(own).typical(y) for own in stretches]
        if len(set(values := spelt(figures))) < 2:
            return None
        text = (
            f"{y.name} varies with {x.name}, but not steadily: {statement(figures[0], values[0])} "
            f"where {stretches[0].clause}, and {values[1]} at {stretches[1].text}."
        )
        line = replace(self, line=self.line._replace(heights=bins.y)).curve()
        return Description("other", x.variable, y, text, tuple(figures), curves=(line,))


def fit(scatter: Scatter) -> Course | None:
    """The best line of which every move between stations is beyond chance."""
    if scatter.x.variable.is_label or len((bins := bins_of(scatter)).x) < 2:
        return None
    doubtful = None
    for line in broken_lines(bins, scatter.n):
        if len(stations := stations_of(bins, line)) < 2:
            continue
        for reach in np.ptp(line.heights) * FLAT * np.array([1 / TWOFOLD, PLAINER]):
            course = Course(scatter, bins, line, widened(bins, line.heights, stations, reach))
            is_sound = is_credible(course) and not course.misses_the_rows
            if is_sound and are_distinct(bins, line, course.stations):
                return course
        if course.is_straight:
            return doubtful if doubtful and course.misses_the_rows else course
        # Among rows that hang together, even a turn that is plain to see may be within chance.
        is_seen = course.turns == 1 and scatter.design_effect >= DEPENDENT and is_credible(course)
        if not doubtful and (
            is_seen or not (course.turns or line.has_jump or line.misfit > STRONG)
        ):
            doubtful = course
    return None


def is_credible(course: Course) -> bool:
    """Whether the bins themselves, and not only the line through them, bear its words out."""
    bins, line, x, stations = course.bins, course.line, course.scatter.x, course.stations
    if course.is_straight:
        return True
    jump = abs(line.heights[bins.step] - line.heights[bins.step - 1])
    if line.has_jump and bins.step_size < ALIKE * jump:
        return False  # it is only steep
    if line.has_jump and 0 < course.turns < len(stations) - 2:
        return False  # turns are told more simply without it
    if not all(is_level(course, own) for own in (stations[0], stations[-1]) if own.is_flat):
        return False
    if not course.turns:
        is_mild = line.bend < ALIKE * NOTABLE and stations[0].is_flat != stations[-1].is_flat
        return len(bins.x) > 3 and line.misfit <= STRONG and (line.has_jump or not is_mild)
    # Lumpy rows make turns that are one value wide, or that fit loosely.
    is_narrow = any(bins.first[own.first] == bins.last[own.last] for own in stations[1:-1])
    is_lumpy = (
        x.is_lumpy
        and (course.turns > 1 or is_narrow or course.balance < TIE)
        and not x.variable.is_time
    )
    is_spike = course.has_spike and len(x.distinct) > FEW_VALUES
    return line.misfit <= FLAT and not (is_lumpy or is_spike)


def is_level(course: Course, station: Station) -> bool:
    """Whether the thirds of a flat stretch are alike, but for chance. A thin tail gets its own."""
    bins, scatter, span = course.bins, course.scatter, np.ptp(course.line.heights)
    rows = (scatter.x.codes >= bins.first[station.first]) & (
        scatter.x.codes <= bins.last[station.last]
    )
    is_trend = abs(scatter.rho_among(rows)) >= CLEAR * math.sqrt(scatter.design_effect / rows.sum())
    across, up = scatter.x.drawn[rows], scatter.y.units[rows]
    bow = fitted(across ** np.arange(3)[:, None], up)  # which few bins would miss
    is_bowed = np.var(bow) * len(up) >= CLEAR**3 * np.var(up - bow) * scatter.design_effect
    if is_bowed and np.ptp(bow) > PLAINER * FLAT * span:
        return False
    parts = [
        own for own in np.array_split(np.arange(station.first, station.last + 1), 3) if len(own)
    ]
    strays = np.abs(bins.y - course.line.heights) - CLEAR / np.sqrt(bins.weights)
    if strays[station.first : station.last + 1].max() > FLAT * span:
        return False
    weights = np.array([bins.weights[own].sum() for own in parts])
    means = np.array([bins.y[own] @ bins.weights[own] for own in parts]) / weights
    high, low = means.argmax(), means.argmin()
    chance = CLEAR / TWOFOLD * math.sqrt(1 / weights[high] + 1 / weights[low])
    beyond = np.ptp(means) - chance * (not is_trend)
    if bins.logs is not None and beyond > 0 and not course.turns:
        logs = [bins.logs[own].mean() for own in parts]
        return bool(np.ptp(logs) * beyond / np.ptp(means) <= FLAT >= beyond / span)
    return bool(beyond <= ALIKE * FLAT * span)
