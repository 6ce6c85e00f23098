"""The columns that bear on a target, in the order in which each adds most to those above."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.associations import associations
from ccormine.findings.basis import basis_with_missing
from ccormine.findings.design import Residualizer, sample_of
from ccormine.findings.finding import Finding
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.significance import PairTests
from ccormine.findings.target.additive import AdditiveModel
from ccormine.findings.target.adjustment import adjusted_effect
from ccormine.findings.target.evidence import Evidence, has_many_classes
from ccormine.findings.target.interactions import interactions
from ccormine.findings.tasks import FAMILY_LEVEL, level_among
from ccormine.findings.variables import Variable

MOST_IN_THE_MODEL = 80  # columns, of which forward selection chooses
MOST_CELLS, FEWEST_ROWS = 400_000, 4000  # of the sample that it is fitted to
# A column says much the same as one above if they go together so closely, and it adds so little.
CLOSE, LITTLE = 0.5, 0.01
MOST_ALLOWED_FOR, MOST_FITTED_ALIKE = 3, 6
FEW_UNITS = 30  # more, as a column, would soak up all that the others have to say


class Drivers:
    def __init__(
        self,
        tests: PairTests,
        target: Variable,
        evidence: Sequence[Evidence],
        units: Sequence[Variable],
    ) -> None:
        self.design, self.target, self.together = (design := tests.design), target, 0.0
        self.evidence = {tested.x: tested for tested in evidence}
        # Once one column is surely related, the others need only the usual level.
        is_open = any(tested.q <= FAMILY_LEVEL for tested in evidence)
        self.related = {tested.x for tested in evidence if is_open and tested.q <= NOISE_LEVEL}
        by_strength = sorted(
            self.evidence,
            key=lambda x: (x not in self.related, -round(self.evidence[x].strength, 5)),
        )
        self.apart = [x for x in units if len(x.distinct) > FEW_UNITS]
        self.pool = [x for x in by_strength if x not in self.apart][:MOST_IN_THE_MODEL]
        # The test of correlated rows is cautious already.
        self.sure = dict.fromkeys(
            x
            for x in by_strength
            if x in self.related
            and (self.evidence[x].q <= FAMILY_LEVEL or not self.evidence[x].is_independent)
        )
        y = design.as_y(target)
        rows = sample_of(
            design.fitted[y.present[design.fitted]],
            max(MOST_CELLS // max(len(self.pool), 1), FEWEST_ROWS),
        )
        rows = rows[
            np.lexsort([variable.codes[rows] for variable in (*self.pool[:3], y)])
        ]  # folds owe nothing to the file's order
        self.model = AdditiveModel(
            design, y, rows, [x.column for x in units if x in self.pool and x in self.related]
        )
        self.bases = {x: basis_with_missing(design.as_x(x), rows) for x in self.pool}

    def chosen(self) -> dict[Variable, float]:
        """By forward selection, each with the p of what it adds."""
        if not self.related or not self.pool:
            return {}
        pool, level = self.pool, level_among(len(self.pool))

        def accepts(place: int, p: float) -> bool:
            x = pool[place]
            return x in self.sure or p <= (FAMILY_LEVEL if x in self.related else level)

        order = self.model.forward_selection(list(self.bases.values()), accepts)
        chosen = {pool[place]: p for place, p in order.items()}
        if not chosen or not (self.design.groupings or self.design.is_series):
            return chosen
        # That p takes the rows as independent, so one that is not sure alone must also win.
        wins = self.model.wins([self.bases[x] for x in chosen])
        return {
            x: p for (x, p), won in zip(chosen.items(), wins, strict=True) if won or x in self.sure
        }

    def lines(self, top: int) -> list[Line]:
        chosen = self.chosen()
        singles = self.single_lines(chosen, top)
        folded = {finding.x.scale.name for line in singles for finding in line.alike}
        xs = [
            x
            for x in dict.fromkeys([*chosen, *self.pool, *self.evidence])
            if x.scale.name not in folded
        ]
        found = interactions(
            self.design, self.model, [self.bases[x] for x in chosen], xs, self.target
        )
        pairs = {Line(finding, p=p): [basis] for finding, p, basis in found}
        self.set_shares(ordered := singles | pairs)
        if pairs:  # they come after their own columns' lines, and before those that add less
            names = {variable.scale.name for line in pairs for variable in line.finding.variables}
            least = min(line.adds or 0 for line in pairs)
            major = (
                line
                for line in singles
                if line.finding.x.scale.name in names or (line.adds or 0) >= least
            )
            self.set_shares(ordered := {line: singles[line] for line in major} | pairs | singles)
        return list(ordered)

    def single_lines(self, chosen: dict[Variable, float], top: int) -> dict[Line, list[Floats]]:
        """The chosen columns and then those that add nothing, each with its terms in the model."""
        shares = self.model.held_out_shares([self.bases[x] for x in chosen])
        adds = dict(zip(chosen, np.diff(shares, prepend=0), strict=True))
        xs, lines, terms = (
            list(dict.fromkeys([*chosen, *self.sure])),
            dict[Variable, Line](),
            dict[Line, list[Floats]](),
        )
        for x, closeness in zip(xs, self.closeness(list(chosen), xs).T, strict=True):
            above = {
                driver: value
                for driver, value in zip(chosen, closeness, strict=True)
                if driver in lines
            }
            nearest, evidence = max(above, key=above.__getitem__, default=None), self.evidence[x]
            if nearest and above[nearest] >= CLOSE and adds.get(x, 0) < LITTLE:
                line = lines[nearest]
                line.alike.append(self.alike(x, line))
            elif (x in chosen or not top or len(lines) <= top) and (
                found := self.finding(x, list(above), adds.get(x, 0))
            ):
                p, q = (evidence.p, evidence.q) if x in self.related else (chosen[x], None)
                line = lines[x] = Line(found, p=p, q=q)
            else:
                continue
            terms.setdefault(line, []).extend([self.bases[x]] if x in chosen else [])
        return terms

    def closeness(self, chosen: list[Variable], xs: list[Variable]) -> Floats:
        """How much of each column in `xs` each chosen one accounts for."""
        return associations(self.design, chosen, xs).strength if chosen else np.zeros((0, len(xs)))

    def set_shares(self, terms: dict[Line, list[Floats]]) -> None:
        """What each line adds to those above, on held-out rows."""
        modelled = {line: np.vstack(bases) for line, bases in terms.items() if bases}
        shares = self.model.held_out_shares(list(modelled.values()))
        adds = dict(zip(modelled, np.diff(shares, prepend=0).tolist(), strict=True))
        if not has_many_classes(self.target):
            self.together = float(shares.max(initial=0))
            for line in terms:
                line.adds = adds.get(line, None if line.finding.x in self.apart else 0.0)

    def alone(self, x: Variable) -> float:
        if x in self.bases and not self.target.is_nominal:
            return float(self.model.held_out_shares([self.bases[x]])[0])
        return self.evidence[x].strength

    def finding(self, x: Variable, above: list[Variable], adds: float) -> Finding | None:
        """As it shows alone. If it hardly does, as it shows beside the columns above."""
        design, tested, found = self.design, self.evidence[x], None
        is_hidden = tested.strength < LITTLE < adds / 2 or tested.p > NOISE_LEVEL
        if not is_hidden or not above or tested.cycle:
            found = tested.cycle or best_finding(design, x, self.target, True, tested.may_branch)
        if found and found.y.column == self.target.column:
            found = replace(found, adjusted=adjusted_effect(design, found, above))
        elif not found and above and adds:
            before = design.residualizer or Residualizer(())
            residualizer = Residualizer([*before.given, *above[:MOST_ALLOWED_FOR]], before.depths)
            rows = design.rows._replace(is_adjusted=True)
            beside = design._replace(rows=rows, residualizer=residualizer)
            found = best_finding(beside, x, self.target, True, False)
        return found and replace(found, strength=self.alone(x))

    def alike(self, x: Variable, line: Line) -> Finding:
        tested = self.evidence[x]
        if len(line.alike) < MOST_FITTED_ALIKE and (
            found := tested.cycle or best_finding(self.design, x, self.target, True, False)
        ):
            return found
        shape = (
            "levels"
            if x.is_label or not tested.correlation
            else "rising"
            if tested.correlation > 0
            else "falling"
        )
        return Finding(
            shape, x, self.target, strength=tested.strength, variant="alike", evidence=line.finding
        )
