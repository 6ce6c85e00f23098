"""ccormine merge"""

import glob
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.run_record import current_record
from ccormine.cli.status import Status
from ccormine.options import Filters
from ccormine.output.destination import SCAN_FORMATS


@click.command(cls=Command)
@click.argument(
    "parts", nargs=-1, required=True, type=click.Path(readable=False), metavar="PART..."
)
@shared.option("top", default_text="as in the scan", help="Only the first N pairs.")
@shared.options(shared.output(SCAN_FORMATS), "plot")
def merge(parts: tuple[str, ...], top: int | None, **keywords: Any) -> None:
    """Join the parts of a sharded scan into the result of the whole.

    \b
    Example:
      ccormine scan data.csv --top 1000 --shard 1/2 -o 1.part
      ccormine scan data.csv --top 1000 --shard 2/2 -o 2.part
      ccormine merge 1.part 2.part -o pairs.csv
    """
    if os.name == "nt":  # whose shells leave *.part to the program
        parts = tuple(path for part in parts for path in sorted(glob.glob(part)) or [part])  # noqa: PTH207
        current_record().inputs = list(parts)
    destination = shared.destination_of(keywords, SCAN_FORMATS)
    Filters(top or 0)

    from ccormine.jobs.shards import merge_parts, read_parts, record_of_job, restore_pictures
    from ccormine.mining.chance_at_the_head import warn_of_chance
    from ccormine.mining.spill import Spill
    from ccormine.output.ranking import Wishes, display_for, write_ranking

    found = read_parts([Path(part) for part in parts])
    top = destination.top(found[0].header["top"] if top is None else top)
    with Status(keywords["quiet"]) as status:
        display = display_for(destination, found[0].options.test, top, keywords["plot"], False)
        result = merge_parts(found, top, Spill(), status)
        destination = replace(destination, describe=lambda: record_of_job(found, result))
        warn_of_chance(result, status, display.marks_chance)
        if count := display.pictures:
            restore_pictures(found, result, count)
        write_ranking(result, destination, status, Wishes(keywords["plot"], keywords["quiet"]))
