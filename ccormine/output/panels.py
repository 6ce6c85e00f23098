"""Plots in matplotlib, and a figure of several, each under its sentence."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from ccormine.arrays import Floats
from ccormine.findings.plot_spec import PlotSpec
from ccormine.messages.observer import Observer
from ccormine.output.axes import Axis, spaced
from ccormine.output.destination import Destination
from ccormine.output.drawing import Figure, save, styled
from ccormine.output.plot import LETTER, LINE, Plot, value_plot
from ccormine.output.text import colours_of, printable

INK, ACCENT, BLACK, MUTED = "#1f5fa8", "#d55e00", "#111111", "#555555"
OUTLINE = [withStroke(linewidth=4, foreground="white")]
MOST_POINTS = 5000  # that are kept as shapes in an SVG or a PDF
MOST_PANELS = 6
LABEL_WIDTH, SENTENCE_WIDTH, TICK_WIDTH = 42, 56, 20  # in letters
PANEL_WIDTH, PLOT_HEIGHT, TEXT_LINE = 4.9, 3.5, 0.18  # in inches


def save_findings_figure(
    told: Sequence[tuple[str, PlotSpec]], title: str, destination: Destination, observer: Observer
) -> None:
    """An SVG is shown in its reader's fonts, so no glyph is reported missing from it."""
    figure = findings_figure(told, title, None if destination.format == "svg" else observer)
    save(figure, destination)


def findings_figure(
    told: Sequence[tuple[str, PlotSpec]], title: str, observer: Observer | None = None
) -> Figure:
    """The first `MOST_PANELS` sentences with their plots. The observer hears of missing glyphs."""
    told = told[:MOST_PANELS]
    with styled(title + "".join(text + words_of(spec) for text, spec in told), observer):
        across = 2 if len(told) == 4 else min(max(len(told), 1), 3)
        rows = [told[start : start + across] for start in range(0, len(told), across)]
        texts = [[wrapped(text, SENTENCE_WIDTH) for text, _ in row] for row in rows]
        plots = [[value_plot(spec) for _, spec in row] for row in rows]
        keys = [[wrapped(plot.caption, SENTENCE_WIDTH * 4 // 3) for plot in row] for row in plots]
        heading = wrapped(title, (SENTENCE_WIDTH - 10) * across)
        heights = [
            PLOT_HEIGHT + TEXT_LINE * (max(map(len, above)) + max(map(len, below)))
            for above, below in zip(texts, keys, strict=True)
        ]
        size = PANEL_WIDTH * across, sum(heights) + 0.3 + 0.25 * len(heading)
        figure = Figure(size, layout="constrained")
        figure.get_layout_engine().set(w_pad=0.12, h_pad=0.06)  # type: ignore[union-attr, call-arg]
        figure.suptitle("\n".join(heading), fontweight="bold", fontsize=11)
        grid = figure.add_gridspec(len(rows) or 1, across, height_ratios=heights or None)
        for row, (above, drawn, below) in enumerate(zip(texts, plots, keys, strict=True)):
            for column, plot in enumerate(drawn):
                panel = figure.add_subfigure(grid[row, column])
                panel.suptitle(padded(above, column), x=0.03, ha="left", fontsize=10)
                panel.supxlabel(padded(below, column), x=0.03, ha="left", fontsize=7.5, c=MUTED)
                draw_plot(axes := panel.add_subplot(), plot)
                add_legend(axes, plot, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
        return figure


def wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, max_lines=12)


def padded(texts: list[list[str]], place: int) -> str:
    """One of a row's texts, with as many lines as the longest, so that the plots line up."""
    return "\n".join(texts[place] + [" "] * (max(map(len, texts)) - len(texts[place])))


def words_of(spec: PlotSpec) -> str:
    named: list[Any] = [spec.x, spec.y, *filter(None, [spec.marker])]
    return "".join(text for entry in named for text in (entry.name, *entry.levels))


def add_legend(to: Axes | FigureBase, plot: Plot, **where: Any) -> None:
    if marker := plot.marker:
        colours, codes = colours_of(marker.levels), plot.shown_levels
        dots = [Line2D([], [], ls="", marker="o", color=colours[code]) for code in codes]
        names = [textwrap.fill(printable(marker.levels[i]), 16, max_lines=2) for i in codes]
        title = textwrap.fill(printable(marker.name), 18, max_lines=3)
        # Before 3.10, matplotlib leaves out a label that starts with an underscore.
        blanks = [" "] * len(names)
        legend = to.legend(dots, blanks, title=title, frameon=False, handletextpad=0, **where)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)


def draw_plot(axes: Axes, plot: Plot) -> None:
    colours = colours_of(plot.marker.levels) if plot.marker else []

    def colour(level: float | None, plain: str) -> str:
        return plain if level is None else colours[int(level)]

    if plot.kind == "points":
        draw_points(axes, plot, colours)
    for box in plot.boxes:
        width, height = box.right - box.left, box.top - box.bottom
        axes.add_patch(Rectangle((box.left, box.bottom), width, height, fc=colours[box.level]))
        if height >= LINE and width >= LETTER * len(box.text):
            middle = box.left + width / 2, box.bottom + height / 2
            axes.text(*middle, box.text, ha="center", va="center", path_effects=OUTLINE)
    for band in plot.bands:
        band_colour = colour(band.level, ACCENT if plot.kind == "points" else INK)
        if plot.x.has_levels:
            axes.vlines(
                band.x, band.low, band.high, band_colour, lw=4, path_effects=OUTLINE, zorder=3
            )
            axes.plot(band.x, band.middle, "o", color=band_colour, mec="white", ms=8, zorder=3)
        else:
            axes.fill_between(band.x, band.low, band.high, color=band_colour, alpha=0.2, lw=0)
            axes.plot(
                band.x, band.middle, "o" if plot.curves else "o-", color=band_colour, ms=3.5, lw=1
            )
    for curve in plot.curves:
        outline = OUTLINE if plot.kind == "points" else None
        axes.plot(curve.x, curve.y, color=colour(curve.level, ACCENT), lw=2, path_effects=outline)
    for rule, place in zip((axes.axvline, axes.axhline), plot.guides, strict=True):
        if place is not None:
            rule(place, color=ACCENT, lw=1, ls="--")
    for quote in filter(plot.is_ruled, plot.quotes):
        ends = "_" if quote.x[0] == quote.x[1] else "|"
        axes.plot(quote.x, quote.y, c=BLACK, lw=1.6, marker=ends, ms=7, mew=1.6, zorder=4)
    for ring in plot.rings:
        axes.plot(ring.x[0], ring.y[0], "o", mec=BLACK, mfc="none", ms=10, clip_on=False)
    style: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold", "zorder": 5}
    for x, y, text, level in plot.labels():
        axes.text(x, y, text, color=colour(level, BLACK), path_effects=OUTLINE, **style)
    label_axes(axes, plot.x, plot.y)


def draw_points(axes: Axes, plot: Plot, colours: list[str]) -> None:
    count, far = len(plot.rows), plot.is_outlier
    axes.scatter(
        plot.x.places,
        plot.y.places,
        s=min(max(6000 / count, 3), 14),
        color=to_rgba_array(colours)[plot.marker.codes] if plot.marker else INK,
        alpha=min(0.75, 25 / count**0.5) / (2 if plot.bands else 1),
        linewidths=0,
        clip_on=False,
        rasterized=count > MOST_POINTS,
    )
    mark_outliers(axes, plot.x.places[far], plot.y.places[far])


def mark_outliers(axes: Axes, x: Floats, y: Floats) -> None:
    edge = x[:MOST_POINTS], y[:MOST_POINTS]
    axes.scatter(*edge, s=14, marker="x", color=MUTED, linewidths=0.8, clip_on=False)


def label_axes(axes: Axes, x: Axis, y: Axis) -> None:
    axes.set(xlim=(0, 1), ylim=(0, 1))
    for target, axis in ((axes.xaxis, x), (axes.yaxis, y)):
        target.set_label_text(textwrap.fill(axis.label, LABEL_WIDTH, max_lines=5))
        ticks = spaced(axis.ticks, LINE * 0.8)
        texts = [
            label if len(label) <= TICK_WIDTH else f"{label[: TICK_WIDTH - 1]}…"
            for _, label in ticks
        ]
        target.set_ticks([place for place, _ in ticks], texts)
    if any(
        (len(a) + len(b) + 1) / 2 * LETTER > v - u for (u, a), (v, b) in itertools.pairwise(x.ticks)
    ):
        for text in axes.get_xticklabels():
            text.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
