"""A group's columns as descriptions see them: their levels, their scale and their role."""

import functools
from collections.abc import Sequence

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.rounding import rounding_of
from ccormine.messages.phrases import quoted
from ccormine.mining.pictures import Scale
from ccormine.mining.rows.times import is_only_time

# A log axis is for values that span this ratio from the 5th percentile to the 95th, and lean so.
LOG_RATIO, LOG_LEAN = 4.5, 1.5
MOST_CODES = 20
ROUGH = 0.45  # on a scale of von Neumann's ratio: 0 for a straight line, and 1 for a random order
MOST_COMPARED = 60  # columns, to tell whether whole numbers are codes


class Variable:
    def __init__(self, scale: Scale, values: Floats) -> None:
        self.scale, self.values, self.present = scale, values, ~np.isnan(values)
        self.is_code = False  # whole numbers whose order means nothing
        self.is_place = False  # a coordinate
        self.levels = ("no", "yes") if scale.kind == "boolean" else scale.levels

    @property
    def name(self) -> str:
        name = self.scale.name.strip()
        return f"what is left of {name}" if self.scale.kind == "remainder" else name

    @functools.cached_property
    def _unique(self) -> tuple[Floats, Ints]:
        distinct, known = np.unique(self.values[self.present], return_inverse=True)
        codes = np.full(len(self.values), len(distinct))
        codes[self.present] = known
        return distinct, codes

    @property
    def distinct(self) -> Floats:
        return self._unique[0]

    @property
    def codes(self) -> Ints:
        """Each row's place in `distinct`, and one beyond for a gap."""
        return self._unique[1]

    @functools.cached_property
    def percentiles(self) -> Floats:
        """The 5th, 50th and 95th."""
        return np.quantile(self.values[self.present], [0.05, 0.5, 0.95], method="nearest")

    @functools.cached_property
    def rounding(self) -> Floats:
        return rounding_of(self.values)

    @functools.cached_property
    def is_whole(self) -> bool:
        return self.scale.kind == "number" and not (self.distinct % 1).any()

    @functools.cached_property
    def is_skewed(self) -> bool:
        """Whether it is best seen on a log axis. A few zeros do not prevent that."""
        if self.scale.kind != "number" or self.scale.origin or len(self.distinct) < 10:
            return False
        low, middle, high = self.percentiles
        if self.distinct[0] < 0 or low <= 0 or high < LOG_RATIO * low or middle == low:
            return False
        lean = (high - middle) / (middle - low)
        return bool(lean >= LOG_LEAN and lean * np.log(high / middle) / np.log(middle / low) >= 1)

    @functools.cached_property
    def is_time(self) -> bool:
        return is_only_time(self.scale.name, self.scale.kind)

    @property
    def is_unordered(self) -> bool:
        return self.is_code or self.scale.kind in ("category", "text")

    def drawn(self, values: Floats) -> Floats:
        """The values on its axis."""
        if not self.is_skewed:
            return values
        return np.log(values.clip(self.distinct[self.distinct > 0][0] / 2))

    def rounded(self, value: float, is_average: bool = False) -> float:
        """The value that `said` spells, so that a claim can be checked as it will be read."""
        if self.scale.kind not in ("number", "remainder") or self.scale.origin:
            return value
        low, _, high = self.percentiles
        spread = high - low or float(np.ptp(self.distinct))
        value = wording.to_precision(float(value), spread)
        return float(round(value)) if self.is_whole and not is_average else value

    def said(self, value: float) -> str:
        scale = self.scale
        if self.levels:
            return quoted(self.levels[round(value)], 40)
        if scale.kind in ("date", "datetime", "time"):
            return wording.moment(value + scale.origin, scale.kind, float(np.ptp(self.distinct)))
        return wording.number(value + scale.origin) + " s" * (scale.kind == "duration")

    def about(self, value: float, is_average: bool = False) -> str:
        return self.said(self.rounded(value, is_average))


def mark_codes(variables: Sequence[Variable], mids: np.ndarray) -> None:
    """Find the whole numbers along which the other columns jump about, as they do along codes."""
    by_name = np.argsort([variable.scale.name for variable in variables], kind="stable")
    compared = by_name[:: len(by_name) // MOST_COMPARED + 1]
    ranks = None
    for place, variable in enumerate(variables):
        first = variable.values[variable.present][:200]
        if len(np.unique(first)) > MOST_CODES or variable.is_time or not variable.is_whole:
            continue
        if 3 <= len(variable.distinct) <= MOST_CODES and np.ptp(variable.distinct) < 3 * MOST_CODES:
            if ranks is None:
                ranks = mids[compared] / (
                    2.0 * np.count_nonzero(mids[compared], axis=1).clip(1)[:, None]
                )
            variable.is_code = roughness(variable, ranks[compared != place]) >= ROUGH


def roughness(variable: Variable, ranks: Floats) -> float:
    """How far the other columns' means move from each level to the next, against all levels."""
    sizes = np.bincount(variable.codes)[: len(variable.distinct)]
    common = np.flatnonzero(sizes >= max(5, 0.02 * sizes.sum()))
    if len(common) < 3:
        return 0.0
    members = (variable.codes[:, None] == common) * 1.0
    counts = (ranks > 0) @ members
    means = ranks @ members / counts.clip(1)
    noise = (1 / (12 * counts.clip(1))).mean(axis=1)
    spread = means.var(axis=1, ddof=1)
    telling = (spread > 5 * noise) & (spread > 0.005) & (counts.min(axis=1) >= 3)
    if telling.sum() < 2:
        return 0.0
    steps = (np.diff(means) ** 2).mean(axis=1) / 2
    # The ratio of a straight line is taken off, since with few levels it is far from 0.
    straight = 6 / (len(common) * (len(common) + 1))
    ratio = (steps - noise)[telling].sum() / (spread - noise)[telling].sum()
    return float((ratio - straight) / (1 - straight))
