"""Findings as text: a sentence each, with the plot that bears it out."""

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from ccormine.findings.exploration import Exploration, leak_text
from ccormine.findings.folding import Finding
from ccormine.findings.rules.rule import Rule
from ccormine.findings.sketch import sketch_of
from ccormine.output import sentences
from ccormine.output.plot import value_plot
from ccormine.output.terminal.console import has_colour
from ccormine.output.terminal.scatter import legend, lines_of, margin_of
from ccormine.output.text import printable

PLOT_WIDTH, PLOT_HEIGHT = 48, 11  # in characters
NARROWEST_TEXT, WIDEST_TEXT = 38, 76
MOST_RULES = 12


def print_findings(exploration: Exploration, console: Console) -> None:
    rules = exploration.rules
    for rule in filter(rules.leaks, rules.rules):
        console.print(Text(printable(f"Warning: {leak_text(rule)}"), "bold"), "\n")
    if not exploration.findings:
        for line in sentences.verdict(exploration):
            console.print(Text(printable(line)))
        console.print()
    for finding in exploration.findings:
        console.print(card(exploration, finding, console), "")
    print_rules([rule for rule in rules.rules if not rules.leaks(rule)], console)
    if exploration.chance:
        console.print(f"{sentences.chance_heading(exploration)}\n", style="bold")
    for finding in exploration.chance:
        console.print(card(exploration, finding, console), "")
    if exploration.members:
        console.print(sentences.READING_PLOTS, style="dim")


def print_rules(rules: list[Rule], console: Console) -> None:
    if not rules:
        return
    console.print(sentences.RULES_HEADING, style="bold")
    for rule in rules[:MOST_RULES]:
        console.print(Padding(Text(printable(rule.text)), (0, 0, 0, 2), expand=False))
    if len(rules) > MOST_RULES:
        console.print(
            f"  And {len(rules) - MOST_RULES:,} more, which a file or the report lists.",
            style="dim",
        )
    console.print()


def card(exploration: Exploration, finding: Finding, console: Console) -> RenderableType:
    """The words go beside the plot where there is room, and else above it."""
    rows, plot = (
        exploration.rows_of(finding),
        value_plot(sketch_of(finding.leader.description), (5, 4)),
    )
    row, frame = rows[0], margin_of(plot) + 2
    width = max(min(PLOT_WIDTH, console.width - frame), 10)
    number = f"{row['finding']}. " if row["finding"] else ""
    group = f"In {row['group']}: " if row["group"] is not None else ""
    words = Text.assemble(
        (number, "bold"),
        f"{printable(group + row['text'])}\n",
        (
            f"{row['shape']}: {sentences.figures(row)}. {sentences.look_alikes(finding)}",
            "dim",
        ),
    )
    lines = lines_of(plot, width, PLOT_HEIGHT, has_colour(console))
    labels = [Text(f"↑ {plot.y.label}", "cyan"), Text(f"→ {plot.x.label}")]
    labels += [legend(plot.marker, has_colour(console))] if plot.marker else []
    left = PLOT_WIDTH + 14
    if console.width < left + NARROWEST_TEXT:
        return Group(words, labels[0], *lines, *labels[1:])
    grid = Table.grid(
        Column(width=left), Column(width=min(console.width - left, WIDEST_TEXT), overflow="fold")
    )
    indent = Text(" " * (left - 2 - frame - width))
    grid.add_row(Group(*(indent + line for line in lines)), Group(Text(), words, Text(), *labels))
    return grid
