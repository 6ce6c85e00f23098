"""What `compare` found, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.comparison.difference import Comparison
from ccormine.messages.observer import Observer
from ccormine.output.comparison_text import extent, verdict
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame


def summary(comparison: Comparison, destination: Destination) -> Iterator[str]:
    yield extent(comparison)
    if destination.format != "table" or destination.path:  # otherwise the result itself says it
        yield verdict(comparison)


def write_differences(
    comparison: Comparison,
    destination: Destination,
    command: list[str],
    seed: int,
    observer: Observer,
) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for
        from ccormine.output.terminal.differences import print_differences

        with console_for(destination) as console:
            print_differences(comparison, console)
    elif destination.format == "html":
        from ccormine.output.report.differences import differences_page

        destination.write(differences_page(comparison, command, seed))
    elif destination.format in FIGURE_FORMATS:
        write_figure(comparison, destination, observer)
    else:
        write_frame(comparison.frame().lazy(), destination)


def write_figure(comparison: Comparison, destination: Destination, observer: Observer) -> None:
    from ccormine.output.panels import save_findings_figure

    told = [
        (difference.text, difference.spec)
        for difference in comparison.differences
        if difference.spec
    ]
    undrawn = [difference.text for difference in comparison.differences if not difference.spec]
    title = " ".join([extent(comparison), *undrawn, *[verdict(comparison)] * (not told)])
    save_findings_figure(told, title, destination, observer)
