"""A plot with axes, in Braille dots. It reads without colour too: groups then get symbols."""

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ccormine.arrays import Floats
from ccormine.mining.markers import Marker
from ccormine.output.plot import Plot
from ccormine.output.text import COLOURS, printable

WIDEST_TICK = 10
BRAILLE, BITS = 0x2800, np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
# Bayer's thresholds, which turn a density into an even stipple.
DITHER = (np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) + 0.5) / 16
SYMBOLS = "o+x#s%vzwn"
LINE, LINE_STYLE, OUTLIER = "●", "bold #d55e00", "×"


def lines_of(plot: Plot, width: int, height: int, has_colour: bool, title: str = "") -> list[Text]:
    """Lines of equal width: the frame, with `width` by `height` characters inside it."""
    cells, styles = dots_of(plot, width, height), np.full((height, width), "", object)
    if plot.marker:
        colour_groups(plot, cells, styles, has_colour)
    for column, row in zip(
        *cell_of(plot.x.places, plot.y.places, width, height, plot.is_outlier), strict=True
    ):
        cells[row, column] = OUTLIER
    draw_fits(plot, cells, styles, has_colour)

    margin = margin_of(plot)
    labels = {min(int((1 - place) * height), height - 1): text for place, text in plot.y.ticks}
    lines = [
        Text(" " * margin + (f"┌ {title} " if title else "┌").ljust(width + 1, "─") + "┐", "dim")
    ]
    for i in range(height):
        label = shortened(labels.get(i, ""), margin)
        edge = " " * (margin - cell_len(label)) + label + ("┤" if i in labels else "│")
        lines.append(
            Text.assemble((edge, "dim"), *zip(cells[i], styles[i], strict=True), ("│", "dim"))
        )
    rule, caption = ["─"] * width, ""
    for place, text in plot.x.ticks:
        text = shortened(text, 2 * WIDEST_TICK)
        column, size = min(int(place * width), width - 1), cell_len(text)
        start = min(max(margin + 1 + column - size // 2, 0), margin + width + 2 - size)
        if start > cell_len(caption) or not caption:
            rule[column] = "┬"
            caption = set_cell_size(caption, start) + text
    bottom = f"{' ' * margin}└{''.join(rule)}┘", set_cell_size(caption, margin + width + 2)
    return [*lines, *(Text(line, "dim") for line in bottom)]


def margin_of(plot: Plot) -> int:
    return min(max((cell_len(text) for _, text in plot.y.ticks), default=0), WIDEST_TICK)


def cell_of(
    x: Floats, y: Floats, width: int, height: int, which: np.ndarray | slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    """The column and the row, from the top, of each point."""
    column, row = (
        (places[which] * size).astype(np.int64).clip(0, size - 1)
        for places, size in ((x, width), (y, height))
    )
    return column, height - 1 - row


def dots_of(plot: Plot, width: int, height: int) -> np.ndarray:
    """A dot for each point, or where they would fill the plot, a stipple of their density."""
    counts = plot.density(2 * width, 4 * height)[::-1]
    is_on = counts > 0
    if len(plot.rows) > counts.size / 2:
        full = np.quantile(counts[is_on], 0.97)
        thresholds = np.tile(DITHER, (height, width))[:, : 2 * width]
        is_on &= (counts / full) ** 0.75 > thresholds
    codes = (is_on.reshape(height, 4, width, 2) * BITS[:, None]).sum(axis=(1, 3))
    return np.array(
        [[chr(BRAILLE + code) if code else " " for code in row] for row in codes.tolist()], object
    )


def colour_groups(plot: Plot, cells: np.ndarray, styles: np.ndarray, has_colour: bool) -> None:
    """Each character goes to the group with most points in it."""
    assert plot.marker
    votes = np.zeros((*cells.shape, len(plot.marker.levels)))
    column, row = cell_of(plot.x.places, plot.y.places, *cells.shape[::-1])
    np.add.at(votes, (row, column, plot.marker.codes), 1)
    styles[:] = np.array(COLOURS, object)[votes.argmax(axis=2)]
    if not has_colour:
        cells[cells != " "] = np.array(list(SYMBOLS), object)[votes.argmax(axis=2)][cells != " "]


def draw_fits(plot: Plot, cells: np.ndarray, styles: np.ndarray, has_colour: bool) -> None:
    height, width = cells.shape
    x_guide, y_guide = plot.guides
    for place, where, glyph in ((x_guide, 0, "┊"), (y_guide, 1, "┈")):
        if place is not None:
            at = cell_of(np.array([place]), np.array([place]), width, height)[where][0]
            line, line_styles = (
                grid[:, at] if where == 0 else grid[at] for grid in (cells, styles)
            )
            line_styles[line == " "], line[line == " "] = LINE_STYLE, glyph
    for curve in plot.curves:
        if len(curve.x) > 1 and (curve.level is None or has_colour):
            # Every other character, so that the points show through.
            lengths = np.append(
                0,
                np.maximum(
                    np.abs(np.diff(curve.x)) * width / 2, np.abs(np.diff(curve.y)) * height
                ).cumsum(),
            )
            steps = np.linspace(0, lengths[-1], int(lengths[-1]) + 2)
            column, row = cell_of(
                np.interp(steps, lengths, curve.x),
                np.interp(steps, lengths, curve.y),
                width,
                height,
            )
            cells[row, column] = LINE
            styles[row, column] = LINE_STYLE if curve.level is None else COLOURS[int(curve.level)]


def legend(marker: Marker, has_colour: bool) -> Text:
    """No space follows a mark, or a line could break between it and its name."""
    entries = (
        (f"  {'■' if has_colour else symbol + '='}{printable(name)}", colour)
        for name, colour, symbol in zip(marker.levels, COLOURS, SYMBOLS, strict=False)
    )
    return Text.assemble(f"{printable(marker.name)}:", *entries)


def shortened(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"
