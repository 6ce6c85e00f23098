"""One pair in values and in ranks, side by side where they fit."""

from rich.console import Console
from rich.text import Text

from ccormine.findings.sketch import Sketch
from ccormine.output.plot import rank_plot, value_plot
from ccormine.output.terminal.console import has_colour
from ccormine.output.terminal.scatter import legend, lines_of, margin_of

NARROWEST, WIDEST = 24, 56  # characters


def print_values_and_ranks(sketch: Sketch, console: Console) -> None:
    plots = {"values": (values := value_plot(sketch)), "ranks": rank_plot(sketch)}
    frames = sum(map(margin_of, plots.values())) + 6
    width = min(max((console.width - frames) // 2, NARROWEST), WIDEST)
    left, right = (
        lines_of(plot, width, width // 2, has_colour(console), title)
        for title, plot in plots.items()
    )
    console.print()
    if 2 * width + frames <= console.width:
        left, right = [Text("  ").join(both) for both in zip(left, right, strict=True)], []
    for line in left + right:
        line.rstrip()
        console.print(line, soft_wrap=True)
    console.print(Text(f"→ {values.x.label}\n↑ {values.y.label}"))
    if values.marker:
        console.print(legend(values.marker, has_colour(console)))
    if values.notes:
        console.print(" ".join(values.notes), style="dim")
