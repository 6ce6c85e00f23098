"""Scatter plots in Braille dots, which are plain text and so work over SSH."""

import numpy as np
import plotille
from rich import box
from rich.cells import cell_len, set_cell_size
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.style import Style
from rich.table import Column, Table
from rich.text import Text

from ccormine.arrays import Floats
from ccormine.mining.markers import Marker
from ccormine.mining.pictures import Picture
from ccormine.output.axes import Axis, rank_axes, value_axes
from ccormine.output.text import COLOURS, printable

SMALL, LARGE = 24, 56  # widths in characters
WIDEST_TICK = 10
POINTS_PER_CHARACTER = 2  # more would fill its eight dots, and hide the shape


def most_points(width: int) -> int:
    return POINTS_PER_CHARACTER * width * (width // 2)


def dots(x: Floats, y: Floats, width: int, marker: Marker | None = None) -> list[str]:
    """Lines of a square plot of points between 0 and 1. With a marker they hold escape codes."""
    canvas = plotille.Canvas(width, width // 2)
    # plotille rounds to the nearest dot, which would push the last half dot off the canvas.
    across = np.array([[2 * width], [4 * (width // 2)]])
    places = (np.array([x, y])[:, : most_points(width)] * across).clip(0, across - 1) // 1 / across
    for point in places.T.tolist():
        canvas.point(*point)
    lines = canvas.plot(linesep="\n").replace("\N{BRAILLE PATTERN BLANK}", " ").split("\n")
    if marker is None:
        return lines
    votes = np.zeros((len(lines), width, len(marker.levels)))
    column, row = (places * across + 0.5).astype(np.int64) // np.array([[2], [4]])
    np.add.at(votes, (-1 - row, column, marker.codes[: len(row)]), 1)
    styles = [Style(color=colour) for colour in COLOURS]
    return [
        "".join(styles[code].render(dot) for dot, code in zip(line, codes, strict=True))
        for line, codes in zip(lines, votes.argmax(axis=2), strict=True)
    ]


def legend(marker: Marker) -> Text:
    entries = zip(marker.levels, COLOURS, strict=False)
    return Text.assemble(
        f"{printable(marker.name)}:",
        *((f"  ● {printable(name)}", colour) for name, colour in entries),
    )


def print_side_by_side(panels: list[RenderableType], width: int, console: Console) -> None:
    across = max((console.width + 1) // (width + 1), 1)
    for start in range(0, len(panels), across):
        grid = Table.grid(padding=(0, 1))
        for _ in panels[start : start + across]:
            grid.add_column(width=width, overflow="fold")
        grid.add_row(*panels[start : start + across])
        console.print()
        console.print(grid)


def sample_note(pictures: list[Picture], width: int) -> str:
    limit = min(most_points(width), max(picture.points.shape[1] for picture in pictures))
    return f" A plot shows at most {limit:,} rows, at random." * any(p.n > limit for p in pictures)


def print_gallery(titled: list[tuple[str, Picture]], console: Console) -> None:
    if not titled:
        return
    panels: list[RenderableType] = []
    for title, picture in titled:
        plot = Text("\n".join(dots(picture.points[2], picture.points[3], SMALL)), no_wrap=True)
        frame = Panel(
            plot,
            box.SQUARE,
            title=Text(title, "not dim"),
            title_align="left",
            padding=0,
            border_style="dim",
        )
        names = Table.grid(Column(width=2), Column(width=SMALL, overflow="fold"))
        names.add_row("→", Text(printable(picture.x.name)))
        names.add_row("↑", Text(printable(picture.y.name)), style="cyan")
        panels.append(Group(frame, names))
    print_side_by_side(panels, SMALL + 2, console)
    note = sample_note([picture for _, picture in titled], SMALL)
    console.print(f"\nIn ranks, with ties spread out.{note}", style="dim")


def print_values_and_ranks(picture: Picture, console: Console) -> None:
    plots = {"values": value_axes(picture), "ranks": rank_axes(picture)}
    margins = [
        min(max((cell_len(text) for _, text in y.ticks), default=0), WIDEST_TICK)
        for _, y in plots.values()
    ]
    width = min(max((console.width - sum(margins) - 6) // 2, SMALL), LARGE)
    left, right = (
        with_axes(title, x, y, width, margin, picture.marker)
        for (title, (x, y)), margin in zip(plots.items(), margins, strict=True)
    )
    console.print()
    if 2 * width + sum(margins) + 6 <= console.width:
        left, right = [f"{a}  {b}" for a, b in zip(left, right, strict=True)], []
    for line in left + right:
        console.print(Text.from_ansi(line.rstrip()), soft_wrap=True)
    x, y = plots["values"]
    console.print(Text(f"→ {x.label}\n↑ {y.label}"))
    if picture.marker:
        console.print(legend(picture.marker))
    if note := sample_note([picture], width):
        console.print(note.strip(), style="dim")


def with_axes(
    title: str, x: Axis, y: Axis, width: int, margin: int, marker: Marker | None
) -> list[str]:
    """Lines of equal width."""
    rows = dots(x.places, y.places, width, marker)
    labels = {min(int((1 - place) * len(rows)), len(rows) - 1): text for place, text in y.ticks}
    lines = [" " * margin + f"┌ {title} ".ljust(width + 1, "─") + "┐"]
    for i, row in enumerate(rows):
        label = labels.get(i, "")
        label = " " * (margin - cell_len(label)) + shortened(label, margin)
        lines.append(f"{label}{'┤' if i in labels else '│'}{row}│")
    rule, caption = ["─"] * width, ""
    for place, text in x.ticks:
        text = shortened(text, 2 * WIDEST_TICK)
        column, size = min(int(place * width), width - 1), cell_len(text)
        start = min(max(margin + 1 + column - size // 2, 0), margin + width + 2 - size)
        if start > cell_len(caption) or not caption:
            rule[column] = "┬"
            caption = set_cell_size(caption, start) + text
    return [*lines, f"{' ' * margin}└{''.join(rule)}┘", set_cell_size(caption, margin + width + 2)]


def shortened(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"
