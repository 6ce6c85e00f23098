"""The rows on which pairs are described, and what is taken out of their columns first."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.figures import Subset
from ccormine.findings.scatter import Scatter, Side, fitted
from ccormine.findings.thresholds import FAINT, FEW_VALUES, FEWEST_ROWS, MOST_BINS
from ccormine.findings.variables import Adjusted, Variable

ROWS_TO_FIT = 20_000  # figures are still those of all the rows
SIDES_KEPT = 48
# Not 0 or 42: a simulated column may come from that seed, and would then decide the sample.
SAMPLING_SEED = 0x5EA2C4_0F_2075


class Allowance:
    """Columns, and perhaps a depth, that are taken out of others."""

    def __init__(self, given: Sequence[Variable], depths: Floats | None = None) -> None:
        self.given, self.depths, self.known = given, depths, dict[Variable, Variable]()
        self.basis = np.vstack([with_gaps(own) for own in given]) if given else None

    def __call__(self, variable: Variable) -> Variable:
        if variable.is_label and not variable.is_binary:
            return variable
        if variable not in self.known:
            self.known[variable] = Adjusted(variable, self.taken_out(variable))
        return self.known[variable]

    def taken_out(self, variable: Variable) -> Floats:
        values, rows = variable.values.copy(), variable.present
        if variable.is_binary:
            values[rows] = values[rows] == variable.event
        elif self.depths is not None and variable.is_whole:  # raw counts, whose zeros stay zeros
            values *= np.nanmedian(self.depths) / self.depths.clip(1)
        if self.basis is None or not (rows := ~np.isnan(values)).any():
            return values
        own = variable.drawn(values[rows])
        unit = np.abs(own).max() or 1
        own = own / unit
        shifts = fitted(self.basis[:, rows], own - own.mean())
        values[rows] = (own - shifts).clip(-1.5, 1.5) * unit
        return np.exp(values) if variable.is_skewed else values

    def as_x(self, variable: Variable) -> Variable:
        """Ties are kept, and so are the values of a column from which little would be taken."""
        if (
            variable.stat != "median"
            or variable.scale.kind != "number"
            or len(variable.distinct) <= MOST_BINS
        ):
            return variable
        shifts = (adjusted := self(variable)).values[variable.present] - variable.values[
            variable.present
        ]
        return adjusted if np.nanmedian(np.abs(shifts)) > FAINT * variable.spread / 4 else variable


def with_gaps(variable: Variable, rows: Ints | None = None, knots: int | None = None) -> Floats:
    """A column's basis on these rows, and one more term for any gaps. Shaped (term, row)."""
    rows = np.arange(len(variable.values)) if rows is None else rows
    present = variable.present[rows]
    if not present.any():
        return np.ones((1, len(rows)))
    is_long = len(rows) > ROWS_TO_FIT
    own = Side(variable, rows[present]).basis(FEW_VALUES if is_long else knots)
    if present.all():
        return own
    basis = np.zeros((len(own) + 1, len(rows)))
    basis[:-1, present], basis[-1] = own, ~present
    return basis


class Sides:
    """A column takes part in many pairs, mostly on the same rows. The latest are kept."""

    def __init__(self) -> None:
        self.kept = functools.lru_cache(SIDES_KEPT)(
            lambda variable, rows: Side(variable, np.frombuffer(rows, np.int64))
        )

    def __call__(self, variable: Variable, rows: Ints) -> Side:
        return self.kept(variable, rows.astype(np.int64, copy=False).tobytes())


class Frame(NamedTuple):
    everything: Subset  # from which figures are taken
    fitted: Ints  # all the rows, or a sample
    level: float  # the chance at which one pair may pass a test
    side: Sides
    blocks: Ints | None = None  # of rows that hang together
    allowance: Allowance | None = None

    def scatter(self, x: Variable, y: Variable, *others: Variable) -> Scatter | None:
        """The pair on the rows that all these columns have. None if either is constant there."""
        if self.allowance:
            x, y = self.allowance.as_x(x), self.allowance(y)
        rows = self.fitted
        for variable in (x, y, *others):
            rows = rows[variable.present[rows]]
        if len(rows) < 2 * FEWEST_ROWS:
            return None
        scatter = Scatter(self.side(x, rows), self.side(y, rows), rows, self.level, self.blocks)
        return scatter if min(len(scatter.x.distinct), len(scatter.y.distinct)) > 1 else None


def frame_of(height: int, level: float) -> Frame:
    return Frame(
        Subset(np.ones(height, np.bool_)), sample_of(np.arange(height), ROWS_TO_FIT), level, Sides()
    )


def sample_of(rows: Ints, most: int) -> Ints:
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(SAMPLING_SEED).choice(rows, most, replace=False))
