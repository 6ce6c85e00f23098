"""One pair in values and in ranks, side by side where they fit."""

import itertools

from rich.console import Console
from rich.text import Text

from ccormine.findings.plot_spec import PlotSpec
from ccormine.output.plot import rank_plot
from ccormine.output.terminal.console import print_trimmed
from ccormine.output.terminal.pair_plots import is_on_its_side, key_to, plot_lines, plot_of

NARROWEST, WIDEST = 36, 64  # characters


def print_values_and_ranks(told: PlotSpec, plain: PlotSpec, console: Console) -> None:
    values, ranks = plot_of(told), rank_plot(plain)
    x, y = (axis._replace(label=f"rank of {axis.label}") for axis in (ranks.x, ranks.y))
    half = (console.width - 2) // 2
    is_beside = half >= (WIDEST - 10 if is_on_its_side(values) else NARROWEST)
    width = min(half if is_beside else console.width, WIDEST)
    left, right = (
        plot_lines(plot, width, min(width // 2 - 3, 22 if is_beside else 16), console)
        for plot in (values, ranks._replace(x=x, y=y))
    )
    lines = [*left, Text(), *right]
    if is_beside:
        both = itertools.zip_longest(left, right, fillvalue=Text())
        lines = [a + " " * (width + 2 - a.cell_len) + b for a, b in both]
    print_trimmed(console, "", *lines)
    if key := " ".join(filter(None, [key_to([values], console), *values.notes, values.sample])):
        print_trimmed(console, key, style="dim")
