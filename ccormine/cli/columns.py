"""ccormine columns"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.options import Request


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@shared.options(shared.output(), *shared.COLUMNS, *shared.READING)
def columns(table: str, **keywords: Any) -> None:
    """Show how TABLE was read, and what became of each column.

    \b
    Examples:
      ccormine columns data.csv
      ccormine columns export.txt --delimiter tab --decimal , --skip-rows 3
    """
    destination = shared.destination_of(keywords)
    request = Request.of(table, None, keywords)

    from ccormine.output.files import write_frame
    from ccormine.pipeline.columns import run_columns

    write_frame(run_columns(request, Status(keywords["quiet"])).lazy(), destination)
