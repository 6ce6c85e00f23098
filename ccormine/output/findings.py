"""What `explore` found, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.findings.exploration import Exploration
from ccormine.output.destination import Destination
from ccormine.output.files import write_frame
from ccormine.output.sentences import advice, verdict
from ccormine.output.summary import extent, screening


def summary(exploration: Exploration, destination: Destination) -> Iterator[str]:
    yield extent(exploration.scan)
    yield from screening(exploration.scan, exploration.rows)
    if destination.format != "table" or destination.path:  # otherwise the result itself says it
        yield verdict(exploration)
    yield from advice(exploration)
    is_file = destination.format not in ("table", "html")
    if is_file and (exploration.asides or exploration.rules.rules):
        yield "Rows with no number in `finding` are main relations, checks and rules: see `aside`."


def write_findings(exploration: Exploration, destination: Destination) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for
        from ccormine.output.terminal.findings import print_findings

        with console_for(destination) as console:
            print_findings(exploration, console)
    elif destination.format == "html":
        from ccormine.output.report.findings import findings_page

        destination.write(findings_page(exploration))
    else:
        write_frame(exploration.frame().lazy(), destination)
