"""Print docs/reference.md, from the commands' own help. An option that they share is given once."""

import textwrap
from collections import Counter
from collections.abc import Iterator

import click

from ccormine.cli.help import OTHER, Record, options_by_heading
from ccormine.cli.main import main

WIDTH = 100
PROGRAM = click.Context(main, info_name="ccormine", terminal_width=WIDTH, **main.context_settings)
CONTEXTS = {name: click.Context(command, PROGRAM, name) for name, command in main.commands.items()}
OPTIONS = {name: options_by_heading(context) for name, context in CONTEXTS.items()}


def shared_options() -> dict[str, list[Record]]:
    """By heading, each option in its commonest wording, if several commands have that."""
    shared: dict[str, list[Record]] = {}
    for heading in OPTIONS["scan"]:
        counts = Counter(record for own in OPTIONS.values() for record in own[heading])
        commonest = {flag_of(record): record for record in sorted(counts, key=counts.__getitem__)}
        shared[heading] = [own for own in counts if counts[own] > 1 and own in commonest.values()]
    return shared


def flag_of(record: Record) -> str:
    return next(word for word in record[0].split() if word.startswith("--"))


def taken(options: dict[str, list[Record]], shared: dict[str, list[Record]]) -> Iterator[str]:
    """The shared options that a command takes, by their heading if it takes them all."""
    for heading, records in shared.items():
        own = [record for record in records if record in options[heading] and heading != OTHER]
        if len(own) == len(records) > 3:
            yield f"*{heading}*"
        else:
            yield from (f"`{flag_of(record)}`" for record in own)


def command_text(name: str, shared: dict[str, list[Record]]) -> str:
    context, formatter = CONTEXTS[name], click.HelpFormatter(width=WIDTH)
    context.command.format_usage(context, formatter)
    context.command.format_help_text(context, formatter)
    own = [r for heading, rows in OPTIONS[name].items() for r in rows if r not in shared[heading]]
    told = {text for records in shared.values() for _, text in records}
    if own:
        with formatter.section("Options"):  # --format differs only in its choices
            formatter.write_dl([(typed, "" if text in told else text) for typed, text in own])
    also = f"[Shared options](#shared-options): {', '.join(taken(OPTIONS[name], shared))}."
    also = textwrap.fill(also, WIDTH, break_on_hyphens=False)
    return f"## {name}\n\n```text\n{formatter.getvalue()}```\n\n{also}"


def shared_text(shared: dict[str, list[Record]]) -> str:
    formatter = click.HelpFormatter(width=WIDTH)
    for heading, records in shared.items():
        with formatter.section(heading):
            formatter.write_dl(records)
    return f"## Shared options\n\n```text\n{formatter.getvalue()}```"


if __name__ == "__main__":
    shared = shared_options()
    print(
        "# Commands",
        "From each command's `--help`, by `make docs`. A heading in italics stands for all the "
        "shared options under it.",
        *(command_text(name, shared) for name in CONTEXTS),
        shared_text(shared),
        sep="\n\n",
    )
