"""What a plot needs to bear out a sentence: the rows, and what was fitted to them, in values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints
from ccormine.findings.finding import BRANCHES, Curve, Finding
from ccormine.findings.rules.rule import Rule
from ccormine.findings.statistic import Condition, Statistic, formatted
from ccormine.findings.variables import Variable
from ccormine.mining.markers import OTHERS, Marker, marker_of
from ccormine.mining.pictures import Scale
from ccormine.tables.table import Column

FITTED_CURVE, TURN = "the fitted curve", "the turn"
FITTED = {"fan": "the middle half", **dict.fromkeys(BRANCHES, "the two branches")}
RULED = {"pile": "the common value", "threshold": "the threshold", "plateau": "where it levels off"}
RULE_POINTS = 60


class Quote(NamedTuple):
    """A statistic of the sentence, as a line over the stretch that it is of."""

    x: tuple[float, float]
    y: tuple[float, float]
    text: str
    level: int | None = None  # of the marker


class PlotSpec(NamedTuple):
    x: Variable
    y: Variable
    curves: tuple[Curve, ...] = ()  # each `level` is a code of the marker
    guides: tuple[float | None, float | None] = (None, None)  # a value of x and of y, to be ruled
    marker: Marker | None = None  # with a code for each of the variables' rows
    allows_logs: bool = True  # which would hide a bend in values
    fitted: str = FITTED_CURVE  # what the curves are
    ruled: str = TURN  # what the guides are
    quotes: tuple[Quote, ...] = ()
    outliers: tuple[int, ...] = ()
    has_means: bool = False  # its sentence quotes means, and not medians

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.x.present & self.y.present)

    @property
    def is_rate(self) -> bool:
        """Whether y is a yes or no, or what is left of one."""
        return self.y.stat == "share" and (self.y.is_binary or not self.y.is_label)

    def along(self, x: str) -> "PlotSpec":
        """With this column across, unless there are levels or rates, which have one way up."""
        if self.x.scale.name == x or "share" in (self.x.stat, self.y.stat):
            return self
        return self._replace(
            x=self.y,
            y=self.x,
            curves=tuple(curve._replace(x=curve.y, y=curve.x) for curve in self.curves),
            guides=self.guides[::-1],
            quotes=tuple(quote._replace(x=quote.y, y=quote.x) for quote in self.quotes),
        )


def plot_spec_of(found: Finding) -> PlotSpec:
    if found.shape in ("leak", "gap") and isinstance(found.evidence, Finding):
        return plot_spec_of(found.evidence)
    marker, curves = groups_of(found), found.curves
    if marker and found.split_by:
        values = found.split_by.values
        curves = tuple(
            curve._replace(level=int(marker.codes[(values == curve.level).argmax()]))
            for curve in curves
        )
    return PlotSpec(
        found.x,
        found.y,
        curves,
        (None if found.x.is_label else found.at, None),
        marker,
        allows_logs=found.shape != "curve",
        fitted=FITTED.get(found.shape, FITTED_CURVE),
        ruled=RULED.get(found.shape, TURN),
        quotes=tuple(quotes_of(found, marker)),
        outliers=tuple(outlier.row for outlier in found.outliers),
        has_means=any(statistic.stat == "mean" for statistic in found.statistics),
    )


def condition_on(variable: Variable | None, statistic: Statistic) -> Condition | None:
    name = variable and variable.scale.name
    return next(
        (clause for clause in statistic.where[::-1] if clause.variable.scale.name == name), None
    )


def meets(condition: Condition) -> np.ndarray:
    values = condition.variable.values
    return (values >= condition.low) & (values <= condition.high)


def groups_of(found: Finding) -> Marker | None:
    """An interaction has the two groups that it compares, which may be stretches of a number."""
    if (by := found.split_by) is None:
        return None
    told = list(
        dict.fromkeys(filter(None, (condition_on(by, statistic) for statistic in found.statistics)))
    )
    if found.shape != "interaction" or not told:
        return marker_by(by)
    told.sort(key=lambda clause: clause.low)
    codes = np.select(list(map(meets, told)), list(range(len(told))), len(told))
    levels = [clause.text.strip('"') for clause in told] + [OTHERS] * bool(codes.max() == len(told))
    return Marker(by.scale.name, tuple(levels), codes)


def quotes_of(found: Finding, marker: Marker | None) -> Iterator[Quote]:
    """A statistic of y lies over its stretch of x, or at the statistic of x that goes with it."""

    def told_of(variable: Variable) -> Iterator[tuple[Statistic, str]]:
        quoted = [f for f in found.statistics if f.of.scale.name == variable.scale.name]
        for stat in ("median", "mean", "share", "quantile"):
            if alike := [f for f in quoted if f.stat == stat and f.n]:
                yield from zip(alike, formatted(alike), strict=True)

    across = {statistic.where: (statistic.value, text) for statistic, text in told_of(found.x)}
    for statistic, text in told_of(found.y):
        group = condition_on(found.split_by, statistic)
        level = int(marker.codes[meets(group).argmax()]) if marker and group else None
        up = statistic.value, statistic.value
        if statistic.where in across:
            at, first = across[statistic.where]
            yield Quote((at, at), up, f"{first}, {text}", level)
        elif stretch := condition_on(found.x, statistic):
            yield Quote((stretch.low, stretch.high), up, text, level)


def marker_by(variable: Variable) -> Marker:
    return marker_of(
        Column(variable.scale.name, "number", levels=tuple(variable.levels)), variable.values
    )


def rule_plot_spec(rule: Rule) -> PlotSpec:
    y = rule.y
    if not rule.xs:
        return PlotSpec(
            Variable(Scale("row", "number", 0, ()), np.arange(1.0, len(y.values) + 1)),
            y,
            allows_logs=False,
        )
    x = rule.xs[0]
    if rule.expected is None:
        return PlotSpec(*((y, x) if rule.shape == "calendar" else (x, y)), allows_logs=False)
    expected = np.where(np.isfinite(rule.expected), rule.expected, np.nan)
    if len(rule.xs) > 1:
        x = Variable(y.scale._replace(name=f"{y.name}, by the formula"), expected)
    known = np.flatnonzero(x.present & ~np.isnan(expected))
    known = known[:: len(known) // RULE_POINTS**2 + 1]
    known = known[x.values[known].argsort(kind="stable")]
    known = known[np.linspace(0, len(known) - 1, RULE_POINTS).astype(np.int64)]
    return PlotSpec(x, y, (Curve(x.values[known], expected[known]),), fitted="the rule")
