"""Text for people, on a terminal or as plain text."""

import contextlib
import io
import shutil
from collections.abc import Iterator
from typing import Any

import polars as pl
from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ccormine.output.destination import Destination
from ccormine.output.text import printable, rounded

FILE_WIDTH = 120
VERBATIM: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False}


class PipeAwareConsole(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with status 1


@contextlib.contextmanager
def console_for(destination: Destination) -> Iterator[Console]:
    with destination.open() as file:
        if destination.path is None and destination.is_terminal:
            yield PipeAwareConsole(**VERBATIM)
            return
        width = shutil.get_terminal_size((FILE_WIDTH, 24)).columns
        text = io.TextIOWrapper(file, encoding="utf-8", write_through=True)
        try:
            yield PipeAwareConsole(
                file=text, width=width, force_terminal=False, color_system=None, **VERBATIM
            )
        finally:
            with contextlib.suppress(OSError):
                text.detach()


def console_beside(destination: Destination) -> contextlib.AbstractContextManager[Console]:
    """A console for what people read, when the result itself is for a program."""
    if destination.path is None:
        return contextlib.nullcontext(PipeAwareConsole(stderr=True, **VERBATIM))
    return console_for(Destination(None, "table"))


def has_colour(console: Console) -> bool:
    return console.color_system is not None and not console.no_color


def print_trimmed(console: Console, *blocks: RenderableType, style: str = "") -> None:
    """Print without the spaces with which rich ends a wrapped or padded line."""
    for block in blocks:
        for segments in console.render_lines(block, pad=False) or [[]]:
            line = Text.assemble(
                *((segment.text, segment.style or "") for segment in segments), style=style
            )
            line.rstrip()
            console.print(line, soft_wrap=True)


def bare_table(**options: Any) -> Table:
    return Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold", **options
    )


def print_frame(frame: pl.DataFrame, console: Console) -> None:
    table = bare_table(padding=(0, 1, 0, 0))
    for name, dtype in frame.schema.items():
        is_number = dtype.is_numeric()
        table.add_column(printable(name), justify="right" if is_number else "left", overflow="fold")
    for row in frame.iter_rows(named=True):
        table.add_row(*(Text(rounded(name, value)) for name, value in row.items()))
    console.print(table)
