"""groups and reversal: a column of few levels shifts y, or turns its trend round."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings import wording
from ccormine.findings.description import Description
from ccormine.findings.figures import Figure, Subset, spelt, statement
from ccormine.findings.kinds.interaction import curves_of
from ccormine.findings.scatter import (
    Prediction,
    Scatter,
    Side,
    chi_squared_tail,
    fitted,
    means_by,
    one_hot,
)
from ccormine.findings.thresholds import (
    ALIKE,
    BANDS,
    CLEAR,
    FAINT,
    FEW_VALUES,
    FEWEST_IN_A_GROUP,
    FEWEST_ROWS,
    NOTABLE,
    STRONG,
    TWOFOLD,
)

STRIPS = 4  # of x, in one of which two groups are compared


@dataclass(frozen=True)
class Groups:
    """One course of x, and a shift for each group."""

    scatter: Scatter
    by: Side
    codes: Ints  # each row's group. The small ones are pooled, last.

    @property
    def parameters(self) -> int:
        return len(self.scatter.basis) + int(self.codes.max()) - 1

    @functools.cached_property
    def means(self) -> Floats:
        return fitted(np.vstack((self.scatter.basis, one_hot(self.codes))), self.scatter.y.scores)

    def predict(self) -> Prediction:
        return Prediction(self.means)

    @functools.cached_property
    def members(self) -> tuple[Flags, ...]:
        """The rows of each group that is one level."""
        groups = (self.codes == code for code in range(self.codes.max() + 1))
        return tuple(
            own
            for own in groups
            if own.sum() >= FEWEST_IN_A_GROUP and not np.ptp(self.by.codes[own])
        )

    def within(self, side: Side) -> Floats:
        return side.scores - means_by(self.codes, side.scores)[self.codes]

    def tell(self, rows: Subset) -> Description | None:
        return self.reversal(rows) or self.bands(rows)

    def group(self, rows: Subset, own: Flags) -> Subset:
        return rows.at(self.by.variable, float(self.by.values[own][0]))

    def description(self, shape: str, text: str, figures: list[Figure], size: float) -> Description:
        x, y, by = self.scatter.x.variable, self.scatter.y.variable, self.by.variable
        curves = curves_of(self.scatter, self.by, self.members)
        return Description(
            shape, x, y, text, tuple(figures), size, curves=curves, split_by=by, subject=by
        )

    def reversal(self, rows: Subset) -> Description | None:
        scatter, x, y = self.scatter, self.scatter.x, self.scatter.y
        across, up = self.within(x), self.within(y)
        pooled = float(across @ up) / math.sqrt((across @ across) * (up @ up) or 1)
        weaker = min(abs(pooled), abs(scatter.rho))
        design_effect = scatter.design_effect_of(across, y.scores - self.means)
        p = chi_squared_tail(weaker**2 * scatter.n / design_effect, 1)
        if pooled * scatter.rho >= 0 or p > scatter.level**0.5:  # each of two must pass
            return None
        varied = [own for own in self.members if np.ptp(x.codes[own]) and np.ptp(y.codes[own])]
        turned = [own for own in varied if scatter.rho_among(own) * np.sign(pooled) > FAINT**2]
        if len(turned) < 2 or sum(own.sum() for own in turned) < ALIKE * scatter.n:
            return None
        each = "each" if len(turned) == len(self.by.distinct) else f"{len(turned)} levels of"
        groups = [self.group(rows, own) for own in turned]
        if x.variable.is_label or y.variable.is_label:
            # A ρ of a yes or no is small even where its rates plainly differ.
            return self.turned_contrast(rows, turned, each, TWOFOLD * weaker)
        overall = rows.spearman(x.variable, y.variable)
        rhos = sorted(
            (own.spearman(x.variable, y.variable) for own in groups), key=lambda f: f.value
        )
        if any(own.value * overall.value >= 0 for own in rhos):
            return None
        text = (
            f"{wording.moving(y.name, x.name, pooled < 0)} (ρ {wording.signed(overall.value)}), "
            f"but within {each} {self.by.name} it {'rises' if pooled > 0 else 'falls'} (ρ "
            f"{wording.signed(rhos[0].value)} to {wording.signed(rhos[-1].value)})."
        )
        size = math.sqrt(weaker * (abs(pooled) + abs(scatter.rho)))
        return self.description("reversal", text, [overall, rhos[0], rhos[-1]], size)

    def turned_contrast(
        self, rows: Subset, turned: list[Flags], each: str, size: float
    ) -> Description | None:
        """A reversal told by the two halves of x, over all rows and in the clearest group."""
        scatter, x, y = self.scatter, self.scatter.x, self.scatter.y.variable
        halves = x.bins(2)
        stretches = [x.stretch_of(halves == half) for half in (0, halves.max())]
        clearest = max(turned, key=lambda own: scatter.rho_among(own) ** 2 * own.sum())
        group = self.group(rows, clearest)
        figures = [own.meeting(half).typical(y) for own in (rows, group) for half in stretches]
        changes = np.diff([figure.value / 2 for figure in figures])[::2]
        if min(f.n for f in figures) < FEWEST_ROWS or not np.prod(np.sign(changes)) < 0:
            return None
        a, b, c, d = spelt(figures)
        text = (
            f"{statement(figures[0], a)} where {stretches[0].clause}, and {b} where it is "
            f"{stretches[1].text}. Within {each} {self.by.name} it is the other way round: {c} and "
            f"{d} where {group.where[-1].clause}."
        )
        return self.description("reversal", text, figures, size)

    def bands(self, rows: Subset) -> Description | None:
        scatter, x, y = self.scatter, self.scatter.x, self.scatter.y
        if x.variable.is_label or y.variable.is_label or not self.by.variable.is_label:
            return None
        left = np.square(y.scores - self.means).sum()
        by_group = 1 - left / np.square(y.scores - scatter.smooth[0]).sum()
        by_x = 1 - left / np.square(self.within(y)).sum()
        if (
            by_group < BANDS
            or scatter.p_of(self.means, scatter.smooth[0], self.codes.max()) > scatter.level
        ):
            return None
        # The groups must change the picture: x shows far better within them, or in clear bands.
        is_unmasked = by_x - scatter.strength >= BANDS / 2
        if not (is_unmasked or min(by_x, by_group) >= STRONG):
            return None
        strips, best = x.bins(STRIPS), (CLEAR, (0, 0, 0))
        for strip in range(strips.max() + 1):
            cells = [y.scores[own & (strips == strip)] for own in self.members]
            usable = [place for place, cell in enumerate(cells) if len(cell) >= 2 * FEWEST_ROWS]
            for low in usable:
                for high in usable:
                    error = math.sqrt(
                        left / scatter.n * (1 / len(cells[low]) + 1 / len(cells[high]))
                    )
                    clearness = (cells[high].mean() - cells[low].mean()) / (error + 1e-9)
                    best = max(best, (round(clearness, 9), (strip, high, low)))
        if best[0] <= CLEAR:
            return None
        strip, *compared = best[1]
        stretch = x.stretch_of(strips == strip)
        groups = [self.group(rows, self.members[place]) for place in compared]
        figures = [group.meeting(stretch).typical(y.variable) for group in groups]
        upper, lower = spelt(figures)
        text = (
            f"{y.name} follows {x.name} in a separate band for each {self.by.name}. Where "
            f"{stretch.clause}, {statement(figures[0], upper)} for {self.by.name} "
            f"{groups[0].where[-1].text}, and {lower} for {groups[1].where[-1].text}."
        )
        size = math.sqrt(by_group * min(TWOFOLD * by_x, 1) * (1 - max(scatter.strength, FAINT)))
        return self.description("groups", text, figures, size) if upper != lower else None

    def names_the_parts(self, rows: Subset) -> Description | None:
        """For a pair whose shape the groups make. Only tight ones are a finding of their own."""
        x, y = self.scatter.x, self.scatter.y
        tighter, looser = sorted(float(self.within(side).var()) for side in (x, y))
        if tighter > STRONG or looser > 1 - NOTABLE or x.variable.is_label or y.variable.is_label:
            return None
        in_order = sorted(self.members, key=lambda own: y.scores[own].mean())
        groups = [self.group(rows, own) for own in (in_order[0], in_order[-1])]
        across, up = ([group.typical(side.variable) for group in groups] for side in (x, y))
        parts = [
            f"{a} and {b} for {group.where[-1].text}"
            for a, b, group in zip(spelt(across), spelt(up), groups, strict=True)
        ]
        text = (
            f"{x.name} and {y.name} fall into groups by {self.by.name}: they are typically "
            f"{parts[0]}, but {parts[1]}."
        )
        size = math.sqrt(1 - looser) * (looser <= STRONG + FAINT**2)
        return self.description("groups", text, [across[0], up[0], across[1], up[1]], size)


def fit(scatter: Scatter, by: Side) -> Groups | None:
    groups = Groups(scatter, by, by.pooled(FEW_VALUES, FEWEST_IN_A_GROUP))
    return groups if len(groups.members) > 1 else None
