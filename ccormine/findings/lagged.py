"""Pairs in which one column follows the other after a while."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.associations import associations
from ccormine.findings.columns import Columns
from ccormine.findings.delays import Delayed
from ccormine.findings.design import Design
from ccormine.findings.finding import Finding
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.significance import PairTests
from ccormine.findings.variables import Variable
from ccormine.measures.registry import LAG
from ccormine.mining.lag_span import lag_span
from ccormine.pairs.shifting import TimeGrid

MOST_LAGGED = 200  # pairs
LAGS_BEYOND = 4  # each end of those that fit, whose strengths are shown too


def at_lag(
    x: Variable, y: Variable, grid: TimeGrid, lag: int, targets: Sequence[str] = ()
) -> tuple[Variable, Delayed]:
    """The column that stays and the one that is moved: a target, or else the one that follows."""
    is_target = x.column in targets, y.column in targets
    moves_y = is_target[1] if is_target[0] != is_target[1] else lag > 0
    return (x, Delayed(y, grid, lag)) if moves_y else (y, Delayed(x, grid, -lag))


def lagged_finding(design: Design, x: Variable, y: Delayed) -> Finding | None:
    """That one column follows another is news in itself, however straight the trend."""
    nearest, furthest = span = lag_span(x.values, y.source.values, y.grid, y.lag)
    side, reach = int(np.sign(y.lag)), min(abs(furthest) + LAGS_BEYOND, y.grid.reach)
    delayed = [
        Delayed(y.source, y.grid, side * size)
        for size in range(max(abs(nearest) - LAGS_BEYOND, 0), reach + 1)
    ]
    strengths = associations(design._replace(groupings=(), is_series=False), [x], delayed).strength[
        0
    ]
    profile = dict(zip((candidate.lag for candidate in delayed), strengths.tolist(), strict=True))
    # The search finds where y first answers x. The values may agree better a little later.
    y = max(
        (candidate for candidate in delayed if abs(nearest) <= abs(candidate.lag) <= abs(furthest)),
        key=lambda candidate: profile[candidate.lag],
        default=y,
    )
    if (found := best_finding(design, x, y, is_directed=True, may_branch=False)) is None:
        return None
    if found.shape in ("rising", "falling"):
        rho = design.rows.spearman(found.x, found.y)
        found = replace(found, shape="rising" if rho.value > 0 else "falling", statistics=(rho,))
    return replace(
        found,
        lag_span=span,
        lag_profile=tuple(profile.items()),
        is_plain=False,
        importance=2 * found.strength,
    )


def lagged_lines(columns: Columns, tests: PairTests, grid: TimeGrid | None) -> list[Line]:
    if grid is None:
        return []
    scores, lines = tests.scores, []
    rows, names = scores.rows, scores.job.subject.names
    rows = rows[(rows["group"] == tests.group) & (rows[LAG] != 0) & (scores.q <= NOISE_LEVEL)]
    for row in rows[np.lexsort((-rows["ccor"], rows["p"]))][:MOST_LAGGED]:
        x, y = (columns.scanned.get(names[row[side]]) for side in "xy")
        if x and y and not columns.rules.covers(x.column, y.column):
            moved = at_lag(x, y, grid, int(row[LAG]), sorted(columns.rules.targets))
            lines += [Line(found)] if (found := lagged_finding(tests.design, *moved)) else []
    return lines
