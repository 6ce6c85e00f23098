"""A gallery of ranks in Braille dots, which are plain text and so work over SSH."""

import numpy as np
import plotille
from rich import box
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.table import Column, Table
from rich.text import Text

from ccormine.arrays import Floats
from ccormine.mining.pictures import Picture
from ccormine.output.text import printable

SMALL = 24  # characters across
POINTS_PER_CHARACTER = 2  # more would fill its eight dots, and hide the shape


def most_points(width: int) -> int:
    return POINTS_PER_CHARACTER * width * (width // 2)


def dots(x: Floats, y: Floats, width: int) -> list[str]:
    """Lines of a square plot of points between 0 and 1."""
    canvas = plotille.Canvas(width, width // 2)
    # plotille rounds to the nearest dot, which would push the last half dot off the canvas.
    across = np.array([[2 * width], [4 * (width // 2)]])
    places = (np.array([x, y])[:, : most_points(width)] * across).clip(0, across - 1) // 1 / across
    for point in places.T.tolist():
        canvas.point(*point)
    return canvas.plot(linesep="\n").replace("\N{BRAILLE PATTERN BLANK}", " ").split("\n")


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
