"""Options that several commands take."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from ccormine.measures.registry import DEFAULT_MEASURES, MEASURES
from ccormine.options import DELIMITERS, RHOS, TESTS, ScoreOptions, split_names
from ccormine.output.destination import TABLE_FORMATS, Destination, choose_destination

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

TABLE = click.Path(allow_dash=True, readable=False)


def together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def destination_of(
    given: dict[str, Any], inputs: Sequence[str], formats: Sequence[str] = TABLE_FORMATS
) -> Destination:
    wanted = given["format"] or ("table" if given.get("plot") and not given["output"] else None)
    return choose_destination(given["output"], wanted, inputs, formats, given["verbatim_names"])


def hush_dask(context: click.Context, option: click.Parameter, address: str | None) -> str | None:
    if address:
        import logging

        logging.disable(logging.ERROR)  # Dask logs a traceback of each failure that we explain
    return address


def min_n_option(default: int = ScoreOptions.min_n) -> Decorator:
    return click.option(
        "--min-n",
        default=default,
        show_default=True,
        metavar="N",
        help="Fewest rows on which the columns all have a value. At least 10.",
    )


seed_option = click.option(
    "--seed",
    default=0,
    show_default=True,
    metavar="N",
    help="Seeds all that is random, such as how ties are broken.",
)
fdr_option = click.option(
    "--fdr", type=float, metavar="Q", help="Only pairs with q at most Q. Applied before --top."
)
plot_option = click.option("--plot", is_flag=True, help="Draw the first 12 pairs in the terminal.")
threads_option = click.option(
    "--threads", type=int, metavar="N", help="[default: the cores this process may use]"
)
checkpoint_option = click.option(
    "--checkpoint",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Save progress here, and go on from it.",
)
scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    callback=hush_dask,
    help="Score on the workers of this Dask scheduler.",
)
bandwidth_option = click.option(
    "--bandwidth",
    default=ScoreOptions.bandwidth,
    show_default=True,
    metavar="B",
    help="Ccor's window reaches B·n^(−1/4) each way. From 0.01 to 1.",
)

pairing_options = together(
    click.option(
        "--target", multiple=True, metavar="COL", help="Only pairs with this column. Repeatable."
    ),
    click.option(
        "--on",
        multiple=True,
        metavar="KEY",
        help="Match the rows of TABLE and OTHER by this column. Repeatable.",
    ),
    click.option(
        "--by",
        multiple=True,
        metavar="COL",
        help="Scan within each group, into one ranking. Repeatable.",
    ),
)

given_option = click.option(
    "--given",
    multiple=True,
    metavar="COL",
    help="Score what is left among rows that are alike in COL. Up to three times.",
)

row_options = together(
    given_option,
    click.option(
        "--series", is_flag=True, help="The rows are in order of time. p allows for that."
    ),
    click.option("--time", metavar="COL", help="The same, once sorted by COL."),
    click.option(
        "--unit", metavar="COL", help="Rows with one value of COL are repeated measurements."
    ),
    click.option(
        "--independent", is_flag=True, help="The rows are independent, however they look."
    ),
)

setting_options = together(
    bandwidth_option,
    click.option(
        "--mic-budget",
        default=ScoreOptions.mic_budget,
        show_default=True,
        metavar="B",
        help="The most cells in a grid of MIC; 0 for no cap.",
    ),
    click.option(
        "--neighbors",
        default=ScoreOptions.neighbors,
        show_default=True,
        metavar="K",
        help="Of mi and micor.",
    ),
    click.option(
        "--alpha",
        default=ScoreOptions.alpha,
        show_default=True,
        metavar="A",
        help="Of tsallis and renyi. Between 0 and 1.",
    ),
    seed_option,
)

scoring_options = together(
    click.option(
        "--measures",
        default=",".join(DEFAULT_MEASURES),
        show_default=True,
        metavar="A,B",
        callback=lambda context, option, value: split_names(value),
        help=f"Any of {', '.join(MEASURES)}. Ccor, the ρ in use and what is ranked by are added.",
    ),
    click.option(
        "--rank-by",
        default=ScoreOptions.rank_by,
        show_default=True,
        metavar="EXPR",
        help="M or M-rho, for any measure M. Signed measures count by size.",
    ),
    click.option(
        "--rho",
        type=click.Choice(RHOS),
        default=ScoreOptions.rho,
        show_default=True,
        help="The correlation that is subtracted.",
    ),
    click.option(
        "--test",
        type=click.Choice(TESTS),
        default=ScoreOptions.test,
        show_default=True,
        help="What p tests. broad detects fainter relations of most shapes.",
    ),
    setting_options,
)

column_options = together(
    click.option(
        "--include",
        multiple=True,
        metavar="PAT",
        help="Only these columns: an exact name, or else a glob. Repeatable.",
    ),
    click.option("--exclude", multiple=True, metavar="PAT", help="Not these columns. Repeatable."),
    click.option("--categories", is_flag=True, help="Score text columns that have few levels."),
)

input_options = together(
    click.option(
        "--transpose", is_flag=True, help="Variables are in rows, and samples in columns."
    ),
    click.option(
        "--delimiter",
        metavar="CHAR",
        help=f"A character, or {', '.join(DELIMITERS)}.  [default: detected]",
    ),
    click.option("--encoding", metavar="NAME", help="Such as cp1250.  [default: detected]"),
    click.option("--decimal", metavar=".|,", help="The decimal mark.  [default: detected]"),
    click.option(
        "--skip-rows", type=int, metavar="N", help="Lines above the header.  [default: detected]"
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether the first row holds names.  [default: detected]",
    ),
    click.option(
        "--na", multiple=True, metavar="TEXT", help="One more mark of a missing value. Repeatable."
    ),
    click.option(
        "--na-in",
        nargs=2,
        multiple=True,
        metavar="COL TEXT",
        help="The same in one column, or a glob. Repeatable.",
    ),
    click.option(
        "--not-na",
        multiple=True,
        metavar="TEXT",
        help="A usual mark that is a value here. Repeatable.",
    ),
    click.option(
        "--order",
        nargs=2,
        multiple=True,
        metavar="COL A,B,C",
        help="Scan a text column's levels in this order. Repeatable.",
    ),
    click.option(
        "--pivot",
        nargs=3,
        metavar="ID NAME VALUE",
        help="A long table: make a row for each ID and a column for each NAME.",
    ),
    click.option("--date-format", metavar="FORMAT", help="Such as '%d/%m/%Y'."),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or from 1."),
    click.option("--drop-duplicates", is_flag=True, help="Keep one of each set of equal rows."),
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
        click.option("-q", "--quiet", is_flag=True, help="No summary or progress; only warnings."),
    )
