"""A command's options under headings, with the everyday ones first."""

import codecs

import click

from ccormine.option_declaration import Topic
from ccormine.options import OPTIONS

Record = tuple[str, str]  # an option as it is typed, and its help

OTHER = "Other options"

# An error handler for streams whose encoding lacks these.
SPELLED_OUT = "ccormine-spelled-out"
SPELLINGS = {"ρ": "rho", "−": "-", "≤": "<=", "…": "...", "α": "alpha"}


def spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return SPELLINGS.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(SPELLED_OUT, spell_out)


def options_by_heading(context: click.Context) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {topic.value: [] for topic in Topic} | {OTHER: []}
    for parameter in context.command.get_params(context):
        # Newer versions of click have a record for an argument too, which the usage line shows.
        if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
            declared = OPTIONS.get(str(parameter.name))
            groups[declared.topic.value if declared else OTHER].append(record)
    return groups


class Command(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, rows in options_by_heading(context).items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)
