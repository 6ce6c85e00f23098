"""A pair's figure for a paper: values, ranks, and the copula density that Ccor integrates."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ccormine.messages.observer import Observer
from ccormine.output.axes import Axis
from ccormine.output.drawing import Figure, styled
from ccormine.output.plot import Plot, rank_plot, value_plot
from ccormine.output.text import COLOURS, printable, rounded
from ccormine.pipeline.pair import LagProfile, PairStudy

INK = "#1f5fa8"
LINE = "#d55e00"
MOST_POINTS, DENSITY_CELLS = 5000, 90
LABEL_WIDTH = 42


def pair_figure(study: PairStudy, observer: Observer | None) -> Figure:
    sketch = study.sketch
    named: list[Any] = [sketch.x, sketch.y, *filter(None, [sketch.marker])]
    with styled("".join(text for own in named for text in (own.name, *own.levels)), observer):
        return draw(study)


def draw(study: PairStudy) -> Figure:
    figure = Figure((11.4, 6.2 if study.profile else 4.2), layout="constrained")
    rows = [2, 1] if study.profile else [1]
    grid = figure.add_gridspec(len(rows), 3, wspace=0.07, height_ratios=rows)
    values, ranks, density = (figure.add_subplot(grid[0, place]) for place in range(3))
    if study.profile:
        draw_profile(figure.add_subplot(grid[1, :]), study.profile)
    scatter(values, "a  Values", value_plot(study.sketch))
    plot = rank_plot(study.sketch)
    u, v = (axis._replace(label=f"rank of {axis.label}") for axis in (plot.x, plot.y))
    scatter(ranks, "b  Ranks", plot._replace(x=u, y=v))
    if marker := plot.marker:
        dots = [Line2D([], [], ls="", marker="o", color=c) for c in COLOURS[: len(marker.levels)]]
        names = [textwrap.shorten(printable(level), 30) for level in marker.levels]
        figure.legend(
            dots, names, title=printable(marker.name), loc="outside lower center", ncols=10
        )

    scale = TwoSlopeNorm(vcenter=1, vmin=0, vmax=max(study.density.max(), 2))
    image = density.imshow(study.density, "RdBu_r", scale, origin="lower", extent=(0, 1, 0, 1))
    label(density, "c  Copula density", u, v._replace(label=""))
    bar = figure.colorbar(image, density.inset_axes((1.04, 0, 0.05, 1)))
    bar.set_ticks([0, 0.5, 1, round((1 + scale.vmax) / 2, 1)])  # type: ignore[operator]
    bar.set_label("1 is independence; Ccor sums the blue")
    figure.suptitle(headline(study))
    return figure


def draw_profile(axes: Axes, profile: LagProfile) -> None:
    axes.axhspan(0, profile.noise, color="#dddddd", label="noise")
    axes.bar(profile.lags, profile.strength, color=INK)
    axes.set(xlabel="lag (positive where y follows x)", ylabel="strength (−log p)")
    axes.set_title("d  Lags", loc="left", fontweight="bold")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper left")


def headline(study: PairStudy) -> str:
    row, found = study.row.row(0, named=True), study.description
    parts = [
        *([found.shape] if found else []),
        f"n = {row['n']:,}",
        f"Ccor = {row['ccor']:.2f} (noise: {study.noise_mean:.2f})",
    ]
    titles = {"spearman": "Spearman", "pearson": "Pearson", "mic": "MIC", "dcor": "dcor"}
    titles["p"] = "p" if study.options.test == "ccor" else f"p ({study.options.test} test)"
    parts += [
        f"{title} = {rounded(name, row[name])}"
        for name, title in titles.items()
        if row.get(name) is not None
    ]
    line = "     ".join(parts).replace("= -", "= −")
    return (
        f"{line}\n{textwrap.fill(printable(found.sentence), 150, max_lines=3)}" if found else line
    )


def scatter(axes: Axes, title: str, plot: Plot) -> None:
    """Many rows are drawn as their density, unless groups need their colours."""
    count, far = min(len(plot.rows), MOST_POINTS), plot.is_outlier
    if count < len(plot.rows) and not plot.marker:
        density = plot.density(DENSITY_CELLS, DENSITY_CELLS)
        shades = np.where(density > 0, 0.2 + 0.8 * np.sqrt(density / density.max()), np.nan)
        axes.imshow(
            shades, "Blues", vmin=0, vmax=1, origin="lower", extent=(0, 1, 0, 1), aspect="auto"
        )
    else:
        axes.scatter(
            plot.x.places[:count],
            plot.y.places[:count],
            s=min(max(4000 / count, 1.5), 14),
            color=[COLOURS[code] for code in plot.marker.codes[:count]] if plot.marker else INK,
            alpha=0.75 if count < 2000 else 0.35,
            linewidths=0,
            clip_on=False,
        )
    edge = plot.x.places[far][:MOST_POINTS], plot.y.places[far][:MOST_POINTS]
    axes.scatter(*edge, s=14, marker="x", color="#555555", linewidths=0.8, clip_on=False)
    outline = [withStroke(linewidth=4, foreground="white")]
    for curve in plot.curves:
        colour = LINE if curve.level is None else COLOURS[int(curve.level)]
        axes.plot(curve.x, curve.y, color=colour, lw=2, path_effects=outline)
    for rule, place in zip((axes.axvline, axes.axhline), plot.guides, strict=True):
        if place is not None:
            rule(place, color=LINE, lw=1, ls="--")
    label(axes, title, plot.x, plot.y)


def label(axes: Axes, title: str, x: Axis, y: Axis) -> None:
    axes.set(xlim=(0, 1), ylim=(0, 1), box_aspect=1)
    axes.set_title(title, loc="left", fontweight="bold")
    for target, axis in ((axes.xaxis, x), (axes.yaxis, y)):
        target.set_label_text(textwrap.fill(axis.label, LABEL_WIDTH, max_lines=5))
        texts = [text if len(text) <= 24 else f"{text[:23]}…" for _, text in axis.ticks]
        target.set_ticks([place for place, _ in axis.ticks], texts)
    if sum(len(text) + 2 for _, text in x.ticks) > LABEL_WIDTH:
        for text in axes.get_xticklabels():
            text.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
