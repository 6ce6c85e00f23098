"""Print docs/reference.md, from the commands' own help."""

import click

from ccormine.cli.main import main

if __name__ == "__main__":
    print("# Commands\n\nEach command's `--help`. `make docs` writes this page.")
    program = click.Context(main, info_name="ccormine", terminal_width=100, **main.context_settings)
    for name, command in main.commands.items():
        text = command.get_help(click.Context(command, program, name))
        print(f"\n## {name}\n\n```text\n{text}\n```")
