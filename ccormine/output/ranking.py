"""A finished scan, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.mining.fdr import NOISE_LEVEL
from ccormine.mining.result import Result
from ccormine.output.destination import Destination
from ccormine.output.files import write_frame
from ccormine.phrases import counted


def summary(result: Result, shard: tuple[int, int] | None = None) -> Iterator[str]:
    subject = result.subject
    groups = f" in {counted(len(subject.groups), 'group')}" if subject.groups else ""
    yield (
        f"{counted(subject.rows, 'row')}{groups}, {counted(len(subject.names), 'column')} scanned, "
        f"{counted(result.ranking.tally.scored, 'pair')} scored."
    )
    if shard:
        yield "That is shard {} of {}. `ccormine merge` joins the parts.".format(*shard)
    elif findings := result.ranking.findings():
        verb = "stands" if findings == 1 else "stand"
        yield f"{counted(findings, 'pair')} {verb} out from noise (q ≤ {NOISE_LEVEL})."
    else:
        yield f"Nothing stands out from noise: no pair has q ≤ {NOISE_LEVEL}."


def write_ranking(result: Result, destination: Destination) -> None:
    if destination.format != "table":
        write_frame(result.frame(), destination)
        return
    from ccormine.output.ranking_table import print_ranking
    from ccormine.output.terminal import console_for

    with console_for(destination) as console:
        print_ranking(result.frame().collect(), console)
