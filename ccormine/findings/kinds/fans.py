"""fan: the spread of y about its course changes along x."""

from dataclasses import dataclass

import numpy as np

from ccormine.findings.description import Curve, Description, size_beyond_line
from ccormine.findings.figures import Subset, spelt
from ccormine.findings.scatter import Prediction, Scatter, fitted, means_by
from ccormine.findings.thresholds import ALIKE, FAINT, FEWEST_IN_A_GROUP, TWOFOLD

STRIPS = 5
QUARTILES = (0.25, 0.75)


@dataclass(frozen=True)
class Fan:
    scatter: Scatter

    @property
    def parameters(self) -> int:
        return len(self.scatter.basis) + 2

    def predict(self) -> Prediction:
        scatter, spread_terms = self.scatter, self.scatter.x.basis(4)
        both = []
        for y, in_units in ((scatter.y.scores, False), (scatter.y.units, True)):
            means = fitted(scatter.basis, y)
            distances = np.abs(y - means) * np.sqrt(np.pi / 2)
            sds = fitted(spread_terms, distances).clip(FAINT * distances.mean())
            both.append(Prediction(means, sds, in_units=in_units))
        return scatter.better(*both)

    def tell(self, rows: Subset) -> Description | None:
        """Both the spread about a line within each outer strip, and that quoted, must differ."""
        x, y = self.scatter.x, self.scatter.y
        strips = x.bins(STRIPS)
        ends = strips == 0, strips == strips.max()
        subsets = [rows.meeting(x.stretch_of(end)) for end in ends]
        figures = [subset.quantile(y.variable, at) for subset in subsets for at in QUARTILES]
        widths = np.diff([figure.value / 2 for figure in figures])[::2]
        about_line = []
        for end in ends:
            units = y.in_units(y.values[end])
            left = units - fitted(np.array([np.ones(len(units)), x.drawn[end]]), units.clip(-1, 2))
            about_line.append(np.ptp(np.quantile(left, QUARTILES)))
        narrow, wide = np.argsort(widths).tolist()
        if not all(own[wide] >= TWOFOLD * own[narrow] > 0 for own in (widths, about_line)):
            return None
        if about_line[wide] < ALIKE * np.ptp(
            y.in_units(np.quantile(y.values[ends[wide]], QUARTILES))
        ):
            return None  # what would be quoted is the slope within the strip
        if len(set((spans := spelt(figures))[2 * narrow :][:2])) < 2:
            return None
        text = (
            f"{y.name} {'spreads out' if wide else 'narrows'} as {x.name} rises: its middle half "
            f"spans {spans[0]} to {spans[1]} where {subsets[0].where[-1].clause}, and {spans[2]} "
            f"to {spans[3]} at {subsets[1].where[-1].text}."
        )
        parts = [strips == strip for strip in range(strips.max() + 1)]
        across = np.array([np.median(x.values[part] / 2) * 2 for part in parts])
        heights = np.array([np.quantile(y.values[part] / 2, QUARTILES) * 2 for part in parts])
        curves = tuple(Curve(across, own) for own in heights.T)
        size = size_beyond_line(self)
        return Description("fan", x.variable, y.variable, text, tuple(figures), size, curves=curves)


def fit(scatter: Scatter) -> Fan | None:
    x, y = scatter.x, scatter.y
    if x.variable.is_label or y.variable.stat != "median" or scatter.n < STRIPS * FEWEST_IN_A_GROUP:
        return None
    spreads = means_by(x.bins(STRIPS), np.abs(y.units - fitted(scatter.basis, y.units)))[[0, -1]]
    return Fan(scatter) if spreads.max() >= ALIKE * TWOFOLD * spreads.min() else None
