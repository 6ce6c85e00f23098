"""A matrix as a picture: the measure below the diagonal and |ρ| above, on one scale."""

import textwrap

import matplotlib as mpl
import numpy as np
from scipy.cluster import hierarchy

from ccormine.arrays import Floats, Ints
from ccormine.measures.registry import MEASURES
from ccormine.messages.observer import Observer
from ccormine.output.drawing import Figure, styled
from ccormine.output.text import printable
from ccormine.pipeline.matrix import Matrix

LONGEST_NAME, MOST_WITH_NUMBERS = 40, 16


def heat_map(matrix: Matrix, observer: Observer | None) -> Figure:
    with styled("".join(matrix.scan.subject.names), observer):
        return draw(matrix)


def related_together(sizes: Floats) -> Ints:
    distances = np.nanmax(sizes, initial=1) - np.nan_to_num(sizes[np.triu_indices(len(sizes), 1)])
    return hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=True))


def shortened(name: str) -> str:
    """The name cut in the middle, since long names often differ only at the end."""
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def draw(matrix: Matrix) -> Figure:
    is_signed, width = MEASURES[matrix.measure].signed, len(matrix.scores)
    sizes = np.abs(matrix.scores) if is_signed else matrix.scores
    order = related_together(sizes)
    below, above = (square[np.ix_(order, order)] for square in (sizes, np.abs(matrix.rho)))
    cells = np.where(np.tri(width, dtype=np.bool_), below, above)
    np.fill_diagonal(cells, np.nan)
    names = [shortened(printable(matrix.scan.subject.names[place])) for place in order]

    side = max(0.16 * width, min(0.42 * width, 6.5), 3) + 0.07 * max(map(len, names))
    figure = Figure((side + 1.4, side + 0.7), layout="constrained")
    axes, top = figure.subplots(), float(np.nanmax(cells, initial=1))
    colours = mpl.colormaps["Blues"].with_extremes(bad="#dddddd")
    image = axes.imshow(cells, colours, vmin=0, vmax=top, interpolation="nearest")
    axes.set_xticks(range(width), names, rotation=90)
    axes.set_yticks(range(width), names)
    axes.tick_params(length=0)
    if width <= MOST_WITH_NUMBERS:
        for row, column in np.argwhere(~np.isnan(cells)).tolist():
            ink = "white" if cells[row, column] > 0.55 * top else "black"
            axes.text(
                column, row, f"{cells[row, column]:z.2f}", ha="center", va="center", c=ink, size=8
            )
    measure = f"|{matrix.measure}|" if is_signed else matrix.measure
    given = ", ".join(map(printable, matrix.scan.options.given))
    title = f"{measure} below the diagonal, Spearman's |ρ| above" + f", given {given}" * bool(given)
    axes.set_title(textwrap.fill(title, round(10 * side)))
    figure.colorbar(image, ax=axes, shrink=0.6, label="grey has no score")
    return figure
