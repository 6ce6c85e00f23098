"""A pair's figure for a paper: values, ranks, and the copula density that Ccor integrates."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.lines import Line2D

from ccormine.messages.observer import Observer
from ccormine.mining.markers import Marker
from ccormine.output.axes import Axis, rank_axes, value_axes
from ccormine.output.drawing import Figure, styled
from ccormine.output.text import COLOURS, printable, rounded
from ccormine.pipeline.pair import PairStudy

INK = "#1f5fa8"
MOST_VECTOR_POINTS = 3000
LABEL_WIDTH = 42


def pair_figure(study: PairStudy, observer: Observer | None) -> Figure:
    picture = study.picture
    scales: list[Any] = [picture.x, picture.y, *filter(None, [picture.marker])]
    with styled("".join(text for s in scales for text in (s.name, *s.levels)), observer):
        return draw(study)


def draw(study: PairStudy) -> Figure:
    picture = study.picture
    figure = Figure((11.4, 3.9), layout="constrained")
    values, ranks, density = figure.subplots(1, 3, gridspec_kw={"wspace": 0.07})
    scatter(values, "a  Values", *value_axes(picture), picture.marker)
    u, v = (axis._replace(label=f"rank of {axis.label}") for axis in rank_axes(picture))
    scatter(ranks, "b  Ranks", u, v, picture.marker)
    if marker := picture.marker:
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


def headline(study: PairStudy) -> str:
    row, picture = study.row.row(0, named=True), study.picture
    parts = [
        *filter(None, [study.shape]),
        f"n = {picture.n:,}",
        f"Ccor = {row['ccor']:.2f} (noise: {study.noise_mean:.2f})",
    ]
    titles = {"spearman": "Spearman", "pearson": "Pearson", "mic": "MIC", "dcor": "dcor"}
    titles["p"] = "p" if study.options.test == "ccor" else f"p ({study.options.test} test)"
    parts += [
        f"{title} = {rounded(name, row[name])}"
        for name, title in titles.items()
        if row.get(name) is not None
    ]
    if (shown := picture.points.shape[1]) < picture.n:
        parts.append(f"{shown:,} random points shown")
    return "     ".join(parts).replace("= -", "= −")


def scatter(axes: Axes, title: str, x: Axis, y: Axis, marker: Marker | None) -> None:
    count = len(x.places)
    axes.scatter(
        x.places,
        y.places,
        s=min(max(4000 / count, 1.5), 14),
        color=INK if marker is None else [COLOURS[code] for code in marker.codes],
        alpha=0.75 if count < 2000 else 0.35,
        linewidths=0,
        clip_on=False,
        rasterized=count > MOST_VECTOR_POINTS,
    )
    label(axes, title, x, y)


def label(axes: Axes, title: str, x: Axis, y: Axis) -> None:
    axes.set(xlim=(0, 1), ylim=(0, 1), box_aspect=1)
    axes.set_title(title, loc="left", fontweight="bold")
    for drawn, axis in ((axes.xaxis, x), (axes.yaxis, y)):
        drawn.set_label_text(textwrap.fill(axis.label, LABEL_WIDTH, max_lines=5))
        texts = [text if len(text) <= 24 else f"{text[:23]}…" for _, text in axis.ticks]
        drawn.set_ticks([place for place, _ in axis.ticks], texts)
    if sum(len(text) + 2 for _, text in x.ticks) > LABEL_WIDTH:
        for text in axes.get_xticklabels():
            text.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
