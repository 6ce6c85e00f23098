"""The declared options, as click takes them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from ccormine.messages.spelling import flag
from ccormine.option_declaration import Form
from ccormine.options import OPTIONS, Reading, declared_in, help_of, parse_shard, split_names
from ccormine.output.destination import TABLE_FORMATS, Destination, choose_destination

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

TABLE = click.Path(allow_dash=True, readable=False)

# Options that commands take together.
READING = tuple(declared_in(Reading))
COLUMNS = ("include", "exclude", "categories")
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
    Form.FOLDER: {"type": click.Path(path_type=Path)},
}


def option(name: str, default_text: str = "", form: Form | None = None, **own: Any) -> Decorator:
    """A declared option, with what one command has otherwise.

    With `default_text` its value is None unless given, and the command chooses the default.
    """
    declared = OPTIONS[name]
    form = form or declared.form
    settings = {"metavar": declared.metavar, **CLICK_SETTINGS[form]}
    if declared.choices:
        settings["type"] = click.Choice(declared.choices)
    settings["help"] = help_of(name, flag) + " Repeatable." * settings.get("multiple", False)
    settings |= own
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
    return options("output", choice, "verbatim_names", "quiet")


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


scheduler = option("scheduler", callback=hush_dask)
