"""Tables for people. Names are folded, never cut: long ones often differ only at the end."""

import contextlib
import io
import shutil
from collections.abc import Iterator
from typing import Any

import polars as pl
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ccormine.output.destination import Destination
from ccormine.output.text import printable, rounded

FILE_WIDTH = 120
NARROWEST_NAMES = 24
SHORT_HEADERS = {"spearman": "ρ", "pearson": "r"}
ROWS_AT_A_TIME = 500  # so that a long table starts at once, and `| head` ends it


class PipeAwareConsole(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with status 1


@contextlib.contextmanager
def console_for(destination: Destination) -> Iterator[Console]:
    plain: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False}
    with destination.open() as file:
        if destination.is_terminal:
            yield PipeAwareConsole(**plain)
            return
        width = shutil.get_terminal_size((FILE_WIDTH, 24)).columns
        text = io.TextIOWrapper(file, encoding="utf-8", write_through=True)
        try:
            yield PipeAwareConsole(
                file=text, width=width, force_terminal=False, color_system=None, **plain
            )
        finally:
            with contextlib.suppress(OSError):
                text.detach()


def bare_table(**options: Any) -> Table:
    return Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold", **options
    )


def print_frame(frame: pl.DataFrame, console: Console) -> None:
    table = bare_table(padding=(0, 1, 0, 0))
    for name, dtype in frame.schema.items():
        is_number = dtype.is_numeric()
        table.add_column(name, justify="right" if is_number else "left", overflow="fold")
    for row in frame.iter_rows(named=True):
        table.add_row(*(Text(rounded(name, value)) for name, value in row.items()))
    console.print(table)


def print_ranking(frame: pl.DataFrame, console: Console) -> None:
    """x and y stand side by side where they fit, and else one above the other."""
    if frame.is_empty():
        return
    numbers = {
        name: [rounded(name, value) for value in frame[name]]
        for name in frame.columns
        if name not in ("x", "y")
    }
    x, y = ([printable(name) for name in frame[side]] for side in "xy")
    x_width, y_width = max(map(cell_len, x)), max(map(cell_len, y))
    widths = {name: min(max(map(cell_len, cells)), 16) for name, cells in numbers.items()}
    rank_width = len(str(frame.height))

    def room(headers: dict[str, str]) -> int:
        used = sum(max(widths[name], len(header)) + 1 for name, header in headers.items())
        return console.width - used - rank_width - 1

    headers = {name: name for name in numbers}
    if room(headers) < min(max(x_width, y_width + 2), 48):
        headers = {name: SHORT_HEADERS.get(name, name) for name in numbers}
    side_by_side = room(headers) > x_width + y_width + 1
    names_width = max(min(room(headers), max(x_width, y_width + 2)), NARROWEST_NAMES)
    # Rather overflow a narrow screen than drop a number.
    console.width += max(NARROWEST_NAMES - room(headers), 0)
    spacious = room(headers) - (x_width + y_width + 1 if side_by_side else names_width)
    padding = (0, int(spacious >= len(headers) + 3), 0, 0)

    for start in range(0, frame.height, ROWS_AT_A_TIME):
        table = bare_table(padding=padding, show_header=start == 0)
        table.add_column("#", justify="right", style="dim", width=rank_width)
        if side_by_side:
            table.add_column("x", width=x_width)
            table.add_column("y", width=y_width, style="cyan")
        else:
            table.add_column("pair", width=names_width, overflow="fold")
        for name, header in headers.items():
            width, style = max(widths[name], len(header)), "bold" if name == "score" else ""
            table.add_column(header, justify="right", width=width, style=style, overflow="fold")
        for i in range(start, min(start + ROWS_AT_A_TIME, frame.height)):
            pair = [Text(x[i]), Text(y[i])]
            if not side_by_side:
                pair = [Text.assemble(x[i], "\n", (f"~\N{NO-BREAK SPACE}{y[i]}", "cyan"))]
            table.add_row(str(i + 1), *pair, *(Text(numbers[name][i]) for name in headers))
        console.print(table)
    legend = [f"{header}: {name}" for name, header in headers.items() if header != name]
    if legend:
        console.print("   ".join(legend), style="dim")
