"""A command's options under headings, with the everyday ones first."""

import codecs

import click

from ccormine.option_declaration import Topic
from ccormine.options import OPTIONS

OTHER = "Other options"

# An error handler for streams whose encoding lacks these.
SPELLED_OUT = "ccormine-spelled-out"
SPELLINGS = {"ρ": "rho", "−": "-", "≤": "<=", "…": "...", "α": "alpha"}


def spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return SPELLINGS.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(SPELLED_OUT, spell_out)


class Command(click.Command):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {topic.value: [] for topic in Topic}
        for parameter in self.get_params(context):
            if record := parameter.get_help_record(context):
                declared = OPTIONS.get(str(parameter.name))
                groups.setdefault(declared.topic.value if declared else OTHER, []).append(record)
        for heading, rows in groups.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)
