"""The ranking as a table. Names are folded, never cut: long ones often differ only at the end."""

from typing import NamedTuple

import polars as pl
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.output.terminal.console import bare_table
from ccormine.output.text import rounded

NARROWEST_NAMES, ENOUGH_FOR_NAMES, WIDEST_GROUP = 24, 48, 14
SHORT_HEADERS = {"spearman": "ρ", "pearson": "r", "ccor_before": "before"}
ROWS_AT_A_TIME = 500  # so that a long table starts at once, and `| head` ends it
NOISE_MARK = "?"

Cells = dict[str, list[str]]


class Layout(NamedTuple):
    headers: dict[str, str]  # of the columns of numbers that are shown
    widths: dict[str, int]
    stacked: int  # the width of x above y, or 0 if they stand side by side
    spare: int  # of the screen's width


def print_ranking(frame: pl.DataFrame, console: Console, test: str = "ccor") -> None:
    if frame.is_empty():
        return
    cells = {name: [rounded(name, value) for value in frame[name]] for name in frame.columns}
    cells["#"] = [str(rank + 1) for rank in range(frame.height)]
    doubtful = (frame["q"] > NOISE_LEVEL).to_list()
    if any(doubtful):
        cells["q"] = [
            q + (NOISE_MARK if mark else " ") for q, mark in zip(cells["q"], doubtful, strict=True)
        ]
    layout = lay_out(cells, console.width)
    console.width += max(-layout.spare, 0)  # rather overflow a narrow screen than drop a number

    for start in range(0, frame.height, ROWS_AT_A_TIME):
        table = empty_table(layout, show_header=start == 0)
        for i in range(start, min(start + ROWS_AT_A_TIME, frame.height)):
            x, y = cells["x"][i], cells["y"][i]
            pair = [Text(x), Text(y)]
            if layout.stacked:
                pair = [Text.assemble(x, "\n", (f"~\N{NO-BREAK SPACE}{y}", "cyan"))]
            labels = [Text(cells[name][i]) for name in ("#", "group") if name in cells]
            numbers = [
                Text(cells[name][i].replace(" ", "\N{NO-BREAK SPACE}")) for name in layout.headers
            ]
            table.add_row(*labels, *pair, *numbers, style="dim" if doubtful[i] else "")
        console.print(table)

    legend = [f"{short}: {name}" for name, short in layout.headers.items() if short != name]
    if any(doubtful):
        legend.append(f"{NOISE_MARK}: possibly noise (q > {NOISE_LEVEL})")
    if test != "ccor":
        legend.append(f"p and q: the {test} test")
    if legend:
        console.print("   ".join(legend), style="dim")


def lay_out(cells: Cells, screen: int) -> Layout:
    """Fit the columns to the screen. Where room is short, headers shrink and p gives way to q."""
    longest = {name: max(map(cell_len, column)) for name, column in cells.items()}
    if "group" in longest:
        longest["group"] = min(max(longest["group"], len("group")), WIDEST_GROUP)
    numbers = [name for name in cells if name not in ("#", "group", "x", "y")]
    stacked, beside = max(longest["x"], longest["y"] + 2, 4), longest["x"] + longest["y"] + 1
    full = {name: name for name in numbers}
    short = {name: SHORT_HEADERS.get(name, name) for name in numbers if name != "p"}
    for headers in (full, short):
        widths = {**longest, **{name: max(longest[name], len(headers[name])) for name in headers}}
        room = screen - sum(widths[name] + 1 for name in ("#", "group", *headers) if name in widths)
        if room >= beside:
            return Layout(headers, widths, 0, room - beside)
        if room >= ENOUGH_FOR_NAMES:
            break
    stacked = min(stacked, max(room, NARROWEST_NAMES))
    return Layout(headers, widths, stacked, room - stacked)


def empty_table(layout: Layout, show_header: bool) -> Table:
    widths = layout.widths
    table = bare_table(padding=(0, int(layout.spare >= len(widths)), 0, 0), show_header=show_header)
    table.add_column("#", justify="right", style="dim", width=widths["#"])
    if "group" in widths:
        table.add_column("group", width=widths["group"], overflow="fold")
    if layout.stacked:
        table.add_column("pair", width=layout.stacked, overflow="fold")
    else:
        table.add_column("x", width=widths["x"])
        table.add_column("y", width=widths["y"], style="cyan")
    for name, header in layout.headers.items():
        style = "bold" if name == "score" else ""
        table.add_column(header, justify="right", width=widths[name], style=style)
    return table
