"""Options and commands in messages, spelled for whoever reads them.

A message names an option by its keyword and values. It comes out as `--min-n 23` while the command
line runs, and as `min_n=23` in Python.
"""

import contextlib
import enum
import shlex
from collections.abc import Iterator


class Placeholder(enum.Enum):
    """A value that the user is to fill in."""

    COL = "COL"
    K = "K"
    N = "N"

    def __repr__(self) -> str:
        return self.value

    __str__ = __repr__


COL, K, N = Placeholder.COL, Placeholder.K, Placeholder.N
# In Python, these take a dict by column.
BY_COLUMN = ("na_in", "order")

# Not a context variable, since messages are also made in threads that the command starts.
on_command_line = False


@contextlib.contextmanager
def for_command_line() -> Iterator[None]:
    global on_command_line
    before, on_command_line = on_command_line, True
    try:
        yield
    finally:
        on_command_line = before


def flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def option(keyword: str, *values: object) -> str:
    """The option with these values, ready to paste. True and False stand for a flag."""
    values = tuple(map(as_typed, values))
    if on_command_line:
        if values and isinstance(values[0], bool):
            return flag(keyword if values[0] else f"no_{keyword}")
        return shlex.join([flag(keyword), *map(str, values)])
    if not values:
        return keyword
    literals = [in_python(value) for value in values]
    if keyword in BY_COLUMN:
        return "{}={{{}: {}}}".format(keyword, *literals)
    return f"{keyword}={literals[0] if len(values) == 1 else '({})'.format(', '.join(literals))}"


def repeated(keyword: str, uses: list[tuple[object, ...]]) -> str:
    """An option that is given several times, with the values of each use."""
    if on_command_line or len(uses) == 1:
        return " ".join(option(keyword, *values) for values in uses)
    if keyword not in BY_COLUMN:
        return f"{keyword}=[{', '.join(in_python(as_typed(values[0])) for values in uses)}]"
    by_column: dict[object, list[object]] = {}
    for column, value in uses:
        by_column.setdefault(column, []).append(as_typed(value))
    return f"{keyword}={by_column!r}"


def together(**keywords: object) -> str:
    """Several options that are given together."""
    return (" " if on_command_line else ", ").join(option(*item) for item in keywords.items())


def command(name: str, **keywords: object) -> str:
    if on_command_line:
        return f"`{' '.join(filter(None, ['ccormine', name, together(**keywords)]))}`"
    return f"ccormine.{name}({together(**keywords)})"


def as_typed(value: object) -> object:
    """A number as a user would type it: 99, and not 99.0."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if is_whole else value  # type: ignore[call-overload]


def in_python(value: object) -> str:
    text = repr(value)
    return f'"{text[1:-1]}"' if isinstance(value, str) and '"' not in text else text
