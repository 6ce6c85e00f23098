"""ccormine columns"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.status import Status
from ccormine.options import Reading, gather
from ccormine.phrases import counted


@click.command()
@click.argument("table", type=shared.TABLE)
@shared.column_options
@shared.input_options
@shared.output_options()
def columns(table: str, **given: Any) -> None:
    """Show how TABLE was read, and what became of each column.

    \b
    Examples:
      ccormine columns data.csv
      ccormine columns export.txt --delimiter tab --decimal , --skip-rows 3
    """
    destination = shared.destination_of(given, [table])
    reading = gather(Reading, given)

    from ccormine.output.files import write_frame
    from ccormine.tables.cells.categories import admit_categories
    from ccormine.tables.description import describe_columns
    from ccormine.tables.reading import read_table
    from ccormine.tables.selection import report_reading, wanted_names

    status = Status(given["quiet"])
    read = read_table(table, reading)
    shape = f"{counted(read.height, 'row')}, {counted(len(read.columns), 'column')}"
    status.note(f"{read.name}: {', '.join(read.detected)}; {shape}.")
    report_reading(read, [], status)
    wanted = wanted_names(read.names, given["include"], given["exclude"])
    if given["categories"]:
        admit_categories(read, wanted)
    write_frame(describe_columns(read, wanted).lazy(), destination)
