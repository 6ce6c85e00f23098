"""The command that would give a result again."""

import click
from click.core import ParameterSource

from ccormine.option_declaration import Stored
from ccormine.options import OPTIONS


def was_given(context: click.Context, name: str) -> bool:
    return context.get_parameter_source(name) == ParameterSource.COMMANDLINE


def reproducing_command(context: click.Context, instead: click.Command | None = None) -> list[str]:
    """`instead` is another command, which gets those of the options that it has, but --top."""
    words = ["ccormine", str((instead or context.command).name)]
    taken = {parameter.name for parameter in (instead or context.command).params}
    for parameter in context.command.params:
        name = str(parameter.name)
        if name not in taken or (instead and name == "top"):
            continue
        changes_nothing = name in OPTIONS and OPTIONS[name].stored == Stored.NEVER
        if changes_nothing or not was_given(context, name):
            continue
        value = context.params[name]
        if not isinstance(parameter, click.Option):
            words.append(value)
        elif parameter.is_flag:
            words.append((parameter.opts if value else parameter.secondary_opts)[-1])
        else:
            for one in value if parameter.multiple else [value]:
                several = one if isinstance(one, tuple) else [str(one)]
                words += [
                    parameter.opts[-1],
                    *(several if parameter.nargs > 1 else [",".join(several)]),
                ]
    return words
