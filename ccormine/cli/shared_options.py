"""Options that several commands take."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from ccormine.measures.registry import DEFAULT_MEASURES
from ccormine.messages.spelling import flag
from ccormine.option_help import help_of
from ccormine.options import RHOS, TESTS, ScoreOptions, split_names
from ccormine.output.destination import TABLE_FORMATS, Destination, choose_destination

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

TABLE = click.Path(allow_dash=True, readable=False)


def option(*spellings: str, default_text: str = "", **settings: Any) -> Decorator:
    """An option that Python has too, with the help that both share."""
    keyword = spellings[-1].removeprefix("--").split("/")[0].replace("-", "_")
    text = help_of(keyword, flag) + " Repeatable." * settings.get("multiple", False)
    text += f"  [default: {default_text}]" * bool(default_text)
    has_default = settings.get("default") is not None
    return click.option(*spellings, help=text, show_default=has_default, **settings)


def together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def destination_of(
    keywords: dict[str, Any], inputs: Sequence[str], formats: Sequence[str] = TABLE_FORMATS
) -> Destination:
    wanted = keywords["format"] or (
        "table" if keywords.get("plot") and not keywords["output"] else None
    )
    inputs = [*inputs, *filter(None, [keywords.get("samples")])]
    return choose_destination(
        keywords["output"], wanted, inputs, formats, keywords["verbatim_names"]
    )


def hush_dask(context: click.Context, option: click.Parameter, address: str | None) -> str | None:
    if address:
        import logging

        logging.disable(logging.ERROR)  # Dask logs a traceback of each failure that we explain
    return address


def min_n_option(default: int = ScoreOptions.min_n) -> Decorator:
    return option("--min-n", default=default, metavar="N")


seed_option = option("--seed", default=ScoreOptions.seed, metavar="N")
fdr_option = option("--fdr", type=float, metavar="Q")
plot_option = click.option("--plot", is_flag=True, help="Draw the first 12 pairs in the terminal.")
threads_option = option("--threads", type=int, metavar="N")
checkpoint_option = option("--checkpoint", type=click.Path(path_type=Path), metavar="DIR")
scheduler_option = option("--scheduler", metavar="ADDRESS", callback=hush_dask)
bandwidth_option = option("--bandwidth", default=ScoreOptions.bandwidth, metavar="B")

pairing_options = together(
    option("--target", multiple=True, metavar="COL"),
    option("--by", multiple=True, metavar="COL"),
)

given_option = option("--given", multiple=True, metavar="COL")

row_options = together(
    given_option,
    option("--depth/--no-depth", default=None),
    option("--series", is_flag=True),
    option("--time", metavar="COL"),
    option("--unit", metavar="COL"),
    option("--independent", is_flag=True),
)

lags_option = option("--lags", type=int, metavar="K")

setting_options = together(
    bandwidth_option,
    option("--mic-budget", default=ScoreOptions.mic_budget, metavar="B"),
    option("--neighbors", default=ScoreOptions.neighbors, metavar="K"),
    option("--alpha", default=ScoreOptions.alpha, metavar="A"),
    seed_option,
)

test_option = option("--test", type=click.Choice(TESTS), default=ScoreOptions.test)

scoring_options = together(
    option(
        "--measures",
        default=",".join(DEFAULT_MEASURES),
        metavar="A,B",
        callback=lambda context, option, value: split_names(value),
    ),
    option("--rank-by", default=ScoreOptions.rank_by, metavar="EXPR"),
    option("--rho", type=click.Choice(RHOS), default=ScoreOptions.rho),
    test_option,
    setting_options,
)

column_options = together(
    option("--include", multiple=True, metavar="PAT"),
    option("--exclude", multiple=True, metavar="PAT"),
    option("--categories", is_flag=True),
)

input_options = together(
    option("--transpose", is_flag=True),
    option("--samples", type=TABLE, metavar="FILE"),
    option("--on", multiple=True, metavar="KEY"),
    option("--delimiter", metavar="CHAR"),
    option("--encoding", metavar="NAME"),
    option("--decimal", metavar=".|,"),
    option("--skip-rows", type=int, metavar="N"),
    option("--header/--no-header", default=None),
    option("--na", multiple=True, metavar="TEXT"),
    option("--na-in", nargs=2, multiple=True, metavar="COL TEXT"),
    option("--not-na", multiple=True, metavar="TEXT"),
    option("--order", nargs=2, multiple=True, metavar="COL A,B,C"),
    option("--pivot", nargs=3, metavar="ID NAME VALUE"),
    option("--date-format", metavar="FORMAT"),
    option("--sheet", metavar="NAME"),
    option("--drop-duplicates", is_flag=True),
)


def output_options(formats: Sequence[str] = TABLE_FORMATS) -> Decorator:
    return together(
        click.option(
            "--format",
            type=click.Choice(formats),
            help="[default: by -o's extension; else table on a terminal and csv in a pipe]",
        ),
        click.option(
            "-o",
            "--output",
            type=click.Path(allow_dash=True, readable=False),
            metavar="FILE",
            help="Write here, whole or not at all.",
        ),
        click.option(
            "--verbatim-names",
            is_flag=True,
            help="In CSV and TSV, put no apostrophe before a name that starts with = + - or @.",
        ),
        option("-q", "--quiet", is_flag=True),
    )
