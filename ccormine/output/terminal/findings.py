"""Findings as text, from the top down: those with a plot, and then a line for each of the rest."""

from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from ccormine.findings.exploration import Exploration
from ccormine.findings.finding import Finding, TargetSummary
from ccormine.findings.sketch import sketch_of
from ccormine.messages.spelling import option
from ccormine.output import sentences
from ccormine.output.plot import value_plot
from ccormine.output.terminal.console import has_colour
from ccormine.output.terminal.scatter import legend, lines_of, margin_of
from ccormine.output.text import printable

PLOT_WIDTH, PLOT_HEIGHT = 48, 11  # in characters
NARROWEST_TEXT, WIDEST_TEXT, WIDEST_LINE = 38, 76, 120
MOST_LINES = 12  # under one heading


def print_findings(exploration: Exploration, console: Console) -> None:
    def lines(findings: list[Finding]) -> list[str]:
        return list(dict.fromkeys(sentence_of(exploration, own) for own in findings))

    findings, rules = exploration.findings, exploration.rules.rules
    leaks = lines(exploration.leaks)
    print_section(sentences.LEAKS_HEADING, leaks, console)
    for summary in exploration.targets:
        print_target(exploration, summary, console)
    if not (findings or exploration.aside("main") or exploration.targets):
        console.print(Text(printable(sentences.verdict(exploration))), "\n")
    for finding in findings:
        console.print(card(exploration, finding, console), "")
    untold = [rule for rule in rules if not any(rule.text in leak for leak in leaks)]
    checks = lines(exploration.aside("check")) + [r.text for r in untold if r.aside == "check"]
    print_section(sentences.MAIN_HEADING, lines(exploration.aside("main")), console)
    print_section(
        sentences.chance_heading(exploration), lines(exploration.aside("chance")), console
    )
    print_section(sentences.CHECK_HEADING, checks, console)
    print_section(sentences.RULES_HEADING, [r.text for r in untold if r.aside != "check"], console)
    if exploration.has_more:
        console.print(f"There are more findings: raise {option('top')}.", style="dim")
    if findings:
        console.print(sentences.READING_PLOTS, style="dim")


def sentence_of(exploration: Exploration, finding: Finding) -> str:
    groups = exploration.scan.subject.groups
    return (f"In {groups[finding.group]}: " if groups else "") + finding.leader.sentence


def print_section(heading: str, lines: Sequence[str], console: Console) -> None:
    """Each line hangs from a dash, so that a wrapped one is still seen to be one."""
    if not lines:
        return
    console.print(heading, style="bold")
    width = min(console.width, WIDEST_LINE) - 4
    for line in lines[:MOST_LINES]:
        for place, part in enumerate(Text(printable(line)).wrap(console, width, overflow="fold")):
            part.rstrip()
            console.print(Text("    " if place else "  - ") + part)
    if len(lines) > MOST_LINES:
        more = f"  And {len(lines) - MOST_LINES:,} more, which a file or the report lists."
        console.print(more, style="dim")
    console.print()


def print_target(exploration: Exploration, summary: TargetSummary, console: Console) -> None:
    groups = exploration.scan.subject.groups
    where = f"In {groups[summary.group]}: " if groups else ""
    console.print(Text(printable(where + summary.headline), "bold"))
    own = [f for f in exploration.findings if f.group == summary.group and f.target == summary.name]
    shares = [Column(title, justify="right", no_wrap=True) for title in ("alone", "adds")]
    words = Column(overflow="fold", max_width=WIDEST_LINE - 20)
    table = Table(
        Column(justify="right", style="bold", no_wrap=True),
        words,
        *shares,
        box=None,
        pad_edge=False,
        padding=(0, 1, 0, 0),
        header_style="dim",
    )
    for finding in own:
        found = finding.leader
        text = Text.assemble(
            printable(found.sentence),
            " ",
            (printable(sentences.echoes(finding, summary.name)), "dim"),
        )
        alone = None if found.split_by else found.strength
        number = f"{exploration.findings.index(finding) + 1}."
        table.add_row(number, text, sentences.share(alone), sentences.share(finding.adds))
    console.print(table if own else "No column is surely related to it.", "")
    for line in sentences.target_conclusion(summary, len(own)):
        console.print(Text(printable(line)))
    console.print()


def card(exploration: Exploration, finding: Finding, console: Console) -> RenderableType:
    """The words go beside the plot where there is room, and else above it."""
    plot = value_plot(sketch_of(finding.leader), (5, 4))
    frame = margin_of(plot) + 2
    width = max(min(PLOT_WIDTH, console.width - frame), 10)
    words = Text(f"{exploration.findings.index(finding) + 1}. ", "bold")
    if finding.target is None:  # a target's list has said it already
        sentence = printable(sentence_of(exploration, finding))
        words = Text.assemble(
            words, f"{sentence}\n", (printable(sentences.evidence(finding)), "dim")
        )
    else:
        names = (own.name for own in (finding.leader.x, finding.leader.split_by) if own)
        words.append(printable(f"{finding.leader.y.name} by {' and '.join(names)}"))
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
