"""Findings as text: a small plot, and beside it what it shows."""

from rich import box
from rich.console import Console
from rich.panel import Panel
from rich.table import Column, Table
from rich.text import Text

from ccormine.mining.pictures import Picture
from ccormine.output.sentences import Row, description, figures, look_alikes, slow_heading, verdict
from ccormine.output.terminal.plots import dots, legend, sample_note
from ccormine.output.text import printable
from ccormine.pipeline.explore import Exploration

PLOT, WIDEST = 18, 110  # in characters


def print_findings(exploration: Exploration, console: Console) -> None:
    if not exploration.findings:
        console.print(*verdict(exploration))
    if not exploration.shown:
        return
    for place, (finding, rows) in enumerate(exploration.by_finding()):
        if place == len(exploration.findings):
            console.print(f"\n{slow_heading(exploration.scan.options)}", style="bold")
        console.print(card(rows, finding.pictures[0], min(console.width, WIDEST)))
    note = sample_note([finding.pictures[0] for finding in exploration.shown], PLOT)
    console.print(
        f"Plots are in ranks.{note} Excess is Ccor less that of a plain cloud with that n and ρ.",
        style="dim",
    )


def card(rows: list[Row], picture: Picture, width: int) -> Table:
    row = rows[0]
    lines = dots(picture.points[2], picture.points[3], PLOT, picture.marker)
    plot = Text.from_ansi("\n".join(lines), no_wrap=True)
    group = f" in {printable(row['group'])}" if "group" in row else ""
    number = f"{row['finding']}. " if row["finding"] else ""
    words = Text.assemble(
        (f"{number}{row['shape']}{group}\n", "bold"),
        f"→ {printable(row['x'])}\n",
        (f"↑ {printable(row['y'])}\n\n", "cyan"),
        f"{description(row)}\n",
        (f"{figures(row)}. {look_alikes(len(rows) - 1)}", "dim"),
    )
    if picture.marker:
        words += Text("\n") + legend(picture.marker)
    beside = Column(width=max(width - PLOT - 4, 20), overflow="fold")
    grid = Table.grid(Column(width=PLOT + 3), beside)
    grid.add_row(Panel(plot, box.SQUARE, padding=0, border_style="dim", width=PLOT + 2), words)
    return grid
