"""What a plot needs to bear out a sentence: the rows, and what was fitted to them, in values."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings.description import Curve, Description
from ccormine.findings.rules.rule import Rule
from ccormine.findings.variables import Variable
from ccormine.mining.markers import Marker, marker_of
from ccormine.mining.pictures import Scale
from ccormine.tables.table import Column

FITTED = {
    "pile": "the pile, and the typical y of the rest",
    "fan": "the middle half of y",
    **dict.fromkeys(("fork", "cross", "ring"), "the two branches"),
}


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
    sketch = Sketch(
        found.x, found.y, found.curves, (found.at, None), allows_logs=found.shape != "curve"
    )
    if found.split_by is None:
        return sketch._replace(fitted=FITTED.get(found.shape, "the typical y") * bool(found.curves))
    marker, values = marker_by(found.split_by), found.split_by.values
    curves = tuple(
        curve._replace(level=int(marker.codes[(values == curve.level).argmax()]))
        for curve in found.curves
    )
    return sketch._replace(curves=curves, marker=marker, fitted="each group's typical y")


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
