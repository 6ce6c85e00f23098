"""What a third column does to a pair: a reversal, separate groups, or an interaction."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.basis import level_codes
from ccormine.findings.finding import BRANCHES, TURNS, Curve, Finding, LevelsCompared
from ccormine.findings.models.default import MOST_OVER_A_LINE, are_distinct, direction_of
from ccormine.findings.sample import FOLDS, PairSample, sample_of_pair
from ccormine.findings.statistic import Condition, Statistic, Subset
from ccormine.findings.stretches import stretch
from ccormine.findings.variables import Variable

MOST_GROUPS, FEWEST_IN_A_GROUP = 8, 20
MOST_STRIPS = 8
LEAST_FILLED = 0.9  # of the pair's rows, in the third column
NEARLY_AS_GOOD = 0.6
# The column is the best of many, so it needs a larger z than a model that is tried once.
LEAST_Z_OF_A_SPLIT = 3.5
LEAST_CORRELATION = 0.2  # that can be seen in a plot, or 0.1 of two yes-or-no columns
# Shares of y's variation: that x explains only within groups, and that an interaction adds.
LEAST_HIDDEN, LEAST_INTERACTION = 0.15, 0.06
CLEAR_TREND = 0.5  # the |ρ| from which a staircase of groups is a trend, whatever curve fits it
LEAST_OF_BRANCHES = 0.4  # of the variation about their mean, for a column to name them
LEAST_OF_CLUSTERS = 0.6  # of each column's variation, from which two equal groups show two modes
CREDIT_OF_CLUSTERS = 1.3  # times that share, since a correlation would mislead
# One group's effect is under this share of the other's, or opposite. Less may be a matter of scale.
WEAKER = 0.3
LEAST_DIFFERENCE = 0.15  # between the two effects that are quoted, in standard deviations of y


def can_split(variable: Variable) -> bool:
    most = MOST_GROUPS if variable.is_label else 5 * variable.is_whole
    is_common = variable.counts >= FEWEST_IN_A_GROUP
    return is_common.sum() >= 2 and len(variable.distinct) <= most


def best_split(
    sample: PairSample, alone: Finding | None, columns: Sequence[Variable]
) -> Finding | None:
    """The finding with a third column, of those whose groups fit the pair about as well as any."""
    x, y = sample.x, sample.y
    if (y.is_label and not y.is_binary) or (x.is_label and not x.is_binary):
        return None
    strips, splits = strips_of(x, sample.rows), []
    for by in columns:
        if (present := by.present[sample.rows]).all():
            splits.append(Split(sample, by, strips))
        elif present.mean() >= LEAST_FILLED and (
            filled := sample_of_pair(sample.design._replace(residualizer=None), x, y, by)
        ):
            splits.append(Split(filled, by, strips_of(x, filled.rows)))
    # A column that only stands in for a better one, as an island does for a species, would mislead.
    most = max((split.gain for split in splits), default=0)
    found = (
        candidate
        for split in splits
        if split.gain >= NEARLY_AS_GOOD * most
        and (candidate := split.finding(alone))
        and (candidate.shape != "interaction" or split.gain == most)
    )
    # Clusters add nothing to the strips of x, which part the same rows, so they have no gain.
    findings = list(found) or list(filter(None, map(Split.between_groups, splits)))
    best = max(findings, key=lambda finding: finding.importance, default=None)
    return best and replace(best, strength=sample.strength)


def strips_of(variable: Variable, rows: Ints, most: int | None = None) -> Ints:
    """Each row's level, or its stretch of about equal rows."""
    codes, counts = level_codes(variable, rows)
    most = most or min(max(round(len(rows) ** (1 / 3) / 1.8), 3), MOST_STRIPS)
    if len(counts) <= (MOST_GROUPS if variable.is_nominal else most):
        return codes
    if variable.is_nominal:
        return np.argsort(np.argsort(-counts, kind="stable")).clip(max=MOST_GROUPS)[codes]
    stretches = ((counts.cumsum() - counts / 2) / len(rows) * most).astype(np.int64)
    return np.unique(stretches, return_inverse=True)[1][codes]


def share_between(by: Variable, y: Variable, rows: Ints) -> float:
    """The share of a number's variation that lies between groups (η²), as a plot shows it."""
    rows = rows[by.present[rows] & y.present[rows]]
    if y.is_label or len(rows) < 2 * FEWEST_IN_A_GROUP:
        return 0.0
    (groups, sizes), values = level_codes(by, rows), y.drawn(y.values[rows])
    values = values / (np.abs(values).max() or 1)
    values -= values.mean()
    return float(np.bincount(groups, values) ** 2 @ (1 / sizes) / (values @ values or 1))


def additive_fit(counts: Floats, sums: Floats) -> Floats:
    """An effect for each row and each column of tables shaped (…, group, strip), by backfitting."""
    by_group, by_strip = np.zeros_like(sums[..., :1]), np.zeros_like(sums[..., :1, :])
    for _ in range(8):
        by_strip = (sums - counts * by_group).sum(-2, keepdims=True) / counts.sum(
            -2, keepdims=True
        ).clip(1)
        by_group = (sums - counts * by_strip).sum(-1, keepdims=True) / counts.sum(
            -1, keepdims=True
        ).clip(1)
    return by_group + by_strip


class Split:
    """A pair's table of y's scores, by the groups of a third column and by strips of x."""

    def __init__(
        self, sample: PairSample, by: Variable, strips: Ints, groups: Ints | None = None
    ) -> None:
        self.sample, self.by, self.strips = sample, by, strips
        self.groups = level_codes(by, sample.rows)[0] if groups is None else groups
        self.y = direction_of(sample)
        self.y = (self.y - self.y.mean()) / self.y.std()
        self.shape = self.groups.max() + 1, strips.max() + 1
        self.cells = self.groups * self.shape[1] + strips
        self.counts, self.sums = self.table(None), self.table(self.y)
        self.sizes = self.counts.sum(axis=1)
        self.fewest = max(FEWEST_IN_A_GROUP, math.ceil(sample.n / 50))
        self.large = np.flatnonzero(self.sizes >= self.fewest)

    def table(self, values: Floats | None) -> Floats:
        sums = np.bincount(self.cells, values, self.shape[0] * self.shape[1])
        return sums.reshape(self.shape).astype(np.float64)

    def finding(self, alone: Finding | None) -> Finding | None:
        if len(self.large) < 2:
            return None
        sample, has_branches = self.sample, bool(alone and alone.shape in BRANCHES)
        x, y = (
            scores - (np.bincount(self.groups, scores) / self.sizes)[self.groups]
            for scores in (sample.x_scores, self.y)
        )
        xx, xy, yy = (np.bincount(self.groups, products) for products in (x * x, x * y, y * y))
        if xx.sum() < 0.05 * sample.n or yy.sum() < 0.02 * sample.n:  # it all but fixes one of them
            return None
        pooled, within = (
            float(sample.x_scores @ self.y) / sample.n,
            xy.sum() / np.sqrt(xx.sum() * yy.sum()),
        )
        by_group = (xy / np.sqrt(xx * yy + 1e-9))[self.large]
        least = LEAST_CORRELATION / (1 + (sample.x.is_binary or sample.y.is_binary))
        is_shared = (by_group * np.sign(within) >= least / 2).all() and abs(within) >= least
        # Holding a number fixed changes a correlation even among plainly correlated columns.
        is_sure = self.by.is_label and is_shared and abs(sample.z_of(x * y)) >= LEAST_Z_OF_A_SPLIT
        is_trend = alone is None or alone.is_plain or abs(pooled) >= CLEAR_TREND
        if (
            is_sure
            and pooled * np.sign(within) <= -least * 3 / 4
            and (is_trend or abs(within) > abs(pooled))
        ):
            return self.reversal(pooled**2 + 2 * within**2)
        if has_branches and self.gain >= LEAST_OF_BRANCHES:
            assert alone
            are_parallel = (by_group * np.sign(within) > -least).all()
            bands = self.bands(alone.importance)
            return bands if are_parallel and bands else self.interaction(alone.importance) or bands
        is_hidden = is_sure and within**2 - pooled**2 >= LEAST_HIDDEN and not sample.y.is_binary
        if is_hidden and not (
            alone and alone.shape in TURNS and self.turns_within_groups(y, within)
        ):
            return self.bands(1.5 * within**2 - pooled**2 / 2)
        return self.interaction()

    def turns_within_groups(self, centred_y: Floats, correlation: float) -> bool:
        """Whether the strips of x account for much more of y within groups than a line does."""
        between = np.bincount(self.strips, centred_y) ** 2 @ (1 / self.counts.sum(axis=0))
        return bool(between > MOST_OVER_A_LINE * correlation**2 * (centred_y @ centred_y))

    @functools.cached_property
    def gain(self) -> float:
        """The adjusted partial R² of the groups: their share of what the strips of x leave."""
        tables = (self.counts, self.sums), (self.counts.sum(axis=0), self.sums.sum(axis=0))
        by_cell, by_strip = (
            (self.sample.n - (sums**2 / counts.clip(1)).sum())
            / max(self.sample.n - np.count_nonzero(counts), 1)
            for counts, sums in tables
        )
        return float(1 - by_cell / (by_strip + 1e-9))

    def rows_in(self, group: int) -> Subset:
        values = self.by.values[self.sample.rows[self.groups == group]]
        return self.sample.all_rows.meeting(
            range_of(self.by, values.min(), values.max(), self.sample.rows)
        )

    def strip(self, strip: int) -> Condition:
        values = self.sample.x.values[self.sample.rows[self.strips == strip]]
        return range_of(self.sample.x, values[0], values[-1], self.sample.rows)

    def told(self, shape: str, statistics: Sequence[Statistic], importance: float) -> Finding:
        sample = self.sample
        return Finding(
            shape, sample.x, sample.y, tuple(statistics), sample.strength, importance,
            is_plain=False, split_by=self.by, curves=tuple(self.curves()),
        )  # fmt: skip

    def curves(self) -> list[Curve]:
        """Each group's typical y along its own stretches of x."""
        sample, found = self.sample, []
        for group in () if sample.x.is_label or not can_split(self.by) else self.large:
            rows = sample.rows[self.groups == group]
            parts = np.array_split(rows, min(max(len(rows) // 25, 2), 12))
            across = np.array([sample.x.values[part[len(part) // 2]] for part in parts])
            values = (
                (sample.y.values == sample.y.event) * 1.0 if sample.y.is_binary else sample.y.values
            )
            summary = np.median if sample.y.stat == "median" else np.mean
            up = np.array([2 * summary(values[part] / 2) for part in parts])
            found.append(Curve(across, up, float(self.by.values[rows[0]])))
        return found

    def reversal(self, importance: float) -> Finding | None:
        """Simpson's paradox: the trend within every group runs against that of all the rows."""
        sample, rows = self.sample, [self.sample.all_rows, *map(self.rows_in, self.large.tolist())]
        if sample.x.is_label or sample.y.is_label:
            ends = self.strip(0), self.strip(self.shape[1] - 1)
            pairs = [[row.meeting(end).typical(sample.y) for end in ends] for row in rows]
            signs = np.sign([second.value - first.value for first, second in pairs])
            statistics = [statistic for pair in pairs[:4] for statistic in pair]
        else:
            whole, *within = (row.spearman(sample.x, sample.y) for row in rows)
            signs = np.sign([statistic.value for statistic in (whole, *within)])
            within.sort(key=lambda statistic: abs(statistic.value))
            statistics = [whole, within[0], within[-1]]
        if not signs[0] or (signs[1:] != -signs[0]).any():
            return None
        return replace(self.told("reversal", statistics, importance), levels=self.compared())

    def between_groups(self) -> Finding | None:
        """A trend that is mostly a difference between clusters, and is weak within each."""
        if not self.by.is_label or len(self.large) < 2:
            return None
        sample = self.sample
        share = min(share_between(self.by, side, sample.rows) for side in (sample.x, sample.y))
        if share < LEAST_OF_CLUSTERS:
            return None
        rows = [sample.all_rows, *map(self.rows_in, self.large.tolist())]
        whole, *within = (row.spearman(sample.x, sample.y) for row in rows)
        within.sort(key=lambda statistic: statistic.value)
        if not all(statistic.value**2 < whole.value**2 / 2 for statistic in within):
            return None
        found = self.told("groups", [whole, within[0], within[-1]], CREDIT_OF_CLUSTERS * share)
        return replace(found, variant="between", levels=self.compared())

    def compared(self) -> LevelsCompared:
        has_small_groups = len(self.large) < int(np.count_nonzero(self.sizes))
        return LevelsCompared(len(self.large), self.fewest * has_small_groups)

    def bands(self, importance: float) -> Finding | None:
        """The highest and the lowest group, in the strip of x where two are furthest apart."""
        means = np.where(
            self.counts >= self.sample.fewest_rows / 2, self.sums / self.counts.clip(1), np.nan
        )
        shared = np.flatnonzero(np.isfinite(means).sum(axis=0) >= 2)
        if not len(shared):
            return None
        strip = shared[
            (np.nanmax(means[:, shared], axis=0) - np.nanmin(means[:, shared], axis=0)).argmax()
        ]
        groups = int(np.nanargmax(means[:, strip])), int(np.nanargmin(means[:, strip]))
        statistics = [
            self.rows_in(group).meeting(self.strip(strip)).typical(self.sample.y)
            for group in groups
        ]
        return self.told("groups", statistics, importance) if are_distinct(statistics) else None

    def interaction(self, importance: float = 0) -> Finding | None:
        """A mean for each cell must beat an effect for each column, on held-out units."""
        sample, counts, sums = self.sample, self.counts, self.sums
        if sample.y.is_clock:  # no one asks how a time depends on two columns
            return None
        additive = additive_fit(counts, sums)
        extra = max(np.count_nonzero(counts) - sum(self.shape) + 1, 0)
        added = (counts * (sums / counts.clip(1) - additive) ** 2).sum() - extra
        if added < LEAST_INTERACTION * sample.n:
            return None
        cells, shape = sample.folds * counts.size + self.cells, (FOLDS, *self.shape)
        counts, sums = (
            whole - np.bincount(cells, values, FOLDS * counts.size).reshape(shape)
            for whole, values in ((counts, None), (sums, self.y))
        )
        additive = additive_fit(counts, sums)
        separate = (sums + additive) / (counts + 1)  # an empty cell falls back on the additive fit
        losses, rival = ((self.y - fit.ravel()[cells]) ** 2 for fit in (separate, additive))
        if not sample.wins(losses, rival, LEAST_INTERACTION, LEAST_Z_OF_A_SPLIT - 1):
            return None
        importance = max(importance, sample.strength + 2 * float((rival - losses).mean()))
        return self.largest_difference_of_differences(importance, WEAKER)

    def largest_difference_of_differences(
        self, importance: float, weaker: float = 1
    ) -> Finding | None:
        """The two groups and two strips that show an interaction best, with y in each cell."""
        is_usable = self.counts >= self.sample.fewest_rows
        if self.sample.x.is_nominal and self.shape[1] > MOST_GROUPS:
            is_usable[:, MOST_GROUPS] = False  # the pooled levels have no name
        if self.by.is_nominal and self.shape[0] > MOST_GROUPS:
            is_usable[MOST_GROUPS] = False
        means = np.where(is_usable, self.sums / self.counts.clip(1), np.nan)
        changes = means[:, None, :] - means[:, :, None]  # (group, from, to)
        variances = 1 / self.counts.clip(1)[:, None, :] + 1 / self.counts.clip(1)[:, :, None]
        best, chosen = LEAST_DIFFERENCE, None
        for a, b in itertools.combinations(range(self.shape[0]), 2):
            # Its lower confidence limit, so that small cells do not win by luck.
            sizes = np.triu(
                np.nan_to_num(
                    np.abs(changes[a] - changes[b]) - 2 * np.sqrt(variances[a] + variances[b])
                ),
                1,
            )
            if sizes.max() > best:
                best, chosen = sizes.max(), ((a, b), np.unravel_index(sizes.argmax(), sizes.shape))
        if chosen is None:
            return None
        strips = [self.strip(int(strip)) for strip in chosen[1]]
        pairs = [
            [self.rows_in(group).meeting(strip).typical(self.sample.y) for strip in strips]
            for group in chosen[0]
        ]
        values = (
            self.sample.y.drawn(
                np.array([[statistic.value for statistic in pair] for pair in pairs])
            )
            / 2
        )
        effects = np.diff(values)[:, 0]
        stronger = int(np.abs(effects).argmax())
        if (
            not are_distinct(pairs[stronger])
            or not effects[1 - stronger] / effects[stronger] < weaker
        ):
            return None
        return self.told("interaction", [*pairs[stronger], *pairs[1 - stronger]], importance)


def range_of(variable: Variable, low: float, high: float, rows: Ints) -> Condition:
    if low == high or variable.is_label:
        return Condition(variable, low, high)
    return stretch(variable, low, high, np.sort(variable.values[rows]))
