"""A pair's plot, in places from 0 to 1. The terminal, the figure and the report all draw this."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.sketch import Curve, Sketch
from ccormine.mining.markers import Marker
from ccormine.output.axes import Axis, ValueAxis, rank_axis


class Plot(NamedTuple):
    x: Axis
    y: Axis
    rows: Ints  # of the points
    curves: list[Curve]
    guides: tuple[float | None, float | None]
    marker: Marker | None  # with a code for each point
    notes: list[str]  # how to read it

    def density(self, across: int, up: int) -> Floats:
        """The points in each cell, shaped (up, across)."""
        column, row = (
            (axis.places * size).astype(np.int64).clip(0, size - 1)
            for axis, size in ((self.x, across), (self.y, up))
        )
        return (
            np.bincount(row * across + column, minlength=across * up)
            .reshape(up, across)
            .astype(np.float64)
        )

    @property
    def is_outlier(self) -> np.ndarray:
        return (np.abs(self.x.places - 0.5) == 0.5) | (np.abs(self.y.places - 0.5) == 0.5)


def value_plot(sketch: Sketch, ticks: tuple[int, int] = (5, 5)) -> Plot:
    """Of all the rows, in a random order, so that any first part is a sample."""
    rows = np.random.default_rng(0).permutation(sketch.rows)
    scales = [
        ValueAxis(side, side.values[rows], sketch.allows_logs) for side in (sketch.x, sketch.y)
    ]
    x, y = (
        scale.of_points(side.values[rows], ticks[i], i)
        for i, (scale, side) in enumerate(zip(scales, sketch[:2], strict=True))
    )
    curves = []
    for curve in sketch.curves:
        across, up = scales[0].unclipped(curve.x), scales[1].unclipped(curve.y)
        inside = np.maximum(np.abs(across - 0.5), np.abs(up - 0.5)) <= 0.5
        curves.append(Curve(across[inside], up[inside], curve.level))
    x_guide, y_guide = (
        None if value is None else float(scale.places(np.array([value]))[0])
        for scale, value in zip(scales, sketch.guides, strict=True)
    )
    plot = Plot(
        x, y, rows, curves, (x_guide, y_guide), sketch.marker and sketch.marker.take(rows), []
    )
    plot.notes.extend([f"Lines: {sketch.fitted}."] * bool(sketch.fitted))
    plot.notes.extend(["Few values are jittered."] * any(scale.jitter for scale in scales))
    plot.notes.extend(["× marks far values, drawn at the edge."] * bool(plot.is_outlier.any()))
    return plot


def rank_plot(sketch: Sketch) -> Plot:
    """The same points as `value_plot`, by their ranks, with ties spread out."""
    rows, axes = np.random.default_rng(0).permutation(sketch.rows), []
    for seed, side in enumerate((sketch.x, sketch.y), 1):
        values, ranks = side.values[rows], np.empty(len(rows))
        mixed = np.random.default_rng(seed).permutation(len(rows))
        ranks[mixed[values[mixed].argsort(kind="stable")]] = np.arange(1, len(rows) + 1) / (
            len(rows) + 1
        )
        axes.append(rank_axis(side, values, ranks))
    return Plot(
        axes[0], axes[1], rows, [], (None, None), sketch.marker and sketch.marker.take(rows), []
    )
