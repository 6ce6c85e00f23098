"""ccormine select"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.errors import OptionError
from ccormine.messages.phrases import counted, quoted
from ccormine.options import Reading, Selection, SetOptions, gather


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@shared.options(shared.output(), shared.option("target", required=True, help="What to explain."))
@shared.options("min_n", *shared.COLUMNS, "seed", *shared.READING, "threads")
def select(table: str, **keywords: Any) -> None:
    """Choose columns that together explain a target.

    Each step adds the column that raises Ccor2 with the target the most, until none adds more
    than chance would.

    \b
    Examples:
      ccormine select weather.csv --target humidity
      ccormine select patients.csv --target diagnosis --categories --exclude 'id*'
    """
    if len(keywords["target"]) > 1:
        raise OptionError("select takes one --target. Run it once for each.")
    destination = shared.destination_of(keywords)
    options, reading = gather(SetOptions, keywords), gather(Reading, keywords)
    selection = gather(Selection, keywords)

    from ccormine.output.files import write_frame
    from ccormine.sets.select import run_select
    from ccormine.tables.reading import read_table

    with Status(keywords["quiet"]) as status:
        steps = run_select(
            read_table(table, reading.for_selection(selection)),
            selection,
            options,
            status,
        )
        chosen = (
            f"Chose {counted(steps.height, 'column')}. No other" if steps.height else "No column"
        )
        status.conclude([f"{chosen} says more about {quoted(*keywords['target'])} than chance."])
    write_frame(steps.lazy(), destination)
