"""levels: the typical y, or the share of one of its levels, differs between the levels of x."""

import functools
from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.figures import Figure, Subset, spelt, statement, subject_of
from ccormine.findings.scatter import Prediction, Scatter, means_by
from ccormine.findings.thresholds import (
    CLEAR,
    FEWEST_IN_A_GROUP,
    FEWEST_ROWS,
    LEAK,
    NOTABLE,
    STRONG,
)
from ccormine.findings.variables import Gap

MOST_LISTED = 5  # levels. Of more, the two lowest and the two highest are told.


@dataclass(frozen=True)
class Levels:
    scatter: Scatter

    @functools.cached_property
    def means(self) -> Floats:
        """Of y's scores, at each value of x."""
        return means_by(self.scatter.x.codes, self.scatter.y.scores)

    @property
    def parameters(self) -> int:
        return len(self.means) - 1

    def predict(self) -> Prediction:
        return Prediction(self.means[self.scatter.x.codes])

    def told_levels(self) -> list[float]:
        """The values of x. The extremes are those that stay so once chance is taken off."""
        x = self.scatter.x
        common = np.flatnonzero(x.counts >= FEWEST_ROWS)
        if len(common) > MOST_LISTED:
            sd = np.std(self.scatter.y.scores - self.means[x.codes])
            margins = CLEAR * sd / np.sqrt(x.counts[common])
            highest = common[np.argsort(margins - self.means[common], kind="stable")[:2]]
            lowest = common[np.argsort(self.means[common] + margins, kind="stable")[:2]]
            common = np.union1d(lowest, highest)
        return x.distinct[common].tolist()

    def tell(self, rows: Subset) -> Description | None:
        x, y = self.scatter.x.variable, self.scatter.y.variable
        subsets = [rows.at(x, level) for level in self.told_levels()]
        for stat in dict.fromkeys((y.stat, "mean")) if subsets else ():
            figures = [subset.typical(y, stat) for subset in subsets]
            if is_sorted := x.is_unordered or x.is_binary:
                figures.sort(key=lambda figure: -figure.value / 2 * (1 if x.is_binary else -1))
            if len(set(values := spelt(figures))) > 1:
                break
        else:
            return None
        if y.stat == "share" or x.is_binary:
            text = f"{statement(figures[0], values[0])} where {figures[0].where[-1].clause}, "
            others = [f"{v} {place_of(f)}" for v, f in zip(values[1:], figures[1:], strict=True)]
            text += f"{'and ' * (len(others) == 1)}{wording.joined(others)}."
        else:
            parts = [f"{v} {place_of(f)}" for v, f in zip(values, figures, strict=True)]
            text = f"{subject_of(figures[0])} differs by {x.name}: "
            if is_sorted and len(parts) == 4 < np.count_nonzero(
                self.scatter.x.counts >= FEWEST_ROWS
            ):
                text += f"from {wording.joined(parts[:2])}, to {wording.joined(parts[2:])}."
            else:
                text += f"{'typically ' * (stat == 'median')}{wording.joined(parts)}."
        shape = "gap" if isinstance(x, Gap) or isinstance(y, Gap) else "levels"
        return Description(shape, x, y, text, tuple(figures))


def place_of(figure: Figure) -> str:
    """Such as "for Adelie", or "where it is filled"."""
    condition = figure.where[-1]
    variable = condition.variable
    if variable.is_binary:
        return f"where it is {condition.text}"
    return f"for {condition.text}" if variable.levels else f"for {variable.name} {condition.text}"


def fit(scatter: Scatter) -> Levels | None:
    return Levels(scatter) if scatter.x.variable.is_label else None


def telling_level(scatter: Scatter) -> float:
    """The level of y of which x accounts for most."""
    y = scatter.y
    common = np.flatnonzero(y.counts >= min(NOTABLE * y.n / 2, y.counts.max()))
    basis = scatter.basis[scatter.basis.any(axis=1)]
    sums = np.array([basis[:, y.codes == code].sum(axis=1) for code in common])
    shares = y.counts[common] / y.n
    explained = ((sums - np.outer(shares, basis.sum(axis=1))) ** 2 / basis.sum(axis=1)).sum(axis=1)
    return float(
        y.distinct[common[(explained / np.sqrt(shares * (1 - shares) + 1e-9)).round(9).argmax()]]
    )


def pure_levels(scatter: Scatter, rows: Subset) -> Description | None:
    """The levels of x in which every row has one level of y, and not the usual one."""
    x, y, is_fixed = scatter.x.variable, scatter.y.variable, scatter.strength >= LEAK
    if not (x.is_label and y.is_unordered and (is_fixed or 2 < len(x.distinct) <= MOST_LISTED)):
        return None
    figures, parts, seen = list[Figure](), list[str](), set[float]()
    for level in x.distinct[np.argsort(-x.counts, kind="stable")[: 2 * MOST_LISTED]].tolist():
        own = rows.at(x, level)
        values = own.values(y)
        if len(values) < FEWEST_IN_A_GROUP or np.ptp(values) or values[0] in seen or parts[2:]:
            continue
        if is_fixed or np.mean(scatter.y.values == values[0]) <= STRONG:
            seen.add(values[0])
            figures.append(own.share(y, values[0]))
            place = place_of(figures[-1]) if parts or is_fixed else f"where {own.where[-1].clause}"
            parts.append(f"always {y.label(values[0])} {place}")
    if not parts:
        return None
    opening = f"{y.name} follows from {x.name}: it" if is_fixed else y.name
    return Description("levels", x, y, f"{opening} is {wording.joined(parts)}.", tuple(figures))
