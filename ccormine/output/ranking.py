"""A finished scan, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.mining.result import Result
from ccormine.output.destination import Destination
from ccormine.output.files import write_frame
from ccormine.phrases import counted


def summary(result: Result) -> Iterator[str]:
    subject = result.subject
    yield (
        f"{counted(subject.rows, 'row')}, {counted(len(subject.names), 'column')} scanned, "
        f"{counted(result.ranking.tally.scored, 'pair')} scored."
    )


def write_ranking(result: Result, destination: Destination) -> None:
    if destination.format != "table":
        write_frame(result.frame(), destination)
        return
    from ccormine.output.terminal import console_for, print_ranking

    with console_for(destination) as console:
        print_ranking(result.frame().collect(), console)
