"""The typical y as a broken line in x: a trend, a curve, a plateau, a threshold or turns.

The line is cut into stretches that rise, fall or stay flat. Its figures are taken at stations: each
flat stretch, and the bins around each end, turn and jump.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.description import Curve, Description, size_beyond_line
from ccormine.findings.figures import Condition, Figure, Subset, spelt, statement, subject_of
from ccormine.findings.kinds.broken_line import Bins, BrokenLine, bins_of, broken_lines
from ccormine.findings.scatter import Prediction, Scatter, fitted, means_by
from ccormine.findings.thresholds import (
    ALIKE,
    CLEAR,
    COMMON,
    FAINT,
    FEW_VALUES,
    FEWEST_ROWS,
    FLAT,
    NOTABLE,
    PLAINER,
    STEEP,
    STRONG,
    TIE,
    TWOFOLD,
)

MOST_TOLD = 5  # stations in one sentence


class Station(NamedTuple):
    first: int  # bin
    last: int
    is_flat: bool = False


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
        squares = (left**2).mean() + 0 * left
        if self.turns:
            squares = (squares / FEWEST_ROWS + means_by(strips, left**2)[strips]) / (
                1 + 1 / FEWEST_ROWS
            )
        in_units = Prediction(y.units - left, np.sqrt(squares), in_units=True)
        return scatter.better(in_scores, in_units)

    @property
    def moves(self) -> list[int]:
        return np.sign(
            np.diff([height_of(self.bins, self.line, s) for s in self.stations])
        ).tolist()

    @property
    def turns(self) -> int:
        return sum(one != other for one, other in itertools.pairwise(self.moves))

    @property
    def is_straight(self) -> bool:
        return len(self.line.knots) == 2 and not self.line.has_jump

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
            turning = (
                s
                for s, a, b in zip(stations[1:], self.moves, self.moves[1:], strict=False)
                if a != b
            )
            turn = next(turning)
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
        """Skewed margins bend a plain cloud too, so the bend must also show among the ranks."""
        scatter = self.scatter
        smooth, line = scatter.smooth[0], scatter.line
        added = (smooth @ smooth - line @ line) / max(scatter.n - line @ line, 1e-9)
        is_bent = added >= FAINT**2 / 2
        is_bent &= scatter.p_of(smooth, line, len(scatter.basis) - 2) <= scatter.level
        is_bent &= scatter.is_beyond_chance(added / 2, 2)
        is_continuous = len(scatter.y.distinct) > scatter.n / 2
        is_bent |= self.line.has_jump and is_continuous and not scatter.y.variable.is_skewed
        beyond = scatter.strength * self.line.bend
        if self.turns == 1:  # along a skewed x, a turn in the tail bends far more than it counts
            beyond = min(beyond, scatter.strength - scatter.rho**2 + FAINT**2)
        # Two columns that are often both 0 bend for that alone.
        sides = (scatter.x, scatter.y)
        if (
            all(len(s.distinct) > 2 and s.counts[0] >= COMMON * s.n for s in sides)
            and not self.turns
        ):
            return 0.0
        is_plain = self.shape in ("rising", "falling") or not (
            is_bent or size_beyond_line(self) >= 2 * FAINT
        )
        return 0.0 if is_plain else math.sqrt(max(beyond, 0)) * self.balance

    @property
    def balance(self) -> float:
        """A turn surprises as far as its lesser arm is like the greater."""
        if self.turns != 1:
            return 1.0
        heights = np.array([height_of(self.bins, self.line, own) for own in self.stations])
        moves = np.diff(heights)
        arms = moves.clip(0).sum(), -moves.clip(max=0).sum()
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
        if (
            self.is_straight
            and self.line.misfit > 1
            and self.scatter.rho**2 < STRONG * self.scatter.strength
        ):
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
        if shape == "curve" and not (bend := bend_of(figures, subsets, stretches)):
            figures, shape = figures[::2], "rising" if self.moves[0] > 0 else "falling"
        shape = MIRRORED.get(shape, shape) if sign < 0 else shape
        is_plain = shape in ("rising", "falling")
        return Description(
            shape,
            x.variable,
            y,
            self.text(figures[:MOST_TOLD], bend)
            + " More turns follow." * (len(figures) > MOST_TOLD),
            tuple(figures[:MOST_TOLD]),
            0.0 if is_plain else self.size,
            curves=(self.curve(),),
            at=self.at,
        )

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

    def text(self, figures: list[Figure], bend: str) -> str:
        first, x = figures[0], self.scatter.x.name
        values, places = spelt(figures), [figure.where[-1].text for figure in figures]
        points = [f"{value} at {place}" for value, place in zip(values, places, strict=True)]
        rises = [after.value > before.value for before, after in itertools.pairwise(figures)]
        verbs = [
            ("drops", "jumps")[is_rising]
            if self.line.has_jump and station.first == self.bins.step and self.turns < 2
            else ("falls", "rises")[is_rising]
            for is_rising, station in zip(rises, self.stations[1:], strict=False)
        ]
        if bend:
            points[1:], verbs = [f"{points[1]}, and {points[2]}"], verbs[:1]
        if self.stations[0].is_flat or first.stat == "share" or verbs[0] in ("drops", "jumps"):
            link = "while" if self.stations[0].is_flat else "where"
            subject = "that " * (first.stat == "share")
            text = f"{statement(first, values[0])} {link} {x} is {places[0]}, and {subject}"
            text += f"{verbs[0]}{bend and f', {bend},'} to {points[1]}"
        else:
            text = wording.moving(subject_of(first), x, rises[0]) + (bend and f", {bend}")
            text += f"{':' if bend else ','} from {values[0]} where {x} is {places[0]}, "
            text += f"to {points[1]}"
        if later := [
            f"{verb} to {point}" for verb, point in zip(verbs[1:], points[2:], strict=True)
        ]:
            text += f". Then it {wording.joined(later)}"
        is_level = self.stations[-1].is_flat and len(figures) == len(self.stations)
        return text + ", where it levels off" * (is_level and verbs[-1] in ("falls", "rises")) + "."


MIRRORED = {"hump": "valley", "valley": "hump", "rising": "falling", "falling": "rising"}


def bend_of(figures: list[Figure], subsets: list[Subset], stretches: list[Condition]) -> str:
    """How the slope changes between three figures, or nothing if it hardly does."""
    x = stretches[0].variable
    at = np.array([np.median(subset.values(x) / 4) for subset in subsets])
    first, second = np.abs(np.diff([figure.value / 4 for figure in figures]) / np.diff(at))
    if max(first, second) < PLAINER * min(first, second):
        return ""
    return "ever faster" if second > first else "ever more slowly"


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
            if are_distinct(bins, line, course.stations) and is_credible(course):
                return course
        if course.is_straight:
            # A straight line that misses more than it fits would mislead.
            return doubtful if doubtful and line.misfit > 1 else course
        if not doubtful and course.turns < 2 and is_credible(course):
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
    if not all(is_level(course, own) for own in stations if own.is_flat):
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
    parts = [
        own for own in np.array_split(np.arange(station.first, station.last + 1), 3) if len(own)
    ]
    weights = np.array([bins.weights[own].sum() for own in parts])
    means = np.array([bins.y[own] @ bins.weights[own] for own in parts]) / weights
    high, low = means.argmax(), means.argmin()
    chance = CLEAR / TWOFOLD * math.sqrt(1 / weights[high] + 1 / weights[low])
    beyond = np.ptp(means) - chance * (not is_trend)
    if bins.logs is not None and beyond > 0 and not course.turns:
        logs = [bins.logs[own].mean() for own in parts]
        return bool(np.ptp(logs) * beyond / np.ptp(means) <= FLAT >= beyond / span)
    return bool(beyond <= ALIKE * FLAT * span)


def height_of(bins: Bins, line: BrokenLine, station: Station) -> float:
    own = slice(station.first, station.last + 1)
    return float(line.heights[own] @ bins.sizes[own] / bins.sizes[own].sum())


def are_distinct(bins: Bins, line: BrokenLine, stations: list[Station]) -> bool:
    spans = [slice(station.first, station.last + 1) for station in stations]
    weights = np.array([bins.weights[own].sum() for own in spans])
    moves = np.diff([bins.y[own] @ bins.weights[own] for own in spans] / weights)
    moves *= np.sign(np.diff([height_of(bins, line, station) for station in stations]))
    return bool((moves >= CLEAR * np.sqrt(1 / weights[1:] + 1 / weights[:-1])).all())


def stations_of(bins: Bins, line: BrokenLine) -> list[Station]:
    heights, span = line.heights, float(np.ptp(line.heights))
    # Steepness is judged on an axis that is half by rank, as the bins are cut.
    across = (bins.sizes.cumsum() - bins.sizes / 2) / bins.sizes.sum()
    across = (across + (bins.x - bins.x[0]) / (np.ptp(bins.x) or 1)) / 2

    def direction(piece: tuple[int, int]) -> int:
        """0 for flat, ±1 for a slope, and ±2 for a jump."""
        move, (start, stop) = heights[piece[1]] - heights[piece[0]], piece
        if line.has_jump and stop == bins.step and abs(move) >= FLAT * span / 2:
            return 2 * int(np.sign(move))
        is_steep = abs(move) >= span * max(STEEP * (across[stop] - across[start]), ALIKE * FLAT)
        share = bins.sizes[start + 1 : stop + 1].sum() / bins.sizes.sum()
        if (
            stop == len(heights) - 1
            and share < NOTABLE
            and abs(move) < PLAINER * FLAT * span > 0 > move * (heights[-1] - heights[0])
        ):
            return 0  # a thin tail does not make a hump of a plateau
        # In a tight course, even a small move against the trend is plain to see.
        is_against = move * (heights[-1] - heights[0]) < 0
        is_steep |= is_against and abs(move) >= max(FLAT * span / 3, TWOFOLD * bins.noise)
        # On a log axis, the low end of a trend is not flat.
        if bins.logs is not None and np.sign(move) * (heights[-1] - heights[0]) >= ALIKE * span:
            is_steep |= abs(bins.logs[stop] - bins.logs[start]) > PLAINER * FLAT
        return int(np.sign(move)) if abs(move) >= FLAT * span or is_steep else 0

    stations = [Station(0, 0)]
    for way, pieces in itertools.groupby(itertools.pairwise(line.knots), direction):
        start, stop = stations[-1].last, list(pieces)[-1][1]
        if way == 0 and abs(heights[stop] - heights[start]) < PLAINER * FLAT * span:
            share = bins.sizes[start : stop + 1].sum() / bins.sizes.sum()
            stations[-1] = Station(start, stop, bool(share >= TWOFOLD * NOTABLE))
        else:
            stations.append(Station(stop, stop))
    steps = np.sign(np.diff([height_of(bins, line, station) for station in stations]))
    is_jump = [line.has_jump and bins.step in (s.first, s.last + 1) for s in stations]
    # A pause on the way up or down is no station.
    stations = [
        station
        for place, station in enumerate(stations)
        if place in (0, len(steps)) or steps[place - 1] != steps[place] or is_jump[place]
    ]
    if len(stations) == 2 and not (line.has_jump or stations[0].is_flat or stations[1].is_flat):
        chord = np.interp(bins.x, bins.x[[0, -1]], heights[[0, -1]])
        away = (heights - chord) * np.sign((heights - chord).sum())
        middle = int(away.argmax())
        is_bow = len(line.knots) > 2 and away.min() >= -away.max() / TWOFOLD**2
        if is_bow and stations[0].last < middle < stations[1].first:
            stations.insert(1, Station(middle, middle))
    return stations


def widened(bins: Bins, heights: Floats, stations: list[Station], reach: float) -> list[Station]:
    """Each station with the bins beside it that are about as high, or whose rows it needs."""
    wide: list[Station] = []
    fewest = max(TWOFOLD * FEWEST_ROWS, math.sqrt(bins.sizes.sum()))
    for place, (first, last, is_flat) in enumerate(stations):
        start = (stations[place - 1].last + first) // 2 + 1 if place else 0
        stop = (
            (last + stations[place + 1].first - 1) // 2
            if stations[place + 1 :]
            else len(bins.x) - 1
        )
        height, near = heights[first : last + 1].mean(), 0 if is_flat else reach
        while True:
            lacks_rows = bins.sizes[first : last + 1].sum() < fewest
            near *= bins.sizes[first : last + 1].sum() < COMMON * bins.sizes.sum()
            if first > start and (lacks_rows or abs(heights[first - 1] - height) < near):
                first -= 1
            elif last < stop and (lacks_rows or abs(heights[last + 1] - height) < near):
                last += 1
            else:
                break
        wide.append(Station(first, last, is_flat))
    return wide
