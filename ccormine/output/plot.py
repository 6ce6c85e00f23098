"""A pair's plot, in places from 0 to 1. The terminal, the figure and the report all draw this."""

from typing import Literal, NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.plot_spec import Curve, PlotSpec, Quote, marker_by
from ccormine.findings.statistic import Condition, told_level
from ccormine.findings.variables import Variable
from ccormine.mining.markers import Marker
from ccormine.output import bands
from ccormine.output.axes import (
    MARGIN,
    Axis,
    ValueAxis,
    is_at_edge,
    label_of,
    number_ticks,
    rank_axis,
)
from ccormine.output.bands import Band, Box

MOST_ROWS = 50_000  # that a plot is made from
MOST_LEVELS, MOST_LABELLED = 16, 3
RATE_MARGIN = 0.07  # above and below an axis of percent, where a page draws the rows
LETTER, LINE = 0.024, 0.065  # about the size of a label's letter, in places
FAR_MEANING = "values beyond the axes"
MARKS = {
    **{"line": "Lines", "band": "Shading", "bar": "Bars", "quote": "Brackets"},
    **{"guide": "Dashes", "far": "Crosses", "ring": "Rings"},
}


class Plot(NamedTuple):
    x: Axis
    y: Axis
    rows: Ints  # of the points
    marker: Marker | None  # with a code for each point
    # Rates and shares have no points of their own: their y is a percentage.
    kind: Literal["points", "rates", "shares"] = "points"
    curves: tuple[Curve, ...] = ()
    guides: tuple[float | None, float | None] = (None, None)
    bands: tuple[Band, ...] = ()
    boxes: tuple[Box, ...] = ()
    quotes: tuple[Quote, ...] = ()
    rings: tuple[Quote, ...] = ()  # outliers that the sentence names
    keys: tuple[tuple[str, str], ...] = ()  # each of the `MARKS` that it has, and its meaning
    notes: tuple[str, ...] = ()
    sample: str = ""  # a note, if it is not of all the rows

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
    def is_outlier(self) -> Flags:
        return is_at_edge(self.x, self.y) & (self.kind == "points")

    @property
    def shown_levels(self) -> list[int]:
        """The marker's codes that have something drawn."""
        if self.kind == "rates":
            return [band.level for band in self.bands if band.level is not None]
        return np.unique(self.marker.codes).tolist() if self.marker else []

    @property
    def keys_text(self) -> str:
        """How to read it, where marks cannot be typed. A page tells of its own points."""
        keys = (f"{MARKS[mark]}: {meaning}." for mark, meaning in self.keys if mark != "far")
        return " ".join((*keys, *self.notes))

    @property
    def caption(self) -> str:
        far = f"{MARKS['far']}: {FAR_MEANING}." * bool(self.is_outlier.any())
        return " ".join(filter(None, (self.keys_text, far, self.sample)))

    def is_ruled(self, quote: Quote) -> bool:
        """Whether a quoted figure needs a mark, or is the very rate or level that is drawn."""
        is_drawn = any(band.level == quote.level for band in self.bands)
        return not (is_drawn and quote.x[0] == quote.x[1])

    @property
    def labelled(self) -> list[Quote]:
        """The marks that have a text. Two groups may quote the very same figure."""
        marks = {
            (quote.text, *np.round((*quote.x, *quote.y), 2)): quote
            for quote in self.quotes + self.rings
        }
        return [mark for mark in marks.values() if mark.text]

    def is_nearer_another(self, quote: Quote, x: float, y: float, half_width: float) -> bool:
        """Whether a label there would be read as that of another mark."""
        return any(
            labelled.x[0] - half_width < x < labelled.x[1] + half_width
            and abs(y - sum(labelled.y) / 2) < abs(y - sum(quote.y) / 2)
            for labelled in self.labelled
            if labelled != quote
        )

    def labels(self) -> list[tuple[float, float, str, int | None]]:
        """The middle of each quoted figure's text: beside its mark, and clear of the others."""
        placed: list[tuple[float, float, str, int | None]] = []
        for quote in self.labelled:
            half = LETTER * (len(quote.text) + 1) / 2
            x, y, steps = sum(quote.x) / 2, sum(quote.y) / 2, [0.8, -0.8, 1.8, -1.8, 2.8, -2.8]
            if self.x.has_levels and len(self.x.ticks) * len(self.bands) * (2 * half + LETTER) < 1:
                x, steps = x + half + LETTER / 2, [0, *steps]  # beside the bar, where there is room
            x = min(max(x, half), 1 - half)
            free = (
                up
                for up in y + LINE * np.array(steps)
                if LINE / 2 < up < 1 - LINE / 2
                and not self.is_nearer_another(quote, x, up, half)
                and not any(
                    abs(up - v) < LINE and abs(x - u) < half + LETTER * len(text) / 2
                    for u, v, text, _ in placed
                )
            )
            placed.append((x, float(next(free, y)), quote.text, quote.level))
        return placed


def sampled_rows(rows: Ints) -> Ints:
    """In a random order, so that any first part is a sample."""
    return np.random.default_rng(0).choice(rows, min(len(rows), MOST_ROWS), replace=False)


def value_plot(
    spec: PlotSpec, ticks: tuple[int, int] = (7, 6), most_levels: int = MOST_LEVELS
) -> Plot:
    rows, notes = sampled_rows(every := spec.rows), []
    sample = f"Drawn from a random {len(rows):,} of {len(every):,} rows." * (len(rows) < len(every))
    slots = None
    if spec.x.is_label:
        slots, count = bands.slots_of(spec, rows, most_levels)
        rows = rows[np.isin(spec.x.values[rows], slots)]
        notes += [f"{len(slots)} of {count} levels are drawn."] * (len(slots) < count)
    far = list(spec.outliers)
    across = ValueAxis(
        spec.x,
        spec.x.values[rows],
        spec.allows_logs,
        slots,
        [*spec.x.values[far], *(q.x[0] for q in spec.quotes if q.x[0] == q.x[1])],
    )
    x = across.of_points(spec.x.values[rows], ticks[0], 0)
    plot = Plot(
        x, x, rows, spec.marker and spec.marker.take(rows), notes=tuple(notes), sample=sample
    )
    if spec.is_rate:
        return with_rates(plot, spec, across, ticks[1])
    if spec.x.is_label and spec.y.is_label and not spec.marker:
        return with_shares(plot, spec, across)
    return with_points(plot, spec, across, ticks[1])


def with_points(plot: Plot, spec: PlotSpec, across: ValueAxis, ticks: int) -> Plot:
    values, far = spec.y.values[plot.rows], list(spec.outliers)
    quoted = [*spec.y.values[far], *(quote.y[0] for quote in spec.quotes)]
    up = ValueAxis(spec.y, values, spec.allows_logs, quoted=quoted)
    plot = plot._replace(y=up.of_points(values, ticks, 1))
    if plot.x.has_levels and not spec.y.is_label:
        spreads = bands.spreads(spec, plot.rows, across)
        meaning = f"the middle half, and the {bands.stat_of(spec)}"
        plot = plot._replace(
            bands=tuple(band.placed(up.places) for band in spreads), keys=(("bar", meaning),)
        )
    elif across.jitter or up.jitter:
        plot = plot._replace(notes=(*plot.notes, "Ties are jittered."))
    rings = (
        Quote(
            (x, x),
            (y, y),
            f"{spec.x.about(x)}, {spec.y.about(y)}" * (len(far) <= MOST_LABELLED),
        )
        for x, y in zip(spec.x.values[far].tolist(), spec.y.values[far].tolist(), strict=True)
    )
    plot = plot._replace(rings=tuple(placed(ring, across, up.places) for ring in rings))
    return with_marks(plot, spec, across, up.unclipped)


def with_rates(plot: Plot, spec: PlotSpec, across: ValueAxis, ticks: int) -> Plot:
    rates = bands.rates(spec, plot.rows, across)
    tops = (np.minimum(band.high, 1.3 * band.middle).max() for band in rates)
    top = min(1.08 * max([0.001, *tops, *(quote.y[0] for quote in spec.quotes)]), 1)
    top = 1 if top > 0.75 else top

    def places(shares: Floats) -> Floats:
        return RATE_MARGIN + (1 - 2 * RATE_MARGIN) * (shares / top).clip(0, 1)

    marks = [
        (float(places(np.array(value / 100))), f"{text}%")
        for value, text in number_ticks(0, 100 * top, ticks)
        if 0 <= value <= 100 * top
    ]
    plot = plot._replace(
        y=Axis(rate_label(spec.y), places(bands.hits(spec, plot.rows)), marks),
        kind="rates",
        bands=tuple(band.placed(places) for band in rates),
        keys=(("bar" if plot.x.has_levels else "band", "95% interval"),),
    )
    return with_marks(plot, spec, across, places)


def rate_label(y: Variable) -> str:
    column, level = told_level(y, y.event)
    return label_of(y, "share of rows", Condition(column, level, level).clause)


def with_shares(plot: Plot, spec: PlotSpec, across: ValueAxis) -> Plot:
    marker = marker_by(spec.y).take(plot.rows)
    boxes = bands.shares(across.places(spec.x.values[plot.rows]), marker, 1.3 * across.shake)
    ticks = [(place / 4, f"{place / 4:.0%}") for place in range(5)]
    y = Axis(label_of(spec.y, "share of rows"), np.full(len(plot.rows), 0.5), ticks)
    return plot._replace(y=y, kind="shares", marker=marker, boxes=tuple(boxes))


def within_group(quote: Quote, spec: PlotSpec) -> Quote:
    """A stretch such as "16 or more" ends where its group's rows do."""
    if quote.level is None or spec.marker is None or quote.x[0] == quote.x[1]:
        return quote
    values = spec.x.values[(spec.marker.codes == quote.level) & spec.x.present]
    return quote._replace(x=(max(quote.x[0], values.min()), min(quote.x[1], values.max())))


def placed(quote: Quote, across: ValueAxis, up: bands.Placing) -> Quote:
    (left, right), (low, high) = across.places(np.array(quote.x)), up(np.array(quote.y)).clip(0, 1)
    if left < right:  # the column may go on beyond the pair's rows
        left, right = max(left, MARGIN), min(right, 1 - MARGIN)
    return quote._replace(x=(float(left), float(right)), y=(float(low), float(high)))


def with_marks(plot: Plot, spec: PlotSpec, across: ValueAxis, up: bands.Placing) -> Plot:
    """Add what was fitted and what is quoted. No curve or guide runs across levels."""
    curves, quotes = [], [placed(within_group(quote, spec), across, up) for quote in spec.quotes]
    x_guide, y_guide = (None, None) if plot.x.has_levels else spec.guides
    for curve in () if plot.x.has_levels else spec.curves:
        u, v = across.unclipped(curve.x), up(curve.y)
        inside = np.maximum(np.abs(u - 0.5), np.abs(v - 0.5)) <= 0.5
        curves += [Curve(u[inside], v[inside], curve.level)] * bool(inside.sum() > 1)
    guides = (
        None if x_guide is None else float(across.places(np.array([x_guide]))[0]),
        None if y_guide is None else float(up(np.array([y_guide]))[0].clip(0, 1)),
    )
    if plot.x.has_levels:
        shifts = {band.level: band.shift for band in plot.bands}
        quotes = [
            quote._replace(x=(quote.x[0] + shift, quote.x[1] + shift))
            for quote in quotes
            for shift in [shifts.get(quote.level, 0.0)]
        ]
    keys = (
        *[("line", spec.fitted)] * bool(curves),
        *plot.keys,
        *[("quote", "a number in the sentence")] * any(map(plot.is_ruled, quotes)),
        *[("guide", spec.ruled)] * (guides != (None, None)),
        *[("ring", "the outliers")] * bool(plot.rings),
        *[("far", FAR_MEANING)] * bool(plot.is_outlier.any()),
    )
    return plot._replace(curves=tuple(curves), guides=guides, quotes=tuple(quotes), keys=keys)


def rank_plot(spec: PlotSpec) -> Plot:
    """The rows by their ranks, with ties spread out."""
    rows, axes = sampled_rows(spec.rows), []
    for seed, side in enumerate((spec.x, spec.y), 1):
        values, ranks = side.values[rows], np.empty(len(rows))
        mixed = np.random.default_rng(seed).permutation(len(rows))
        ranks[mixed[values[mixed].argsort(kind="stable")]] = np.arange(1, len(rows) + 1) / (
            len(rows) + 1
        )
        axes.append(rank_axis(side, values, ranks))
    return Plot(axes[0], axes[1], rows, spec.marker and spec.marker.take(rows))
