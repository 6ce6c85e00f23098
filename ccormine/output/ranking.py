"""A finished scan, in the format that was asked for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ccormine.errors import OptionError
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import MOST_PICTURES
from ccormine.mining.result import Result
from ccormine.output.destination import DEFAULT_TOP, FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame, write_text
from ccormine.output.listing import listing_of
from ccormine.output.summary import summary
from ccormine.output.text import printable
from ccormine.pipeline.scan import Display

if TYPE_CHECKING:
    from rich.console import Console

MOST_PLOTS, MOST_PANELS = 12, 100
HIGHLIGHTS = {"table": 13, "html": DEFAULT_TOP["html"]}  # 13 pairs fill a screen


class Wishes(NamedTuple):
    """What the command line adds to a result."""

    plot: bool = False
    quiet: bool = False
    all_measures: bool = False  # or else a screen leaves out Pearson's r
    pair_command: Sequence[str] = ()  # to which two names can be added
    target_command: Sequence[str] = ()


def display_for(destination: Destination, test: str, top: int, plot: bool, folds: bool) -> Display:
    """With `folds`, a person is shown highlights. A part has what its report would need."""
    form, is_for_a_person = destination.format, destination.is_for_a_person(test)
    if form in FIGURE_FORMATS and not 0 < top <= MOST_PANELS:
        raise OptionError(
            f"a figure holds 1 to {MOST_PANELS} pairs. Give such a --top, or -o x.html."
        )
    if is_for_a_person or form in ("part", *FIGURE_FORMATS):
        pictures = min(
            top or (DEFAULT_TOP["html"] if form == "part" else MOST_PICTURES), MOST_PICTURES
        )
    else:
        pictures = min(top or MOST_PLOTS, MOST_PLOTS) * plot
    return Display(
        pictures,
        highlights=HIGHLIGHTS[form] if folds else 0,
        has_buried=form == "table",
        has_captions=form in ("html", "part"),
        marks_chance=form in ("table", "html", *FIGURE_FORMATS),
        is_streamed=form in ("csv", "tsv", "jsonl") and destination.is_pipe and not plot,
    )


def write_ranking(
    result: Result, destination: Destination, observer: Observer, wishes: Wishes
) -> None:
    is_screen = destination.format == "table" and destination.is_for_a_person(result.options.test)
    observer.conclude([] if is_screen else summary(result))  # a screen has its own
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for

        with console_for(destination) as console:
            if is_screen:
                from ccormine.output.terminal.screen import print_screen

                print_screen(result, console, wishes)
            else:
                from ccormine.output.terminal.ranking_table import print_ranking

                print_ranking(result.frame().collect(), console, result.options.test)
            if wishes.plot:
                plot_leaders(result, console)
        return
    if destination.format == "html":
        from ccormine.output.report.ranking import ranking_page

        destination.write(ranking_page(result))
    elif destination.format in FIGURE_FORMATS:
        from ccormine.output.drawing import save
        from ccormine.output.ranking_figure import ranking_figure

        save(ranking_figure(result, None if destination.format == "svg" else observer), destination)
    elif result.finishing is not None:
        write_text(map(result.named, result.finishing), destination)
    else:
        write_frame(result.frame(), destination)
    if wishes.plot:
        from ccormine.output.terminal.console import console_beside

        with console_beside(destination) as console:
            plot_leaders(result, console)


def plot_leaders(result: Result, console: "Console") -> None:
    from ccormine.output.terminal.plots import print_gallery

    titled = []
    for pair in listing_of(result, MOST_PLOTS).pairs[:MOST_PLOTS]:
        rank = f"{pair.rank}: " if pair.rank else ""
        group = "" if pair.group is None else f" {printable(pair.group)}"
        if pair.picture:
            titled.append((f"{rank}ccor {pair.numbers['ccor']:.2f}{group}", pair.picture))
    print_gallery(titled, console)
