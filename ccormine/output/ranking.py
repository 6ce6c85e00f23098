"""A finished scan, in the format that was asked for."""

from typing import TYPE_CHECKING

from ccormine.mining.pictures import MOST_PICTURES, key_of
from ccormine.mining.result import Result
from ccormine.output.destination import DEFAULT_TOP, Destination
from ccormine.output.files import write_frame
from ccormine.output.text import printable

if TYPE_CHECKING:
    from rich.console import Console

MOST_PLOTS = 12


def pictures_needed(form: str, top: int, plot: bool) -> int:
    """A part has those of the report that it may become."""
    if form in ("html", "part"):
        return min(top or (DEFAULT_TOP["html"] if form == "part" else MOST_PICTURES), MOST_PICTURES)
    return min(top or MOST_PLOTS, MOST_PLOTS) if plot else 0


def write_ranking(result: Result, destination: Destination, plot: bool) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for
        from ccormine.output.terminal.ranking_table import print_ranking

        with console_for(destination) as console:
            print_ranking(result.frame().collect(), console, result.options.test)
            if plot:
                plot_leaders(result, console)
        return
    if destination.format == "html":
        from ccormine.output.report.ranking import ranking_page

        destination.write(ranking_page(result))
    else:
        write_frame(result.frame(), destination)
    if plot:
        from ccormine.output.terminal.console import console_beside

        with console_beside(destination) as console:
            plot_leaders(result, console)


def plot_leaders(result: Result, console: "Console") -> None:
    from ccormine.output.terminal.plots import print_gallery

    titled = []
    for rank, row in enumerate(result.ranking.leaders(MOST_PLOTS), 1):
        group = (
            f" {printable(result.subject.groups[row['group']])}" if result.subject.groups else ""
        )
        titled.append((f"{rank}: ccor {row['ccor']:.2f}{group}", result.pictures[key_of(row)]))
    print_gallery(titled, console)
