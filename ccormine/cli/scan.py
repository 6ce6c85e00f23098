"""ccormine scan"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.command_line import reproducing_command
from ccormine.cli.explore import explore
from ccormine.cli.help import Command
from ccormine.cli.status import Status
from ccormine.errors import OptionError
from ccormine.option_declaration import Form
from ccormine.options import Request
from ccormine.output.destination import RANKING_FORMATS, Destination
from ccormine.version import __version__


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("other", type=shared.TABLE, required=False)
@shared.option("top", default_text="20 in the table, 50 in html, else all")
@shared.options(shared.output(RANKING_FORMATS), "plot", "target", "measures", "min_n")
@shared.options("fdr", "min_score", *shared.COLUMNS, "by", *shared.ROWS, "lags")
@shared.options("rank_by", "rho", *shared.SETTINGS, *shared.READING)
@shared.option("screen", form=Form.FLAG)
@shared.options("threads", "checkpoint", "shard", shared.scheduler)
@click.version_option(__version__, prog_name="ccormine", message="%(prog)s %(version)s")
def scan(table: str, other: str | None, **keywords: Any) -> None:
    """Rank the pairs of columns of TABLE by Ccor − |ρ|.

    With OTHER, a pair takes one column from each table. A table is a path, or - for standard
    input. --screen needs --top.

    \b
    Examples:
      ccormine scan data.csv --plot
      ccormine scan data.csv -o report.html
      ccormine scan data.csv --exclude 'id*' --min-n 30 -o pairs.csv
      ccormine scan data.csv --test broad --fdr 0.05
      ccormine scan genes.tsv proteins.tsv --transpose
      ccormine scan data.parquet --rank-by ccor --top 100 --format jsonl
    """
    tables = [table] if other is None else [table, other]
    if keywords["shard"]:
        destination = part_destination(keywords, tables)
    else:
        destination = shared.destination_of(keywords, tables, RANKING_FORMATS)
    request = Request.of(table, other, {**keywords, "top": destination.top(keywords["top"])})
    running = request.running

    from ccormine.mining.spill import Spill
    from ccormine.output.ranking import pictures_needed, write_ranking
    from ccormine.output.sentences import hints
    from ccormine.output.summary import strongest_hint, summary
    from ccormine.pipeline.hints import buried_findings, buries_strongest, scan_task, strongest_pair
    from ccormine.pipeline.scan import load_job, run_scan

    pictures = pictures_needed(destination.format, request.filters.top, keywords["plot"])
    captions = destination.format in ("html", "part")
    with Status(keywords["quiet"]) as status:
        job = load_job(request, status)
        wants_hints = destination.format == "table" and not keywords["quiet"]
        # A checkpoint holds the plain ranking, so that any output can resume it.
        is_plain = (keywords["top"], keywords["fdr"], running.checkpoint) != (None, None, None)
        hides_noise = destination.format == "table" and destination.is_terminal and not is_plain
        task = scan_task(job, request, wants_hints, hides_noise)
        with run_scan(
            job, request, status, pictures, Spill(running.checkpoint), task, captions
        ) as result:
            result.command = reproducing_command(click.get_current_context())
            status.conclude(summary(result, running.shard))
            if running.shard:
                from ccormine.jobs.shards import write_part

                with destination.open() as file:
                    write_part(file, result, running.shard, keywords["top"])
            else:
                write_ranking(result, destination, keywords["plot"])
            command = reproducing_command(click.get_current_context(), explore)
            if buries_strongest(request) and not running.shard:
                status.conclude(strongest_hint(result, strongest_pair(result), command))
            elif wants_hints:
                status.conclude(hints(buried_findings(result, job), job.subject, command))


def part_destination(keywords: dict[str, Any], tables: list[str]) -> Destination:
    if keywords["output"] in (None, "-"):
        raise OptionError("--shard writes a part for `ccormine merge`. Name its file with -o.")
    if keywords["format"] or keywords["plot"]:
        raise OptionError(
            "a part has a format of its own. Give --format or --plot to `ccormine merge`."
        )
    return shared.destination_of({**keywords, "format": "part"}, tables)
