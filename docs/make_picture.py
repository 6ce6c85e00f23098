"""Draw the README's picture from what the program prints on a terminal."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure
from rich.console import Console
from rich.style import Style
from rich.text import Text

DOCS = Path(__file__).parent
ARGUMENTS = ["explore", "sample_data/penguins.csv", "--quiet"]
COLUMNS = 100
BLANK_BRAILLE = 0x2800
# For each bit of a Braille character, its dot's column and row.
DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def terminal_output() -> Text:
    ours, theirs = os.openpty()
    environment = {**os.environ, "COLUMNS": str(COLUMNS), "TERM": "xterm-256color", "NO_COLOR": ""}
    command, received = [sys.executable, "-m", "ccormine", *ARGUMENTS], b""
    with subprocess.Popen(command, stdout=theirs, env=environment, cwd=DOCS.parent) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while piece := os.read(ours, 1 << 16):
                received += piece
    if process.returncode:
        sys.exit(process.returncode)
    return Text.from_ansi(
        f"$ ccormine {' '.join(ARGUMENTS)}\n{received.decode()}".replace("\r", "")
    )


def colour_of(style: Style) -> str:
    if style.color is None:
        return "#8a9099" if style.dim else "#e6e8eb"
    return "#56c2d6" if style.color.is_system_defined else style.color.get_truecolor().hex


def draw(lines: list[Text]) -> Figure:
    """Character by character, so that no font can shift a column."""
    figure = Figure(((COLUMNS + 4) / 12, (len(lines) + 2) / 6), facecolor="#1b1e23")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-2, COLUMNS + 2), ylim=(len(lines) + 1, -1))
    axes.set_axis_off()
    console, dots = Console(), []
    for row, line in enumerate(lines):
        for column, character in enumerate(line.plain):
            style = line.get_style_at_offset(console, column)
            colour = colour_of(style)
            if 0 <= (bits := ord(character) - BLANK_BRAILLE) < 256:
                places = (place for bit, place in enumerate(DOTS) if bits >> bit & 1)
                dots += [(column + (x + 0.5) / 2, row + (y + 0.5) / 4, colour) for x, y in places]
            elif not character.isspace():
                font = {"family": "DejaVu Sans Mono", "weight": "bold" if style.bold else "normal"}
                axes.text(column, row + 0.8, character, color=colour, size=10, **font)
    across, up, colours = zip(*dots, strict=True)
    axes.scatter(across, up, s=4, color=colours, linewidths=0)
    return figure


if __name__ == "__main__":
    picture = draw(list(terminal_output().split("\n")))
    picture.savefig(DOCS / "images/explore.png", dpi=144, metadata={"Software": None})
