"""A target on the rows that are fitted, and what is said of it beside one other column."""

import math
from dataclasses import replace

import numpy as np

from ccormine.findings import choosing, wording
from ccormine.findings.description import Description
from ccormine.findings.figures import spelt, statement
from ccormine.findings.frame import Allowance, with_gaps
from ccormine.findings.kinds.levels import MOST_LISTED, telling_level
from ccormine.findings.scatter import Side, fitted
from ccormine.findings.study import Study
from ccormine.findings.target.additive import Additive
from ccormine.findings.thresholds import CLEAR, FAMILY_LEVEL, LEAST_ADDED, STRONG, TWOFOLD
from ccormine.findings.variables import Gap, Indicator, Variable
from ccormine.mining.pictures import Scale

MOST_ALLOWED_FOR = 8  # of the columns above


class Target:
    """Columns go by their places in the study."""

    def __init__(self, study: Study, place: int) -> None:
        self.study, self.place, self.frame = study, place, study.frame
        self.variable = study.variables[place]
        self.rows = self.frame.fitted[self.variable.present[self.frame.fitted]]
        self.side = Side(self.variable, self.rows)
        barred = {self.variable.scale.name, *study.rules.identifiers}
        others = [own for name, own in study.index.items() if name not in barred]
        study.scores.prepare(study.key_of(own, place) for own in others)
        self.strengths = {
            own: self.strength_of(own) for own in others if not study.is_lagged(own, place)
        }

    def strength_of(self, place: int) -> float:
        study = self.study
        is_scored = study.scores_of(place, self.place).get("n", 0) >= study.describer.options.min_n
        scatter = self.frame.scatter(study.variables[place], self.variable) if is_scored else None
        return scatter.strength if scatter else 0.0

    def empty_model(self) -> Additive:
        """A model with only what the user has asked to take out."""
        blocks = None if self.frame.blocks is None else self.frame.blocks[self.rows]
        model = Additive(self.side.responses, blocks)
        if allowance := self.frame.allowance:
            known = list(allowance.given)
            if allowance.depths is not None:
                known.append(Variable(Scale("depth", "number", 0.0, ()), allowance.depths))
            model.take(model.step(np.vstack([with_gaps(own, self.rows) for own in known])))
            model.responses = model.left
        return model

    def headline(self) -> str:
        target, rows = self.variable, self.frame.everything
        count = f"{int(target.present.sum()):,} rows"
        if target.is_label and not target.is_binary:
            common = target.distinct[np.argsort(-target.counts, kind="stable")[:MOST_LISTED]]
            shares = spelt([rows.share(target, own) for own in common.tolist()])
            parts = [f"{target.label(a)} in {b}" for a, b in zip(common, shares, strict=True)]
            more = f" It has {len(target.distinct)} levels." * (len(target.distinct) > len(parts))
            return f"{target.name} is {wording.joined(parts)} of {count}.{more}"
        figure = rows.typical(target)
        value = spelt([figure])[0]
        if target.is_label:
            return f"{statement(figure, value).removesuffix('the rows')}{count}."
        low, _, high = map(target.about, target.percentiles.tolist())
        how = "typically" if figure.stat == "median" else "on average"
        return (
            f"{target.name} is {how} {value}, and from {low} to {high} in nine tenths of {count}."
        )

    def alone(self, place: int) -> Description | None:
        found = self.study.describe(place, self.place)
        return found and replace(found, strength=self.strengths[place])

    def can_tell(self, place: int) -> bool:
        """Whether a column surely moves the typical target, or makes a shape with it."""
        scatter = self.frame.scatter(self.study.variables[place], self.variable)
        if scatter is None or not self.study.stands_out(place, self.place):
            return False
        return scatter.p <= FAMILY_LEVEL or bool((found := self.alone(place)) and found.size)

    def by_gaps(self, x: Variable) -> Description | None:
        scatter = None if x.present.all() else self.frame.scatter(Gap(x), self.variable)
        if scatter is None or scatter.strength < LEAST_ADDED:
            return None
        is_sure = scatter.p <= self.frame.level
        return choosing.describe(self.frame, [scatter]) if is_sure else None

    def allowing_for(self, place: int, above: list[Variable]) -> Description | None:
        """For a column that shows far more beside those above than alone."""
        x, y, given = self.study.variables[place], self.variable, self.frame.allowance
        known = [*(given.given if given else ()), *above[:MOST_ALLOWED_FOR]]
        frame = self.frame._replace(allowance=Allowance(known, given.depths if given else None))
        if y.is_label and not y.is_binary and (scatter := self.frame.scatter(x, y)):
            y = Indicator(y, telling_level(scatter))
        if (found := choosing.describe_pair(frame, x, y, is_directed=True)) is None:
            return None
        text = f"allowing for {names_of(above)}, {found.text}"
        return replace(found, text=text, strength=self.strengths[place])

    def change_of_trend(self, place: int, above: list[Variable], adds: bool) -> str:
        """A sentence, if what a column shows alone turns round or vanishes beside those above."""
        x = self.study.variables[place]
        scatter = None if self.frame.allowance else self.frame.scatter(x, self.variable)
        if scatter is None:
            return ""
        is_trend = len(scatter.smooth) == 1 and not x.is_unordered
        is_trend &= scatter.strength <= TWOFOLD * scatter.rho**2
        alone = scatter.line[None] if is_trend else scatter.smooth
        basis = np.vstack([with_gaps(own, scatter.rows) for own in above[:MOST_ALLOWED_FOR]])
        rest, left = (own - fitted(basis, own) for own in (alone, scatter.y.responses))
        # The share of the column's own effect that is left, and its standard error.
        products, size = (rest * left).sum(axis=0), float(np.vdot(rest, rest)) or math.inf
        kept = products.sum() / size
        error = math.sqrt(products @ products * scatter.design_effect_of(rest, left)) / size
        if kept < -CLEAR * error:
            return f" Allowing for {names_of(above)}, it turns round."
        is_gone = not adds and kept < min(TWOFOLD * error, 1 - TWOFOLD * error, STRONG)
        return f" Allowing for {names_of(above)}, that vanishes." * bool(is_gone)


def names_of(above: list[Variable]) -> str:
    """The closest comes first."""
    if len(above) <= 2:
        return wording.joined([own.name for own in above])
    return f"{above[0].name} and the others above"
