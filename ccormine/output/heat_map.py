"""A matrix as a picture: the measure below the diagonal and |ρ| above, on one scale."""

import textwrap

import matplotlib as mpl
import numpy as np
from scipy.cluster import hierarchy

from ccormine.arrays import Floats, Ints
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.measures.registry import MEASURES
from ccormine.messages.observer import Observer
from ccormine.options import SIGNIFICANCE
from ccormine.output.drawing import Figure, styled
from ccormine.output.text import printable, rounded
from ccormine.pipeline.matrix import Matrix

LONGEST_NAME, MOST_WITH_NUMBERS = 40, 16
MOST_NAMED, NAMES_OF_A_WIDER_MAP = 200, 100
FADED, DARKEST_POWER = 0.8, 10


def heat_map(matrix: Matrix, observer: Observer | None) -> Figure:
    with styled("".join(matrix.scan.subject.names), observer):
        return draw(matrix)


def related_together(sizes: Floats) -> Ints:
    distances = np.nanmax(sizes, initial=1) - np.nan_to_num(sizes[np.triu_indices(len(sizes), 1)])
    is_quick = len(sizes) <= MOST_NAMED  # the best order of leaves takes cubic time
    return hierarchy.leaves_list(hierarchy.linkage(distances, "average", optimal_ordering=is_quick))


def shortened(name: str) -> str:
    """The name cut in the middle, since long names often differ only at the end."""
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def draw(matrix: Matrix) -> Figure:
    is_chance, width = matrix.measure in SIGNIFICANCE, len(matrix.scores)
    is_signed = matrix.measure in MEASURES and MEASURES[matrix.measure].signed
    sizes = np.abs(matrix.scores) if is_signed else matrix.scores
    if is_chance:
        sizes = (-np.log10(sizes) / DARKEST_POWER).clip(max=1)
    # A score is low for columns that are alike, so its ρ is put back to find their order.
    is_score = matrix.measure.endswith("-rho")
    order = related_together(sizes + is_score * np.nan_to_num(np.abs(matrix.rho)))
    below, above = (square[np.ix_(order, order)] for square in (sizes, np.abs(matrix.rho)))
    cells = np.where(np.tri(width, dtype=np.bool_), below, above)
    np.fill_diagonal(cells, np.nan)
    names = [shortened(printable(matrix.scan.subject.names[place])) for place in order]

    step = 1 if width <= MOST_NAMED else -(-width // NAMES_OF_A_WIDER_MAP)
    names = names[::step]
    side = max(0.16 * len(names), min(0.42 * width, 6.5), 3) + 0.07 * max(map(len, names))
    figure = Figure((side + 1.4, side + 0.7), layout="constrained")
    axes, top = figure.subplots(), float(np.nanmax(cells, initial=1))
    colours = mpl.colormaps["Blues"].with_extremes(bad="#dddddd")
    image = axes.imshow(cells, colours, vmin=0, vmax=top, interpolation="nearest")
    is_noise = matrix.q[np.ix_(order, order)] > NOISE_LEVEL
    veil = np.ones((width, width, 4))
    veil[..., 3] = FADED * is_noise
    axes.imshow(veil, interpolation="nearest")
    axes.set_xticks(range(0, width, step), names, rotation=90)
    axes.set_yticks(range(0, width, step), names)
    axes.tick_params(length=0)
    if width <= MOST_WITH_NUMBERS:
        for row, column in np.argwhere(~np.isnan(cells)).tolist():
            ink = "white" if cells[row, column] > 0.55 * top else "black"
            text = f"{cells[row, column]:z.2f}"
            if is_chance and row > column:
                text = rounded("p", float(matrix.scores[order[row], order[column]]))
            ink = "#999999" if is_noise[row, column] else ink
            axes.text(
                column, row, text, ha="center", va="center", c=ink, size=7 if is_chance else 8
            )
    measure = f"|{matrix.measure}|" if is_signed else matrix.measure
    measure += f" (darkest at 1e-{DARKEST_POWER})" * is_chance
    given = ", ".join(map(printable, matrix.scan.options.confounders))
    title = f"{measure} below the diagonal, Spearman's |ρ| above" + f", given {given}" * bool(given)
    title += f". One in {step} of the {width:,} columns is named." * (step > 1)
    axes.set_title(textwrap.fill(title, round(10 * side)))
    figure.colorbar(
        image,
        ax=axes,
        shrink=0.6,
        label=f"faded is within noise (q > {NOISE_LEVEL}); grey has no score",
    )
    return figure
