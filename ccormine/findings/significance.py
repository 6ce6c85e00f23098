"""Which p a pair goes by: that of its fit, or the scan's, where the fit's cannot be trusted."""

from typing import NamedTuple

from ccormine.evidence.significance import SMALLEST_P
from ccormine.findings.design import Design
from ccormine.findings.pair_scores import PairScores, Scores
from ccormine.findings.variables import Variable

# The F test needs so many rows in which neither column is at its commonest value, as χ² does.
FEWEST_EXPECTED_ROWS, RARE = 10, 0.1


class PairTests(NamedTuple):
    scores: PairScores
    group: int
    design: Design
    level: float  # Bonferroni's, for each pair

    def scan_scores(self, x: Variable, y: Variable) -> Scores:
        key = self.scores.key_of(self.group, x, y)
        return self.scores[key] if key else {}

    def p(self, x: Variable, y: Variable, fitted_p: float) -> float:
        design, fitted_p = self.design, max(fitted_p, SMALLEST_P)
        is_doubtful = design.residualizer is not None or are_sparse(x, y)
        if not (is_doubtful or design.is_series) or not (scores := self.scan_scores(x, y)):
            return fitted_p
        if design.is_series and not (x.orders_rows or y.orders_rows):
            # The scan tests what is new at each step, which shows more of two slow columns.
            return scores["p"] if is_doubtful else min(2 * fitted_p, 2 * scores["p"], 1.0)
        return max(fitted_p, scores["p"]) if is_doubtful else fitted_p


def are_sparse(x: Variable, y: Variable) -> bool:
    rare_x, rare_y = (
        1 - variable.counts.max(initial=0) / max(variable.counts.sum(), 1) for variable in (x, y)
    )
    rows = min(x.counts.sum(), y.counts.sum())
    # A rare value must be expected in each level of a category.
    levels = [
        len(variable.distinct) - 1
        for variable, other in ((x, rare_y), (y, rare_x))
        if variable.is_nominal and other < RARE
    ]
    return bool(rows * rare_x * rare_y < FEWEST_EXPECTED_ROWS * max(levels, default=1))
