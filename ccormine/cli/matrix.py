"""ccormine matrix"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.options import Request, check_matrix_measure
from ccormine.output.destination import FIGURE_FORMATS, TABLE_FORMATS

FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS)


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@shared.options(shared.output(FORMATS), "measure", "min_n", *shared.COLUMNS, *shared.ROWS)
@shared.options(*shared.SETTINGS, *shared.READING, "threads")
def matrix(table: str, measure: str, **keywords: Any) -> None:
    """Give one measure of every pair as a square table, or as a heat map.

    The heat map puts related columns together, with the measure below the diagonal and |ρ| above.
    Cells that are within noise are faded.

    \b
    Examples:
      ccormine matrix data.csv -o matrix.png
      ccormine matrix data.csv --measure dcor --given age -o matrix.csv
      ccormine matrix data.csv --measure q --test broad
    """
    destination = shared.destination_of(keywords, FORMATS)
    request = Request.of(table, None, keywords)
    check_matrix_measure(measure)

    from ccormine.output.matrix import MOST_DRAWN, write_matrix
    from ccormine.output.summary import extent
    from ccormine.pipeline.matrix import run_matrix

    most = MOST_DRAWN.get(destination.format, 0)
    with Status(keywords["quiet"]) as status:
        square = run_matrix(request, measure, status, most, destination.format in FIGURE_FORMATS)
        status.conclude([extent(square.scan)])
        write_matrix(square, destination, status)
