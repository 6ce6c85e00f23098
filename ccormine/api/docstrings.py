"""The parameters' part of each function's docstring, from the command line's help."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from ccormine.option_declaration import Form
from ccormine.options import OPTIONS, help_of

Function = TypeVar("Function", bound=Callable[..., Any])

TABLE = "A path, a frame of polars or pandas, anything with Arrow's stream interface, or an array."
ARGUMENTS = {
    "data": TABLE,
    "X": TABLE,
    "other": "A second table. A pair then takes one column from each.",
    "x": "A column of the table, or where there is no table, its values.",
    "y": "The other column, likewise.",
    "columns": "The columns of the first set.",
    "path": "Also write the page to this file.",
}
EXPLORING = {
    "target": "Say what bears on this column, and how much. One, or a list.",
    "categories": "Text columns take part, as they do by default.",
}
OWN_MEANINGS = {
    "explore": EXPLORING,
    "report": EXPLORING,
    "select": {"target": "The column to explain."},
    "compare": {
        "other": "A second table, with the same columns.",
        "by": "Compare the groups of this column: of several, each with the rest.",
        "fdr": "Only differences with q at most this.",
        "tolerance": "The least size of a large difference: a number, or a dict by column or glob.",
        "min_n": "Fewest rows on each side.",
        "on": "Match the rows of `samples` by this column.",
    },
}
FORMS = {
    **dict.fromkeys((Form.MARKS_BY_COLUMN, Form.LEVELS_BY_COLUMN), "A dict by column."),
    **dict.fromkeys((Form.COLUMNS, Form.TEXTS, Form.COMMA_LIST), "One, or a list."),
}


def keywords_of(function: Callable[..., Any]) -> list[str]:
    """The function's parameters, with those that its ** stands for."""
    names: list[str] = []
    for name, parameter in inspect.signature(function).parameters.items():
        is_several = parameter.kind == parameter.VAR_KEYWORD
        names += get_args(parameter.annotation)[0].__annotations__ if is_several else [name]
    return names


def with_parameters(function: Function) -> Function:
    lines = ["Parameters", "----------"]
    meanings = ARGUMENTS | OWN_MEANINGS.get(function.__name__, {})
    for name in keywords_of(function):
        text = meanings.get(name) or f"{help_of(name)} {FORMS.get(OPTIONS[name].form, '')}"
        lines += [name, textwrap.indent(textwrap.fill(text, 84), "    ")]
    prose, prompt, examples = (inspect.getdoc(function) or "").partition("\n\n>>>")
    examples = f"\n\nExamples\n--------\n>>>{examples}" if prompt else ""
    function.__doc__ = "{}\n\n{}{}".format(prose, "\n".join(lines), examples)
    return function
