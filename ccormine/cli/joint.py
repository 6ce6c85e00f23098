"""ccormine joint"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.options import Reading, SetOptions, check_sets, gather


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("columns", nargs=-1, required=True, metavar="COL...")
@shared.options(shared.output(), "versus", "min_n", "permutations", "seed")
@shared.options(*shared.READING, "threads")
def joint(table: str, columns: tuple[str, ...], versus: tuple[str, ...], **keywords: Any) -> None:
    """Score the dependence among columns, or between two sets.

    Without --versus the score is Ccor1, which any relation among the columns raises. With it the
    score is Ccor2, which ignores relations within a set.

    \b
    Examples:
      ccormine joint weather.csv temperature dew_point humidity
      ccormine joint weather.csv month hour --versus temperature
    """
    destination = shared.destination_of(keywords)
    options, reading = gather(SetOptions, keywords), gather(Reading, keywords)
    check_sets(columns, versus)

    from ccormine.output.files import write_frame
    from ccormine.sets.joint import run_joint
    from ccormine.tables.reading import read_table

    with Status(keywords["quiet"]) as status:
        result = run_joint(
            read_table(table, reading.needing(*columns, *versus, only=True)),
            columns,
            versus,
            options,
            status,
        )
    write_frame(result.lazy(), destination)
