"""A scan's first pairs as one figure for a paper: a plot of each, with its names and scores."""

import math
import textwrap

from matplotlib.axes import Axes

from ccormine.errors import CcormineError
from ccormine.findings.variables import Variable
from ccormine.messages.observer import Observer
from ccormine.mining.result import Result
from ccormine.output.axes import ValueAxis, is_at_edge
from ccormine.output.drawing import Figure, styled
from ccormine.output.listing import Listed, listing_of
from ccormine.output.panels import INK, label_axes, mark_outliers
from ccormine.output.text import printable, rounded

PANEL_WIDTH, PANEL_HEIGHT = 2.4, 2.25  # inches. Three fill a journal's page.
MOST_SHAPES = 10_000  # points in all that an SVG or a PDF keeps as shapes
TICKS, LABEL_WIDTH = 3, 34


def ranking_figure(result: Result, observer: Observer | None) -> Figure:
    pairs = listing_of(result).pairs
    if not pairs:
        raise CcormineError("no pair passed the filters, so there is nothing to draw. Loosen them.")
    if not all(pair.picture for pair in pairs):
        raise CcormineError("the parts lack the points of some pairs. Draw fewer with --top.")
    across = len(pairs) if len(pairs) <= 3 else 2 if len(pairs) == 4 else 3
    across = max(across, math.isqrt(len(pairs)))
    down = -(-len(pairs) // across)
    points = sum(pair.picture.points.shape[1] for pair in pairs if pair.picture)
    with styled("".join(pair.title for pair in pairs), observer):
        figure = Figure((PANEL_WIDTH * across, PANEL_HEIGHT * down), layout="constrained")
        for place, pair in enumerate(pairs, 1):
            draw_pair(figure.add_subplot(down, across, place), pair, points > MOST_SHAPES)
        return figure


def draw_pair(axes: Axes, pair: Listed, is_rasterized: bool) -> None:
    assert pair.picture
    scales, points = pair.picture[:2], pair.picture.points[:2]
    x, y = (
        ValueAxis(Variable(scale, values), values, allows_logs=True).of_points(values, TICKS, seed)
        for seed, (scale, values) in enumerate(zip(scales, points, strict=True))
    )
    count, far = len(x.places), is_at_edge(x, y)
    size, alpha = min(max(1500 / count, 1.5), 9), min(0.75, 20 / count**0.5)
    axes.scatter(
        x.places, y.places, size, INK, alpha=alpha, lw=0, rasterized=is_rasterized, clip_on=False
    )
    mark_outliers(axes, x.places[far], y.places[far])
    label_axes(axes, x, y)
    for target, axis, scale in zip((axes.xaxis, axes.yaxis), (x, y), scales, strict=True):
        label = axis.label.replace("_", "_\u200b") + " (adjusted)" * (scale.kind == "remainder")
        target.set_label_text(wrapped(label), size=7)
    axes.tick_params(labelsize=6.5, length=2, pad=1.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(heading(pair), loc="left", size=7)


def wrapped(label: str) -> str:
    """A long name breaks at a space or an underscore, and keeps its end, where names differ."""
    spaced = label.replace("\u200b", "\u200b ")
    lines = [
        line.replace("\u200b ", "").rstrip("\u200b") for line in textwrap.wrap(spaced, LABEL_WIDTH)
    ]
    return "\n".join(lines if len(lines) <= 3 else [f"{lines[0]} …", *lines[-2:]])


def heading(pair: Listed) -> str:
    numbers = pair.numbers
    titles = {"score": "score", "ccor": "Ccor", "spearman": "ρ", "pearson": "r"}
    names = [name for name in titles if numbers.get(name) is not None][:3]
    scores = ", ".join(f"{titles[name]} {rounded(name, numbers[name])}" for name in names)
    group = "" if pair.group is None else f"{textwrap.shorten(printable(pair.group), 24)}, "
    lag = f", lag {numbers['lag']}" if "lag" in numbers else ""
    lines = [f"{pair.rank}. {group}n = {numbers['n']:,}{lag}", scores.replace("-", "−")]
    if pair.may_be_chance:
        lines.append(f"may be chance: q = {rounded('q', numbers['q'])}")
    return "\n".join(lines)
