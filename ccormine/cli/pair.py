"""ccormine pair"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.options import Request
from ccormine.output.destination import FIGURE_FORMATS, TABLE_FORMATS

FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS)


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("x")
@click.argument("y")
@shared.options(shared.output(FORMATS), "measures", "split_by", "min_n", *shared.ROWS, "lags")
@shared.options("rank_by", "rho", *shared.SETTINGS, *shared.READING)
def pair(table: str, x: str, y: str, **keywords: Any) -> None:
    """Score and plot the columns X and Y of TABLE.

    \b
    Examples:
      ccormine pair weather.csv month temperature
      ccormine pair weather.csv month temperature -o figure.pdf
    """
    destination = shared.destination_of(keywords, FORMATS)
    request = Request.of(table, None, {**keywords, "threads": 1})

    from ccormine.output.pair import write_pair
    from ccormine.pipeline.pair import run_pair

    with Status(keywords["quiet"]) as status:
        study = run_pair(request, x, y, status, keywords["split_by"])
        status.clear()
        write_pair(study, destination, status)
