"""A plot of levels, on its side: a line for each, so that its name can be read."""

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from ccormine.output.bands import Band
from ccormine.output.plot import Plot
from ccormine.output.terminal.scatter import GLYPHS, Canvas, lower_edge, shortened, symbols_of
from ccormine.output.text import colours_of, printable

WIDEST_NAME = 26

Row = tuple[str, Text, str]  # a name, a bar, and what is quoted of it


def level_lines(plot: Plot, width: int, has_colour: bool) -> list[Text]:
    """`width` is that of the whole lines."""
    rows_of = share_rows if plot.kind == "shares" else band_rows
    names, _, quoted = zip(*rows_of(plot, width, has_colour), strict=True)
    margin = min(max(map(cell_len, names)), WIDEST_NAME, width // 2)
    inner = max(width - margin - 3 - max(map(cell_len, quoted)), 8)
    lines = [Text(f"{' ' * margin}┌{'─' * inner}┐", "dim")]
    for name, bar, figure in rows_of(plot, inner, has_colour):
        short = shortened(name, margin)
        edge = " " * (margin - cell_len(short)) + short
        lines.append(Text.assemble(edge, ("┤", "dim"), bar, ("│ ", "dim"), (figure, "bold")))
    return [*lines, *lower_edge(plot.y.ticks, margin, inner)]


def band_rows(plot: Plot, width: int, has_colour: bool) -> list[Row]:
    def bar(level: int | None, low: float, middle: float, high: float) -> Text:
        canvas = Canvas(plot, width, 1, has_colour)
        glyph, style = canvas.mark_of(level)
        canvas.trace((low, high), (0, 0), GLYPHS["bar"], style)
        canvas.put(middle, 0, glyph, style)
        return Text.assemble(*zip(canvas.cells[0], canvas.styles[0], strict=True))

    def quoted(band: Band, place: float) -> str:
        for quote in plot.quotes:
            first, last = (abs(end - place) < 1e-6 for end in quote.x)
            if quote.level == band.level and (first or last or quote.x[0] < place < quote.x[1]):
                return quote.text if first and last else f"┐ {quote.text}" if first else "│┘"[last]
        return ""

    rows, levels = list[Row](), [band.level for band in plot.bands]
    for place, name in plot.x.ticks:
        for band in plot.bands:
            group = plot.marker.levels[band.level] if plot.marker and band.level is not None else ""
            rows += [
                (
                    f"{name}, {printable(group)}" if group else name,
                    bar(band.level, band.low[i], band.middle[i], band.high[i]),
                    quoted(band, float(band.x[i])),
                )
                for i in np.flatnonzero(np.abs(band.x - band.shift - place) < 1e-6)
            ]
        rows += [
            (f"{name}, all", bar(None, quote.y[0], quote.y[0], quote.y[0]), quote.text)
            for quote in plot.quotes
            if quote.level not in levels and abs(quote.x[0] - place) < 1e-6
        ]
    return rows


def share_rows(plot: Plot, width: int, has_colour: bool) -> list[Row]:
    assert plot.marker
    colours, symbols, rows = colours_of(plot.marker.levels), symbols_of(plot.marker), []
    for place, name in plot.x.ticks:
        boxes = [box for box in plot.boxes if box.left < place < box.right]
        pieces = (
            (glyph * (round(box.top * width) - round(box.bottom * width)), colours[box.level])
            for box in boxes
            for glyph in ["█" if has_colour else symbols[box.level]]
        )
        most = max(boxes, key=lambda box: box.top - box.bottom)
        level = shortened(printable(plot.marker.levels[most.level]), WIDEST_NAME // 2)
        rows.append((name, Text.assemble(*pieces), f"{most.text} {level}"))
    return rows
