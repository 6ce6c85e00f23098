"""The declared options, as click takes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ccormine.cli.run_record import current_record
from ccormine.measures.registry import MEASURES
from ccormine.messages.spelling import flag
from ccormine.name_lists import NameList
from ccormine.option_declaration import Form
from ccormine.options import (
    OPTIONS,
    SIGNIFICANCE,
    Reading,
    declared_in,
    help_of,
    parse_shard,
    split_names,
)
from ccormine.output.destination import TABLE_FORMATS, Destination, choose_destination

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

TABLE = click.Path(allow_dash=True, readable=False)

# Options that commands take together.
READING = tuple(declared_in(Reading))
NAMED = ("include", "exclude", "include_from", "exclude_from")
COLUMNS = (*NAMED, "categories")
ROWS = ("given", "depth", "series", "time", "unit", "independent")
SETTINGS = ("test", "bandwidth", "mic_budget", "neighbors", "alpha", "seed")


def parsed_by(parse: Callable[[str], Any]) -> dict[str, Any]:
    return {"callback": lambda context, option, text: None if text is None else parse(text)}


CLICK_SETTINGS: dict[Form, dict[str, Any]] = {
    Form.FLAG: {"is_flag": True},
    Form.SWITCH: {"default": None},
    Form.WHOLE: {"type": int},
    Form.NUMBER: {"type": float},
    Form.TEXT: {},
    Form.TEXTS: {"multiple": True},
    Form.COLUMN: {},
    Form.COLUMNS: {"multiple": True},
    Form.COMMA_LIST: parsed_by(split_names),
    Form.MARKS_BY_COLUMN: {"nargs": 2, "multiple": True},
    Form.LEVELS_BY_COLUMN: {"nargs": 2, "multiple": True},
    Form.PIVOT: {"nargs": 3},
    Form.SHARD: parsed_by(parse_shard),
    Form.FILE: {"type": TABLE},
    Form.NAME_LIST: {"type": TABLE, **parsed_by(NameList)},
    Form.FOLDER: {"type": click.Path(path_type=Path)},
}


SCORES = (*MEASURES, *(f"{name}-rho" for name in MEASURES))
COMPLETIONS = {"measures": MEASURES, "rank_by": SCORES, "measure": (*SCORES, *SIGNIFICANCE)}


def completions(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    """What the shell offers. Of a list with commas, the last word is completed."""
    before, comma, last = typed.rpartition(",")
    words = COMPLETIONS[str(parameter.name)]
    return [before + comma + word for word in words if word.startswith(last)]


def option(
    name: str, default_text: str = "", form: Form | None = None, **overrides: Any
) -> Decorator:
    """A declared option, with what one command has otherwise.

    With `default_text` its value is None unless given, and the command chooses the default.
    """
    declared = OPTIONS[name]
    form = form or declared.form
    settings = {"metavar": declared.metavar, **CLICK_SETTINGS[form]}
    if declared.choices:
        settings["type"] = click.Choice(declared.choices)
    settings["help"] = help_of(name, flag) + " Repeatable." * settings.get("multiple", False)
    settings |= overrides | ({"shell_complete": completions} if name in COMPLETIONS else {})
    if default_text:
        settings["help"] += f"  [default: {default_text}]"
    elif form != Form.FLAG and declared.default not in (None, ()):
        default = ",".join(declared.default) if form == Form.COMMA_LIST else declared.default
        settings |= {"default": default, "show_default": True}
    spelling = f"{flag(name)}/{flag(f'no_{name}')}" if form == Form.SWITCH else flag(name)
    return click.option(*filter(None, [declared.short, spelling]), **settings)


def options(*wanted: str | Decorator) -> Decorator:
    """Declared options by name, which --help lists in this order under their headings."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for one in reversed(wanted):
            command = (option(one) if isinstance(one, str) else one)(command)
        return command

    return decorate


def output(formats: Sequence[str] = TABLE_FORMATS) -> Decorator:
    choice = option("format", type=click.Choice(formats))
    return options("output", choice, "verbatim_names", "summary", "quiet")


def destination_of(keywords: dict[str, Any], formats: Sequence[str] = TABLE_FORMATS) -> Destination:
    wanted = keywords["format"] or (
        "table" if keywords.get("plot") and not keywords["output"] else None
    )
    record = current_record()
    destination = choose_destination(
        keywords["output"], wanted, record.inputs, formats, keywords["verbatim_names"]
    )
    if destination.format in ("parquet", "part"):
        record.hash_standard_input()
    return replace(destination, describe=record.of_job)


def hush_dask(context: click.Context, option: click.Parameter, address: str | None) -> str | None:
    if address:
        import logging

        logging.disable(logging.ERROR)  # Dask logs a traceback of each failure that we explain
    return address


scheduler = option("scheduler", callback=hush_dask)
