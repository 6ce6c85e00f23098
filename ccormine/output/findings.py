"""What `explore` found, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.findings.exploration import Exploration
from ccormine.findings.sketch import sketch_of
from ccormine.messages.observer import Observer
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.sentences import advice, drawn_first, sentence_of, verdict
from ccormine.output.summary import extent, screening
from ccormine.output.text import title_of


def summary(exploration: Exploration, destination: Destination) -> Iterator[str]:
    yield extent(exploration.scan)
    yield from screening(exploration.scan, exploration.rows)
    if destination.format != "table" or destination.path:  # otherwise the result itself says it
        yield verdict(exploration)
    yield from advice(exploration)
    is_file = destination.format not in ("table", "html", *FIGURE_FORMATS)
    if is_file and (exploration.asides or exploration.rules.rules):
        yield "Rows with no number in `finding` are main relations, checks and rules: see `aside`."


def write_findings(
    exploration: Exploration, destination: Destination, observer: Observer, pair_command: list[str]
) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for
        from ccormine.output.terminal.findings import print_findings

        with console_for(destination) as console:
            print_findings(exploration, console)
    elif destination.format == "html":
        from ccormine.output.report.findings import findings_page

        destination.write(findings_page(exploration, pair_command))
    elif destination.format in FIGURE_FORMATS:
        write_figure(exploration, destination, observer)
    else:
        write_frame(exploration.frame().lazy(), destination)


def write_figure(exploration: Exploration, destination: Destination, observer: Observer) -> None:
    from ccormine.output.panels import MOST_PANELS, save_findings_figure

    told = [
        (f"{n}. " * (not own.aside) + sentence_of(exploration, own), sketch_of(own.leader))
        for n, own in enumerate(drawn_first(exploration)[:MOST_PANELS], 1)
    ]
    remarks = [summary.headline for summary in exploration.targets[:1]]
    remarks += [verdict(exploration)] * (not told)
    title = ": ".join(filter(None, [title_of(exploration.scan.subject.name), " ".join(remarks)]))
    save_findings_figure(told, title, destination, observer)
