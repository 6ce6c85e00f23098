"""ccormine scan"""

from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.command_line import reproducing_command, was_given
from ccormine.cli.explore import explore
from ccormine.cli.help import Command
from ccormine.cli.pair import pair
from ccormine.cli.run_record import current_record
from ccormine.cli.status import Status
from ccormine.errors import OptionError
from ccormine.option_declaration import Form
from ccormine.options import TESTED_RANKINGS, Request, help_of
from ccormine.output.destination import FIGURE_FORMATS, SCAN_FORMATS, Destination
from ccormine.version import __version__


@click.command(cls=Command)
@click.argument("table", type=shared.TABLE)
@click.argument("other", type=shared.TABLE, required=False)
@shared.option("top", default_text="a screenful, 50 in html, 12 in a figure, else all")
@shared.options(shared.output(SCAN_FORMATS), "plot", "target", "measures", "min_n")
@shared.options("fdr", "min_score", *shared.COLUMNS, "pairs", "by", *shared.ROWS, "lags")
@shared.options("rank_by", "rho", *shared.SETTINGS, *shared.READING)
@shared.option("screen", form=Form.FLAG, help=f"{help_of('screen')} It needs --top.")
@shared.options("threads", "checkpoint", "shard", shared.scheduler, "dry_run")
@click.version_option(__version__, prog_name="ccormine", message="%(prog)s %(version)s")
def scan(table: str, other: str | None, **keywords: Any) -> None:
    """Rank the pairs of columns of TABLE by Ccor − |ρ|.

    A table is a path, or - for standard input. With OTHER, a pair takes one column from each.

    \b
    Examples:
      ccormine scan data.csv
      ccormine scan data.csv -o report.html
      ccormine scan data.csv --test score --fdr 0.05 -o pairs.csv
      ccormine scan genes.tsv proteins.tsv --transpose --top 100
    """
    if keywords["shard"]:
        destination = part_destination(keywords)
    else:
        destination = shared.destination_of(keywords, SCAN_FORMATS)
    context, is_plain = click.get_current_context(), keywords["top"] is None
    # A checkpoint holds the plain ranking by Ccor's test, so that any output can resume it.
    is_for_a_person = destination.is_for_a_person(keywords["test"]) and not keywords["checkpoint"]
    is_figure = destination.format in FIGURE_FORMATS and not keywords["checkpoint"]
    is_shown = is_for_a_person or is_figure
    if is_shown and not was_given(context, "test") and suits_score_test(keywords):
        keywords["test"] = "score"
    request = Request.of(table, other, {**keywords, "top": destination.top(keywords["top"])})
    running = request.running
    current_record().options |= {"top": request.filters.top, "test": request.options.test}

    from ccormine.mining.spill import Spill
    from ccormine.mining.strongest import TargetTask, strongest_pair
    from ccormine.output.ranking import Wishes, display_for, write_ranking
    from ccormine.output.summary import strongest_hint
    from ccormine.pipeline.scan import load_job, run_scan

    options, folds = request.options, is_plain and is_for_a_person
    display = display_for(destination, options.test, request.filters.top, keywords["plot"], folds)
    buries_strongest = bool(request.selection.target) and options.subtracts_rho
    task = (
        TargetTask(options, options.shown_measures, request.filters) if buries_strongest else None
    )
    target_command = reproducing_command(context, explore) if buries_strongest else []
    with Status(keywords["quiet"]) as status:
        job = load_job(request, status)
        if keywords["dry_run"]:
            from ccormine.cli.dry_run import report_estimate

            report_estimate(job, request, destination.format, display, status)
            return
        with run_scan(job, request, status, display, Spill(running.checkpoint), task) as result:
            result.command = reproducing_command(context)
            if running.shard:
                from ccormine.jobs.shards import write_part
                from ccormine.output.summary import summary

                status.conclude(summary(result, running.shard))
                with destination.open() as file:
                    write_part(file, result, running.shard, keywords["top"], destination.describe())
                return
            wishes = Wishes(
                keywords["plot"],
                keywords["quiet"],
                all_measures=was_given(context, "measures"),
                pair_command=[] if other or keywords["by"] else reproducing_command(context, pair),
                target_command=target_command if display.highlights else [],
            )
            write_ranking(result, destination, status, wishes)
            if buries_strongest and not display.highlights:
                status.conclude(strongest_hint(result, strongest_pair(result), target_command))


def suits_score_test(keywords: dict[str, Any]) -> bool:
    """With --lags the question is what follows what, however plainly."""
    return keywords["rank_by"] in TESTED_RANKINGS and not keywords["lags"]


def part_destination(keywords: dict[str, Any]) -> Destination:
    if keywords["dry_run"] and not keywords["output"]:
        return Destination(None, "part")
    if keywords["output"] in (None, "-"):
        raise OptionError("--shard writes a part for `ccormine merge`. Name its file with -o.")
    if keywords["format"] or keywords["plot"]:
        raise OptionError(
            "a part has a format of its own. Give --format or --plot to `ccormine merge`."
        )
    return shared.destination_of({**keywords, "format": "part"})
