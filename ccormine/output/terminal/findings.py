"""`explore` as text: what a row is, one list with plots of what is not plain, and the checks."""

from collections.abc import Iterable

from rich.console import Console, Group
from rich.table import Column, Table
from rich.text import Text

from ccormine.findings.exploration import Exploration
from ccormine.findings.line import Line, TargetSummary
from ccormine.findings.plot_spec import plot_spec_of
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.output import commentary
from ccormine.output.commentary import sentence_of
from ccormine.output.plot import Plot
from ccormine.output.terminal.console import print_trimmed
from ccormine.output.terminal.pair_plots import key_to, plot_lines, plot_of
from ccormine.output.text import printable

PLOT_WIDTH, PLOT_HEIGHT = 66, 11  # in characters
WIDEST_LINE = 120
MOST_LINES, MOST_RULES, MOST_PLOTS = 12, 6, 5
SHARES_KEY = "alone: the share of variation that it accounts for. adds: beyond the lines above."


def print_findings(exploration: Exploration, console: Console) -> None:
    def sentences(lines: list[Line]) -> Iterable[str]:
        return (sentence_of(exploration, line) for line in lines)

    print_layout(exploration, console)
    print_section(commentary.LEAKS_HEADING, sentences(exploration.leaks), console)
    for summary in exploration.targets:
        print_target(exploration, summary, console)
    if not exploration.targets:
        print_list(exploration, console)
    if exploration.has_more:
        print_trimmed(console, f"There are more: raise {option('top')}.", "", style="dim")
    plots = print_plots(exploration.listed, console)
    near_rules = [
        rule.text for rule in commentary.untold_rules(exploration) if rule.aside == "check"
    ]
    print_section(
        commentary.chance_heading(exploration), sentences(exploration.aside("chance")), console
    )
    print_section(
        commentary.CHECK_HEADING, [*sentences(exploration.aside("check")), *near_rules], console
    )
    print_paragraph(commentary.unrelated_text(exploration), console)
    print_trimmed(console, *filter(None, [key_to(plots, console)]), style="dim")


def print_paragraph(text: str, console: Console, style: str = "") -> None:
    for line in (
        Text(printable(text), style).wrap(console, min(console.width, WIDEST_LINE), overflow="fold")
        if text
        else ()
    ):
        print_trimmed(console, line)


def print_layout(exploration: Exploration, console: Console) -> None:
    rules = [rule for rule in commentary.untold_rules(exploration) if rule.aside != "check"]
    roles = [rule.text for rule in rules if rule.shape in commentary.ROLES]
    print_paragraph(" ".join([f"{counted(exploration.job.table.height, 'row')}.", *roles]), console)
    others = [
        rule.text if rule.text.endswith(".") else f"{rule.text}."
        for rule in rules
        if rule.shape not in commentary.ROLES
    ]
    if len(others) > MOST_RULES:
        others[MOST_RULES - 1 :] = [
            f"A file or the report has {len(others) - MOST_RULES + 1:,} more such rules."
        ]
    print_paragraph(" ".join(others), console)
    console.print()


def list_table(*shares: str) -> Table:
    return Table(
        Column(justify="right", style="bold", no_wrap=True),
        Column(overflow="fold", max_width=WIDEST_LINE - 4 - 8 * len(shares)),
        *(Column(title, justify="right", no_wrap=True) for title in shares),
        box=None,
        pad_edge=False,
        padding=(0, 1, 0, 0),
        header_style="dim",
        show_header=bool(shares),
    )


def words_of(exploration: Exploration, line: Line) -> Text:
    folded = printable(commentary.folded_text(line))
    return Text.assemble(printable(sentence_of(exploration, line)), " ", (folded, "dim"))


def print_list(exploration: Exploration, console: Console) -> None:
    table = list_table()
    for line in exploration.listed:
        table.add_row(f"{line.rank}.", words_of(exploration, line))
    print_trimmed(console, table if table.rows else Text(commentary.verdict(exploration)), "")


def print_target(exploration: Exploration, summary: TargetSummary, console: Console) -> None:
    print_paragraph(commentary.target_heading(exploration, summary), console, "bold")
    table = list_table("alone", "adds")
    for line in commentary.lines_of(exploration, summary, None):
        shares = None if line.finding.split_by else line.finding.strength, line.adds
        table.add_row(f"{line.rank}.", words_of(exploration, line), *map(commentary.share, shares))
    if table.rows:
        print_trimmed(console, table, Text(SHARES_KEY, "dim"), "")
    print_items(
        [sentence_of(exploration, line) for line in commentary.closest(exploration, summary)],
        console,
    )
    for text in commentary.target_conclusion(exploration, summary):
        print_paragraph(text, console)
    console.print()


def print_plots(lines: list[Line], console: Console) -> list[Plot]:
    """Of the first lines that a correlation would miss, and of a target's first line."""
    plots = []
    wanted = [
        line for line in lines if not line.finding.is_plain or (line.target and line.rank == 1)
    ]
    for line in wanted[:MOST_PLOTS]:
        found = line.finding
        plots.append(plot_of(plot_spec_of(found)))
        names = " and ".join(variable.name for variable in (found.x, found.split_by) if variable)
        title = Text.assemble((f"{line.rank}. ", "bold"), printable(f"{found.y.name} by {names}"))
        drawn = plot_lines(plots[-1], min(PLOT_WIDTH, console.width), PLOT_HEIGHT, console)
        print_trimmed(console, Group(title, *drawn), "")
    return plots


def print_section(heading: str, items: Iterable[str], console: Console) -> None:
    if items := list(dict.fromkeys(items)):
        print_trimmed(console, heading, style="bold")
        print_items(items, console)
        console.print()


def print_items(items: list[str], console: Console) -> None:
    """Each hangs from a dash, so that a wrapped one is still seen to be one."""
    width = min(console.width, WIDEST_LINE) - 4
    for item in items[:MOST_LINES]:
        for place, part in enumerate(Text(printable(item)).wrap(console, width, overflow="fold")):
            part.rstrip()
            console.print(Text("    " if place else "  - ") + part)
    if len(items) > MOST_LINES:
        console.print(
            f"  And {len(items) - MOST_LINES:,} more, which a file or the report lists.",
            style="dim",
        )
