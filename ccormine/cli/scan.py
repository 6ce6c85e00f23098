"""ccormine scan"""

from typing import Any

import click

from ccormine import __version__
from ccormine.cli import shared_options as shared
from ccormine.cli.status import Status
from ccormine.options import Filters, Reading, Running, ScoreOptions, Selection

DEFAULT_TOP = {"table": 20}


@click.command()
@click.argument("table", type=shared.TABLE)
@shared.min_n_option()
@click.option(
    "--top",
    type=int,
    metavar="N",
    help="Only the first N pairs; 0 for all.  [default: 20 in the table, otherwise all]",
)
@click.option("--min-score", type=float, metavar="S", help="Only pairs that score at least S.")
@shared.column_options
@shared.scoring_options
@shared.input_options
@shared.output_options()
@shared.threads_option
@click.version_option(__version__, prog_name="ccormine", message="%(prog)s %(version)s")
def scan(table: str, **given: Any) -> None:
    """Rank the pairs of columns of TABLE by Ccor − |ρ|.

    \b
    Examples:
      ccormine scan data.csv
      ccormine scan data.csv --exclude 'id*' --min-n 30 -o pairs.csv
      ccormine scan data.parquet --rank-by ccor --top 100 --format jsonl
    """
    destination = shared.destination_of(given, [table])
    if given["top"] is None:
        given["top"] = DEFAULT_TOP.get(destination.format, 0)
    selection, options = shared.gather(Selection, given), shared.gather(ScoreOptions, given)
    filters, running = shared.gather(Filters, given), shared.gather(Running, given)
    reading = shared.gather(Reading, given)

    from ccormine.jobs.scan import run_scan
    from ccormine.output.ranking import summary, write_ranking
    from ccormine.tables.reading import read_table

    with Status(given["quiet"]) as status:
        result = run_scan(read_table(table, reading), selection, options, filters, running, status)
        status.clear()
        for line in summary(result):
            status.note(line)
        write_ranking(result, destination)
