"""What `explore` found, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.findings.exploration import Exploration
from ccormine.findings.plot_spec import plot_spec_of
from ccormine.messages.observer import Observer
from ccormine.output.commentary import advice, sentence_of, target_heading, verdict
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.summary import extent, screening
from ccormine.output.text import title_of


def summary(exploration: Exploration, destination: Destination) -> Iterator[str]:
    yield extent(exploration.scan)
    yield from screening(exploration.scan, exploration.rows)
    if destination.format != "table" or destination.path:  # otherwise the result itself says it
        yield verdict(exploration)
    yield from advice(exploration)
    is_file = destination.format not in ("table", "html", *FIGURE_FORMATS)
    if is_file and (exploration.lines or exploration.rules.rules):
        yield "`rank` orders the list. Rows without one are folded pairs, checks and rules."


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
        (f"{line.rank}. {sentence_of(exploration, line)}", plot_spec_of(line.finding))
        for line in exploration.listed[:MOST_PANELS]
    ]
    remarks = [target_heading(exploration, summary) for summary in exploration.targets[:1]]
    remarks += [verdict(exploration)] * (not told)
    title = ": ".join(filter(None, [title_of(exploration.scan.subject.name), " ".join(remarks)]))
    save_findings_figure(told, title, destination, observer)
