"""ccormine compare"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.command_line import reproducing_command
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.option_checks import parse_tolerance
from ccormine.options import MIN_N_OF_A_SIDE, Request
from ccormine.output.destination import FIGURE_FORMATS, RANKING_FORMATS

FORMATS = (*RANKING_FORMATS, *FIGURE_FORMATS)
TOPS = {"table": 10, "html": 30, **dict.fromkeys(FIGURE_FORMATS, 6)}
LARGE_DIFFERENCE = 3  # the exit status


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("other", type=shared.TABLE, required=False)
@shared.option("by", help="Compare the groups of this column: of several, each with the rest.")
@shared.option(
    "top", default_text=f"{TOPS['table']} in the table, {TOPS['html']} in html, and else all"
)
@shared.option("fdr", default_text="0.05", help="Only differences with q at most Q.")
@shared.options("check", "tolerance", shared.output(FORMATS), "target")
@shared.option("min_n", default_text=str(MIN_N_OF_A_SIDE), help="Fewest rows on each side.")
@shared.options(*shared.NAMED, "no_categories", "series", "time", "unit", "independent")
@shared.option("on", help="Match the rows of --samples by this column.")
@shared.options("seed", *(name for name in shared.READING if name != "on"))
@shared.options("threads", "checkpoint", shared.scheduler)
def compare(table: str, other: str | None, **keywords: Any) -> None:
    """Say what differs between TABLE and OTHER, or between groups of TABLE.

    It is for two groups, or two samples that ought to be alike. It lists relations that differ in
    strength or shape, columns whose values or missing values differ, formulas that broke or
    changed, and repeated rows, with the largest first.

    \b
    Examples:
      ccormine compare train.csv test.csv --check
      ccormine compare data.csv --by sex -o differences.csv
    """
    destination = shared.destination_of(keywords, FORMATS)
    defaults = {"top": TOPS.get(destination.format, 0), "min_n": MIN_N_OF_A_SIDE}
    keywords |= {name: value for name, value in defaults.items() if keywords[name] is None}
    for text in keywords["tolerance"] or ():
        parse_tolerance(text)  # before any time is spent
    request, context = Request.of(table, other, keywords), click.get_current_context()

    from ccormine.output.comparison_text import failed_check
    from ccormine.output.differences import summary, write_differences
    from ccormine.pipeline.compare import run_compare

    with Status(keywords["quiet"]) as status:
        found = run_compare(request, keywords["tolerance"] or (), status)
        status.conclude(summary(found, destination))
    fails = keywords["check"] and bool(found.large)
    try:
        write_differences(
            found, destination, reproducing_command(context), request.options.seed, status
        )
    except BrokenPipeError:  # the status must not depend on how much was read
        if not fails:
            raise
    if fails:
        click.echo(failed_check(found), err=True)
        context.exit(LARGE_DIFFERENCE)
