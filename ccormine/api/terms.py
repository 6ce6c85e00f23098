"""Messages are written for the command line. In Python they name keywords instead."""

import re
from dataclasses import fields

from ccormine.options import Filters, Reading, Running, ScoreOptions, Selection, SetOptions

KINDS = (Reading, Selection, ScoreOptions, Filters, Running, SetOptions)
DEFAULTS = {field.name: field.default for kind in KINDS for field in fields(kind)}
DEFAULTS |= dict.fromkeys(("versus", "split_by", "measure"))
FLAGS = {name for name, default in DEFAULTS.items() if default is False} | {"header", "screen"}
VALUES_TAKEN = {"pivot": 3, "na_in": 2}
NUMBER = r"-?\d+(?:\.\d+)?"
VALUE = rf"""'[^']*'|"[^"]*"|{NUMBER}(?=[.,:;]?(?:\s|$))|[^\s(]+?(?=[.,:;]?(?:\s|$))"""
# What follows an option in a sentence, and is not its value.
PROSE = re.compile(
    "a|and|or|nor|is|must|takes|needs|has|if|to|with|of|in|for|the|cannot|matches|left|"
    "contradicts|overrules|scores|keeps|ends|lacks|also|it"
)
PIECES = re.compile(r"""("[^"]*")|`ccormine (\w+)([^`]*)`|(?<![\w-])--([a-z][a-z-]+)""")


def in_python_terms(message: str) -> str:
    """Text in double quotes is the user's, and stays as it is."""
    out, at = "", 0
    while match := PIECES.search(message, at):
        out, at = out + message[at : match.start()], match.end()
        name = (match[4] or "").replace("-", "_")
        if match[2]:
            out += f"ccormine.{match[2]}({in_python_terms(match[3].strip())})"
        elif name in ("no_header", "no_screen"):
            out += f"{name.removeprefix('no_')}=False"
        elif name in FLAGS:
            out += f"{name}=True"
        elif name in DEFAULTS:
            values, at = values_after(message, at, VALUES_TAKEN.get(name, 1))
            out += f"{name}={spelled(name, values)}" if values else name
        else:
            out += match[0]
    return out + message[at:]


def values_after(message: str, start: int, count: int) -> tuple[list[str], int]:
    values, at = [], start
    for _ in range(count):
        match = re.compile(f" ({VALUE})").match(message, at)
        if not match or PROSE.fullmatch(match[1]) or match[1].startswith("--"):
            return [], start
        is_literal = re.fullmatch(f"""{NUMBER}|COL|N|['"].*""", match[1])
        values.append(match[1] if is_literal else f'"{match[1]}"')
        at = match.end()
    return values, at


def spelled(name: str, values: list[str]) -> str:
    if name == "na_in":
        return "{{{}: {}}}".format(*values)
    return values[0] if len(values) == 1 else f"({', '.join(values)})"
