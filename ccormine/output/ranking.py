"""A finished scan, in the format that was asked for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.pictures import MOST_PICTURES, key_of
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.options import ScoreOptions
from ccormine.output.destination import DEFAULT_TOP, Destination
from ccormine.output.files import write_frame
from ccormine.output.text import printable
from ccormine.phrases import counted

if TYPE_CHECKING:
    from rich.console import Console

MOST_PLOTS = 12


def extent(result: Result) -> str:
    subject = result.subject
    groups = f" in {counted(len(subject.groups), 'group')}" if subject.groups else ""
    given = f", given {', '.join(result.options.given)}" if result.options.given else ""
    return printable(
        f"{counted(subject.rows, 'row')}{groups}, {counted(len(subject.names), 'column')} scanned, "
        f"{counted(result.ranking.tally.scored, 'pair')} scored{given}."
    )


def summary(result: Result, shard: tuple[int, int] | None = None) -> Iterator[str]:
    yield extent(result)
    if shard:
        yield "That is shard {} of {}. `ccormine merge` joins the parts.".format(*shard)
    else:
        yield from screening(result)
        yield verdict(result)
    if result.options.has_dependent_rows or result.options.test == "broad":
        yield basis(result.options)


def screening(result: Result, shown: Rows | None = None) -> Iterator[str]:
    """What --screen left out, if anything."""
    if passed_over := result.ranking.tally.passed_over:
        rows = result.ranking.passing(result.ranking.rows()) if shown is None else shown
        share = result.share_missed(rows)
        missed = f"roughly {max(share, 0.01):.0%}" if share else "little or none"
        yield (
            f"The screen passed over {counted(passed_over, 'pair')}. By a random sample of those, "
            f"it missed {missed} of the full result."
        )


def verdict(result: Result) -> str:
    findings = result.ranking.standing_out()
    if not findings:
        pair = "pair that was scored" if result.ranking.tally.passed_over else "pair"
        return f"Nothing stands out from noise: no {pair} has q ≤ {NOISE_LEVEL}."
    if result.doubts:
        return f"p and q cannot tell what is noise here, since {' and '.join(result.doubts)}."
    verb = "stands" if findings == 1 else "stand"
    least = "At least " if result.ranking.tally.passed_over else ""
    return f"{least}{counted(findings, 'pair')} {verb} out from noise (q ≤ {NOISE_LEVEL})."


def basis(options: ScoreOptions) -> str:
    """What p and q compare with."""
    if options.unit is not None:
        return f"p and q allow for repeated measurements of each {printable(options.unit)}."
    if options.is_timed:
        return "p and q allow for each column's memory over time."
    if options.test == "broad":
        return "p and q are those of the broad test, which assumes independent rows."
    return "p and q assume independent rows."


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
