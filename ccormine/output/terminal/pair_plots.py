"""A spec in a terminal, with its labels, and the key to the marks of several."""

from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from ccormine.findings.plot_spec import PlotSpec
from ccormine.output.plot import Plot, value_plot
from ccormine.output.terminal.console import has_colour
from ccormine.output.terminal.levels import level_lines
from ccormine.output.terminal.scatter import GLYPHS, legend, lines_of, margin_of

MOST_LEVELS = 10


def plot_of(spec: PlotSpec) -> Plot:
    return value_plot(spec, (5, 5), MOST_LEVELS)


def is_on_its_side(plot: Plot) -> bool:
    return plot.x.has_levels and bool(plot.bands or plot.boxes)


def plot_lines(plot: Plot, width: int, height: int, console: Console) -> list[Text]:
    """The plot between the names of its axes. `width` is that of the whole lines."""
    coloured = has_colour(console)
    if is_on_its_side(plot):
        first, lines, last = f"↓ {plot.x.label}", level_lines(plot, width, coloured), plot.y.label
    else:
        inner = max(width - margin_of(plot) - 2, 10)
        first, lines, last = (
            f"↑ {plot.y.label}",
            lines_of(plot, inner, height, coloured),
            plot.x.label,
        )
    before, after = [Text(first, "cyan")], [Text(f"→ {last}")]
    if plot.marker and not (is_on_its_side(plot) and plot.bands):
        after.append(legend(plot, coloured))
    after += [Text(note, "dim") for note in plot.notes if "levels" in note]
    above, below = (
        [line for text in texts for line in text.wrap(console, width, overflow="fold")]
        for texts in (before, after)
    )
    return [*above, *lines, *below]


def key_to(plots: Iterable[Plot], console: Console) -> str:
    """What the marks mean, for only those that are shown."""
    meanings: dict[str, dict[str, None]] = {}
    for plot in plots:
        is_plain = plot.marker is None or has_colour(console)
        keys = {mark: meaning for mark, meaning in plot.keys if mark != "line" or is_plain}
        if is_on_its_side(plot):
            keys = {mark: meaning for mark, meaning in keys.items() if mark == "bar"}
        elif plot.kind == "rates" and is_plain:
            keys["line"] = "the rate"
        for mark, meaning in keys.items():
            meanings.setdefault(mark, {})[meaning] = None
    return "  ".join(
        f"{glyph}\N{NO-BREAK SPACE}{' or '.join(meanings[mark])}."
        for mark, glyph in GLYPHS.items()
        if mark in meanings
    )
