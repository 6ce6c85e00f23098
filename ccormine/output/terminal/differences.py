"""Differences as text: the largest with both sides on one plot, and a line for each."""

from rich.console import Console, Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from ccormine.comparison.difference import Comparison
from ccormine.messages.spelling import option
from ccormine.output.comparison_text import evidence, verdict
from ccormine.output.terminal.console import print_trimmed
from ccormine.output.terminal.findings import PLOT_HEIGHT, PLOT_WIDTH
from ccormine.output.terminal.pair_plots import key_to, plot_lines, plot_of
from ccormine.output.text import printable

MOST_PLOTS = 10
NARROWEST_TEXT, WIDEST_TEXT = 40, 76  # in characters


def print_differences(comparison: Comparison, console: Console) -> None:
    plots = []
    for number, found in enumerate(comparison.differences, 1):
        words = Text.assemble(
            (f"{number}. ", "bold"), f"{printable(found.text)}\n", (evidence(found), "dim")
        )
        if found.spec and number <= MOST_PLOTS:
            plots.append(plot_of(found.spec))
            lines = plot_lines(plots[-1], min(PLOT_WIDTH, console.width), PLOT_HEIGHT, console)
            print_trimmed(console, Group(beside(lines, words, console), ""))
        else:
            print_trimmed(console, Group(words, ""))
    print_trimmed(console, Text(verdict(comparison)))
    if comparison.has_more:
        print_trimmed(console, f"There are more: raise {option('top')}.", style="dim")
    if key := key_to(plots, console):
        print_trimmed(console, Text(key, "dim"))


def beside(lines: list[Text], words: Text, console: Console) -> RenderableType:
    left = PLOT_WIDTH + 3
    if console.width < left + NARROWEST_TEXT:
        return Group(words, *lines)
    grid = Table.grid(
        Column(width=left), Column(width=min(console.width - left, WIDEST_TEXT), overflow="fold")
    )
    grid.add_row(Group(*lines), Group(Text(), words))
    return grid
