"""ccormine pair"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.status import Status
from ccormine.options import Filters, Reading, Running, ScoreOptions
from ccormine.output.destination import FIGURE_FORMATS, TABLE_FORMATS

FORMATS = (*TABLE_FORMATS, *FIGURE_FORMATS)


@click.command()
@click.argument("table", type=shared.TABLE)
@click.argument("x")
@click.argument("y")
@shared.min_n_option()
@shared.scoring_options
@shared.input_options
@shared.output_options(FORMATS)
def pair(table: str, x: str, y: str, **given: Any) -> None:
    """Score and plot the columns X and Y of TABLE.

    \b
    Examples:
      ccormine pair weather.csv month temperature
      ccormine pair weather.csv month temperature -o figure.pdf
    """
    destination = shared.destination_of(given, [table], FORMATS)
    options, reading = shared.gather(ScoreOptions, given), shared.gather(Reading, given)

    from ccormine.jobs.running import run_scan
    from ccormine.output.pair import write_pair
    from ccormine.pipeline.pair import pair_job, study_pair
    from ccormine.tables.reading import read_table

    with Status(given["quiet"]) as status:
        job = pair_job(read_table(table, reading), x, y, options.min_n, status)
        with run_scan(job, options, Filters(), Running(threads=1), status) as result:
            study = study_pair(job, result.frame().collect(), options)
        status.clear()
        write_pair(study, destination, status)
