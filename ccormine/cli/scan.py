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
@click.argument("other", type=shared.TABLE, required=False)
@shared.min_n_option()
@click.option(
    "--top",
    type=int,
    metavar="N",
    help="Only the first N pairs; 0 for all.  [default: 20 in the table, otherwise all]",
)
@click.option("--min-score", type=float, metavar="S", help="Only pairs that score at least S.")
@shared.fdr_option
@click.option(
    "--target", multiple=True, metavar="COL", help="Only pairs with this column. Repeatable."
)
@click.option("--on", metavar="KEY", help="Match the rows of TABLE and OTHER by this column.")
@click.option("--by", metavar="COL", help="Scan within each group, into one ranking.")
@shared.column_options
@shared.scoring_options
@shared.input_options
@shared.output_options()
@shared.threads_option
@click.version_option(__version__, prog_name="ccormine", message="%(prog)s %(version)s")
def scan(table: str, other: str | None, **given: Any) -> None:
    """Rank the pairs of columns of TABLE by Ccor − |ρ|.

    With OTHER, a pair takes one column from each table. A table is a path, or - for standard
    input.

    \b
    Examples:
      ccormine scan data.csv
      ccormine scan data.csv --exclude 'id*' --min-n 30 -o pairs.csv
      ccormine scan data.csv --target price --fdr 0.05
      ccormine scan genes.tsv proteins.tsv --transpose
      ccormine scan data.parquet --rank-by ccor --top 100 --format jsonl
    """
    destination = shared.destination_of(given, [table] if other is None else [table, other])
    if given["top"] is None:
        given["top"] = DEFAULT_TOP.get(destination.format, 0)
    selection, options = shared.gather(Selection, given), shared.gather(ScoreOptions, given)
    filters, running = shared.gather(Filters, given), shared.gather(Running, given)
    reading = shared.gather(Reading, given)

    from ccormine.jobs.scan import run_scan
    from ccormine.output.ranking import summary, write_ranking
    from ccormine.tables.reading import read_tables

    with Status(given["quiet"]) as status:
        read = read_tables(table, other, reading, selection, status)
        result = run_scan(read, selection, options, filters, running, status)
        status.clear()
        for line in summary(result):
            status.note(line)
        write_ranking(result, destination)
