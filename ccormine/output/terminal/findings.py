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
from ccormine.output.plot import Plot
from ccormine.output.sentences import sentence_of
from ccormine.output.terminal.console import print_trimmed
from ccormine.output.terminal.sketches import key_to, plot_lines, plot_of
from ccormine.output.text import printable

PLOT_WIDTH, PLOT_HEIGHT = 66, 11  # in characters
NARROWEST_TEXT, WIDEST_TEXT, WIDEST_LINE = 40, 76, 120
MOST_LINES = 12  # under one heading


def print_findings(exploration: Exploration, console: Console) -> None:
    def lines(findings: list[Finding]) -> list[str]:
        return list(dict.fromkeys(sentence_of(exploration, own) for own in findings))

    findings, untold = exploration.findings, sentences.untold_rules(exploration)
    print_section(sentences.LEAKS_HEADING, lines(exploration.leaks), console)
    for summary in exploration.targets:
        print_target(exploration, summary, console)
    if not (findings or exploration.aside("main") or exploration.targets):
        print_trimmed(console, Text(printable(sentences.verdict(exploration))), "")
    plots = [plot_of(sketch_of(finding.leader)) for finding in findings]
    for finding, plot in zip(findings, plots, strict=True):
        print_trimmed(console, card(exploration, finding, plot, console), "")
    checks = lines(exploration.aside("check")) + [r.text for r in untold if r.aside == "check"]
    print_section(sentences.MAIN_HEADING, lines(exploration.aside("main")), console)
    print_section(
        sentences.chance_heading(exploration), lines(exploration.aside("chance")), console
    )
    print_section(sentences.CHECK_HEADING, checks, console)
    print_section(sentences.RULES_HEADING, [r.text for r in untold if r.aside != "check"], console)
    more = f"There are more findings: raise {option('top')}." * exploration.has_more
    print_trimmed(console, *filter(None, [key_to(plots, console), more]), style="dim")


def print_section(heading: str, lines: Sequence[str], console: Console) -> None:
    """Each line hangs from a dash, so that a wrapped one is still seen to be one."""
    if not lines:
        return
    print_trimmed(console, heading, style="bold")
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
    print_trimmed(console, Text(printable(where + summary.headline), "bold"))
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
    print_trimmed(
        console, table if own else "No relation to it is beyond what chance could make.", ""
    )
    for line in sentences.target_conclusion(summary, len(own)):
        print_trimmed(console, Text(printable(line)))
    console.print()


def card(
    exploration: Exploration, finding: Finding, plot: Plot, console: Console
) -> RenderableType:
    """The words go beside the plot where there is room, and else above it."""
    words = Text(f"{exploration.findings.index(finding) + 1}. ", "bold")
    if finding.target is None:  # a target's list has said it already
        sentence = printable(sentence_of(exploration, finding))
        words = Text.assemble(
            words, f"{sentence}\n", (printable(sentences.evidence(finding)), "dim")
        )
    else:
        names = (own.name for own in (finding.leader.x, finding.leader.split_by) if own)
        words.append(printable(f"{finding.leader.y.name} by {' and '.join(names)}"))
    lines = plot_lines(plot, min(PLOT_WIDTH, console.width), PLOT_HEIGHT, console)
    return Group(words, *lines) if finding.target else beside(lines, words, console)


def beside(lines: list[Text], words: Text, console: Console) -> RenderableType:
    left = PLOT_WIDTH + 3
    if console.width < left + NARROWEST_TEXT:
        return Group(words, *lines)
    grid = Table.grid(
        Column(width=left), Column(width=min(console.width - left, WIDEST_TEXT), overflow="fold")
    )
    grid.add_row(Group(*lines), Group(Text(), words))
    return grid
