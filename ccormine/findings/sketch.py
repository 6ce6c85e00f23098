"""What a plot needs to bear out a sentence: the rows, and what was fitted to them, in values."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.description import Description
from ccormine.findings.rules.rule import Rule
from ccormine.findings.scatter import Side
from ccormine.findings.typical import Typical, without_small_bins
from ccormine.findings.variables import Variable
from ccormine.mining.markers import Marker, marker_of
from ccormine.mining.pictures import Picture, Scale
from ccormine.tables.table import Column

COURSES = ("hump", "valley", "wave", "plateau", "threshold", "curve", "rising", "falling")
MOST_BINS, ROWS_IN_A_BIN = 24, 20


class Curve(NamedTuple):
    x: Floats
    y: Floats
    level: int | None = None  # of the marker


class Sketch(NamedTuple):
    x: Variable
    y: Variable
    curves: tuple[Curve, ...] = ()
    guides: tuple[float | None, float | None] = (None, None)  # a value of x and of y, to be ruled
    marker: Marker | None = None  # with a code for each of the variables' rows
    allows_logs: bool = True  # which would hide a bend in values
    fitted: str = ""  # what the curves and guides are, in words

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.x.present & self.y.present)

    def turned(self) -> "Sketch":
        curves = tuple(Curve(curve.y, curve.x, curve.level) for curve in self.curves)
        return self._replace(x=self.y, y=self.x, curves=curves, guides=self.guides[::-1])


def sketch_of(found: Description) -> Sketch:
    sketch = Sketch(found.x, found.y)
    rows, shape = sketch.rows, found.shape
    if found.split_by is not None:
        marker = marker_by(found.split_by)
        codes = marker.codes[rows]
        large = np.flatnonzero(np.bincount(codes) >= max(ROWS_IN_A_BIN, 0.03 * len(rows))).tolist()
        curves = tuple(
            typical_curve(sketch, rows[codes == code], 3)._replace(level=code)
            for code in large
            if marker.levels[code] != "missing"
        )
        return sketch._replace(curves=curves, marker=marker, fitted="each group's typical y")
    if shape == "pile":
        assert found.subject
        rest = rows[found.subject.values[rows] != found.at]
        guides = (found.at, None) if found.subject is found.x else (None, found.at)
        return sketch._replace(
            curves=(typical_curve(sketch, rest, 3),),
            guides=guides,
            fitted="the pile, and the typical y of the rest",
        )
    if shape in COURSES or (found.subject is found.x and not found.y.is_unordered):
        curves = (typical_curve(sketch, rows),)
        fitted = "the typical y" + (", and its turn or knee" if found.at is not None else "")
        return sketch._replace(
            curves=curves, guides=(found.at, None), allows_logs=shape != "curve", fitted=fitted
        )
    if shape == "fan":
        curves = tuple(typical_curve(sketch, rows, 3, share) for share in (0.25, 0.75))
        return sketch._replace(curves=curves, fitted="the middle half of y")
    return sketch._replace(guides=found.limits, fitted="the limits") if found.limits else sketch


def typical_curve(
    sketch: Sketch, rows: Ints, coarseness: int = 1, share: float | None = None
) -> Curve:
    """The typical y, or this quantile of it, in bins of x."""
    x, y = Side(sketch.x, rows), Side(sketch.y, rows)
    count = min(
        max(round(len(rows) ** 0.4 * 0.9 / coarseness**0.4), 2), MOST_BINS // coarseness + 1
    )
    count = (
        x.level_count
        if coarseness == 1
        and x.level_count <= MOST_BINS + 7
        and len(rows) >= ROWS_IN_A_BIN * x.level_count / 2
        else count
    )
    bins = without_small_bins(x, x.level_bins(count))[x.codes]
    parts = np.split(bins.argsort(kind="stable"), np.cumsum(np.bincount(bins))[:-1])

    def height(values: Floats) -> float:
        return float(
            values.mean() if share is None and is_mean else np.quantile(values, share or 0.5)
        )

    is_mean = Typical(y).is_mean
    return Curve(
        np.array([np.median(x.values[part]) for part in parts]),
        np.array([height(y.values[part]) for part in parts]),
    )


def marker_by(variable: Variable) -> Marker:
    return marker_of(
        Column(variable.scale.name, "number", levels=tuple(variable.levels)), variable.values
    )


def sketch_of_rule(rule: Rule) -> Sketch:
    y = rule.y
    if not rule.xs:
        return Sketch(
            Variable(Scale("row", "number", 0, ()), np.arange(1.0, len(y.values) + 1)),
            y,
            allows_logs=False,
        )
    x = rule.xs[0]
    if rule.expected is None:
        return Sketch(*((y, x) if rule.shape == "calendar" else (x, y)), allows_logs=False)
    expected = np.where(np.isfinite(rule.expected), rule.expected, np.nan)
    if len(rule.xs) > 1:
        x = Variable(y.scale._replace(name=f"{y.name}, by the formula"), expected)
    known = np.flatnonzero(x.present & ~np.isnan(expected))
    known = known[x.values[known].argsort(kind="stable")][
        np.linspace(0, len(known) - 1, 60).astype(np.int64)
    ]
    return Sketch(x, y, (Curve(x.values[known], expected[known]),), fitted="the rule")


def sketch_of_picture(picture: Picture) -> Sketch:
    """A sample of a pair, as a part stores it."""
    x, y = Variable(picture.x, picture.points[0]), Variable(picture.y, picture.points[1])
    if picture.caption is None or picture.caption.shape not in COURSES:
        return Sketch(x, y)
    shape, _, is_turned = picture.caption
    sketch = sketch_of(Description(shape, *((y, x) if is_turned else (x, y)), "", 0, 0))
    return sketch.turned() if is_turned else sketch
