"""A command's options under headings, with the everyday ones first."""

import sys

import click

from ccormine.cli.run_record import current_record
from ccormine.option_declaration import Topic
from ccormine.options import OPTIONS

Record = tuple[str, str]  # an option as it is typed, and its help

OTHER = "Other options"


def options_by_heading(context: click.Context) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {topic.value: [] for topic in Topic} | {OTHER: []}
    for parameter in context.command.get_params(context):
        # Newer versions of click have a record for an argument too, which the usage line shows.
        if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
            declared = OPTIONS.get(str(parameter.name))
            groups[declared.topic.value if declared else OTHER].append(record)
    return groups


class Command(click.Command):
    def invoke(self, context: click.Context) -> object:
        current_record().begin(context)
        return super().invoke(context)

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        groups = {heading: rows for heading, rows in options_by_heading(context).items() if rows}
        # On a terminal, the other options would scroll the everyday ones away.
        is_brief = Topic.EVERYDAY.value in groups and sys.stdout.isatty()
        for heading, rows in groups.items():
            if heading == Topic.EVERYDAY.value or not is_brief:
                with formatter.section(heading):
                    formatter.write_dl(rows)
        if is_brief:
            count = sum(map(len, groups.values()))
            formatter.write_paragraph()
            formatter.write_text(f"For all {count} options: {context.command_path} --help | less")
