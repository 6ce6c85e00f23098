"""ccormine explore"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.command_line import reproducing_command
from ccormine.cli.help import Command
from ccormine.cli.pair import pair
from ccormine.cli.status import Status
from ccormine.options import TOP_FINDINGS, Request
from ccormine.output.destination import FIGURE_FORMATS, RANKING_FORMATS

FORMATS = (*RANKING_FORMATS, *FIGURE_FORMATS)
TOP_IN_A_TERMINAL = 10


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("other", type=shared.TABLE, required=False)
@shared.option("top", default_text=f"{TOP_IN_A_TERMINAL} in the table, else {TOP_FINDINGS}")
@shared.output(FORMATS)
@shared.option("target", help="Say what bears on this column, and how much. Repeatable.")
@shared.options("min_n", *shared.NAMED)
@shared.option("categories", help="Text columns take part, as they do by default.")
@shared.options("no_categories", "by", *shared.ROWS, "lags")
@shared.options("bandwidth", "seed", *shared.READING)
@shared.option("screen", default_text="in a long job")
@shared.options("threads", "checkpoint", shared.scheduler)
def explore(table: str, other: str | None, **keywords: Any) -> None:
    """Say and draw what is in TABLE, or what bears on a --target.

    It says what a row is and which columns repeat others. Then it lists what goes with what, the
    largest first, and what to check in the data. Text columns take part. Files have a row for each
    pair, with its sentence and the statistics behind it.

    \b
    Examples:
      ccormine explore data.csv
      ccormine explore data.csv --target price
      ccormine explore data.csv -o report.html
      ccormine explore data.csv -o top.png
    """
    destination = shared.destination_of(keywords, FORMATS)
    if keywords["top"] is None:
        keywords["top"] = TOP_IN_A_TERMINAL if destination.format == "table" else TOP_FINDINGS
    request = Request.of(table, other, keywords)

    from ccormine.output.findings import summary, write_findings
    from ccormine.pipeline.explore import run_explore

    with Status(keywords["quiet"]) as status:
        found = run_explore(request, status)
        found.scan.command = reproducing_command(click.get_current_context())
        status.conclude(summary(found, destination))
    pair_command = [] if other else reproducing_command(click.get_current_context(), pair)
    write_findings(found, destination, status, pair_command)
