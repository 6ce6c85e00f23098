"""A plot with axes, in Braille dots. It reads without colour too: groups then get symbols."""

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ccormine.arrays import Flags, Ints
from ccormine.findings.plot_spec import Quote
from ccormine.mining.markers import Marker
from ccormine.output.axes import Ticks
from ccormine.output.plot import Plot
from ccormine.output.text import GREY, colours_of, printable

WIDEST_TICK = 10
BRAILLE, BITS = 0x2800, np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
# Bayer's thresholds, which turn a density into an even stipple.
DITHER = (np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) + 0.5) / 16
SYMBOLS = "o+x#s%vzwn"
LINE_STYLE = "bold #d55e00"
GLYPHS = {"line": "●", "band": "╎", "bar": "─", "quote": "━", "guide": "┊", "far": "×", "ring": "◎"}


class Canvas:
    """Characters and their styles, from the top down."""

    def __init__(self, plot: Plot, width: int, height: int, has_colour: bool) -> None:
        self.plot, self.width, self.height, self.has_colour = plot, width, height, has_colour
        self.cells, self.styles = (np.full((height, width), blank, object) for blank in (" ", ""))
        self.colours = colours_of(plot.marker.levels) if plot.marker else []

    def cell_of(self, x: ArrayLike, y: ArrayLike) -> tuple[Ints, Ints]:
        column, row = (
            (np.asarray(places) * size).astype(np.int64).clip(0, size - 1)
            for places, size in ((x, self.width), (y, self.height))
        )
        return self.height - 1 - row, column

    def put(self, x: ArrayLike, y: ArrayLike, glyph: str, style: str = "") -> None:
        at = self.cell_of(x, y)
        self.cells[at], self.styles[at] = glyph, style

    def trace(self, x: ArrayLike, y: ArrayLike, glyph: str, style: str, gap: float = 0.5) -> None:
        """A line, with a glyph in about every `gap` characters across."""
        steps = np.maximum(np.abs(np.diff(x)) * self.width / gap, np.abs(np.diff(y)) * self.height)
        lengths = np.append(0, steps.cumsum())
        at = np.linspace(0, lengths[-1], int(lengths[-1]) + 2)
        self.put(np.interp(at, lengths, x), np.interp(at, lengths, y), glyph, style)  # type: ignore[arg-type]

    def mark_of(self, level: float | None) -> tuple[str, str]:
        if level is None or self.plot.marker is None:
            return GLYPHS["line"], LINE_STYLE
        symbol = GLYPHS["line"] if self.has_colour else symbols_of(self.plot.marker)[int(level)]
        return symbol, self.colours[int(level)]

    def draw_points(self) -> None:
        """Among groups, each character goes to the one with most points in it."""
        plot, self.cells = self.plot, dots_of(self.plot, self.width, self.height)
        if plot.marker:
            votes = np.zeros((self.height, self.width, len(self.colours)))
            weights = np.where(np.array(self.colours) == GREY, 0.01, 1)[plot.marker.codes]
            at = self.cell_of(plot.x.places, plot.y.places)
            np.add.at(votes, (*at, plot.marker.codes), weights)
            self.styles = np.array(self.colours, object)[votes.argmax(axis=2)]
            if not self.has_colour:
                symbols = np.array(symbols_of(plot.marker), object)[votes.argmax(axis=2)]
                self.cells = np.where(self.cells == " ", " ", symbols)
        self.put(plot.x.places[plot.is_outlier], plot.y.places[plot.is_outlier], GLYPHS["far"])
        for curve in plot.curves:
            if curve.level is None or self.has_colour:  # every other character, so that points show
                self.trace(curve.x, curve.y, *self.mark_of(curve.level), gap=2)

    def draw_rates(self) -> None:
        for band in self.plot.bands:
            style = self.mark_of(band.level)[1]
            self.trace(band.x, band.middle, "·", style)
            for x, low, high in zip(band.x, band.low, band.high, strict=True):
                self.trace((x, x), (low, high), GLYPHS["band"], style)
        for band in self.plot.bands:
            self.put(band.x, band.middle, *self.mark_of(band.level))

    def draw_marks(self) -> None:
        for place, glyph in zip(self.plot.guides, "┊┈", strict=True):
            if place is not None:
                row, column = self.cell_of(place, place)
                line = np.s_[:, int(column)] if glyph == "┊" else np.s_[int(row), :]
                is_free = self.cells[line] == " "
                self.cells[line][is_free], self.styles[line][is_free] = glyph, LINE_STYLE
        for quote in self.plot.quotes:
            glyph = GLYPHS["quote"] if quote.y[0] == quote.y[1] else "┃"
            if not self.plot.is_ruled(quote):
                glyph = self.mark_of(quote.level)[0]
            self.trace(quote.x, quote.y, glyph, self.style_of(quote))
        for ring in self.plot.rings:
            self.put(ring.x, ring.y, GLYPHS["ring"], "bold")
        is_taken = np.isin(self.cells, [GLYPHS["quote"], GLYPHS["ring"]])
        for quote in self.plot.quotes:
            is_taken[self.cell_of(quote.x, quote.y)] = True
        for quote in self.plot.labelled:
            self.write(quote, is_taken)

    def write(self, quote: Quote, is_taken: Flags) -> None:
        """A figure's text, next to its mark, where it hides no other."""
        if len(text := f" {quote.text} ") > self.width:
            return
        row, column = map(int, self.cell_of(sum(quote.x) / 2, sum(quote.y) / 2))
        middle = min(max(column - len(text) // 2, 0), self.width - len(text))
        left, right = self.cell_of(quote.x, quote.y)[1].tolist()
        spots = [(row - 1, middle), (row, right + 1), (row, left - len(text)), (row + 1, middle)]
        for up, start in [*spots, (row - 2, middle), (row + 2, middle)]:
            span = np.s_[up, start : start + len(text)]
            is_inside = 0 <= up < self.height and 0 <= start <= self.width - len(text)
            if is_inside and not is_taken[span].any():
                self.cells[span], self.styles[span] = list(text), self.style_of(quote)
                is_taken[span] = True
                return

    def style_of(self, quote: Quote) -> str:
        return "bold" if quote.level is None else f"bold {self.colours[quote.level]}"


def lines_of(plot: Plot, width: int, height: int, has_colour: bool, title: str = "") -> list[Text]:
    """Lines of equal width: the frame, with `width` by `height` characters inside it."""
    canvas = Canvas(plot, width, height, has_colour)
    (canvas.draw_rates if plot.kind == "rates" else canvas.draw_points)()
    canvas.draw_marks()
    cells, styles = canvas.cells, canvas.styles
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
    return [*lines, *lower_edge(plot.x.ticks, margin, width)]


def lower_edge(ticks: Ticks, margin: int, width: int) -> list[Text]:
    rule, caption = ["─"] * width, ""
    for place, text in ticks:
        text = shortened(text, 2 * WIDEST_TICK)
        column, size = min(int(place * width), width - 1), cell_len(text)
        start = min(max(margin + 1 + column - size // 2, 0), margin + width + 2 - size)
        if start > cell_len(caption) or not caption:
            rule[column] = "┬"
            caption = set_cell_size(caption, start) + text
    bottom = f"{' ' * margin}└{''.join(rule)}┘", set_cell_size(caption, margin + width + 2)
    return [Text(line, "dim") for line in bottom]


def margin_of(plot: Plot) -> int:
    return min(max((cell_len(text) for _, text in plot.y.ticks), default=0), WIDEST_TICK)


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


def symbols_of(marker: Marker) -> list[str]:
    colours = colours_of(marker.levels)
    return [
        "." if colour == GREY else SYMBOLS[i % len(SYMBOLS)] for i, colour in enumerate(colours)
    ]


def legend(plot: Plot, has_colour: bool) -> Text:
    """No space follows a mark, or a line could break between it and its name."""
    marker = plot.marker
    assert marker
    colours, symbols = colours_of(marker.levels), symbols_of(marker)
    entries = (
        (f"  {'■' if has_colour else symbols[i] + '='}{printable(marker.levels[i])}", colours[i])
        for i in plot.shown_levels
    )
    return Text.assemble(f"{printable(marker.name)}:", *entries)


def shortened(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"
