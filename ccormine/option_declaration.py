"""What the declaration of an option holds."""

import enum
from collections.abc import Callable
from dataclasses import field
from typing import Any, NamedTuple

from ccormine.errors import OptionError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option

Check = Callable[[str, Any], None]


class Form(enum.Enum):
    """An option's type, which says how the command line and Python take its value."""

    FLAG = enum.auto()
    SWITCH = enum.auto()  # on, off, or None to have it decided
    WHOLE = enum.auto()
    NUMBER = enum.auto()
    TEXT = enum.auto()
    TEXTS = enum.auto()
    COLUMN = enum.auto()
    COLUMNS = enum.auto()
    COMMA_LIST = enum.auto()
    MARKS_BY_COLUMN = enum.auto()
    LEVELS_BY_COLUMN = enum.auto()
    PIVOT = enum.auto()
    SHARD = enum.auto()
    FILE = enum.auto()
    NAME_LIST = enum.auto()
    FOLDER = enum.auto()


class Topic(enum.Enum):
    """The headings of --help, in order."""

    EVERYDAY = "Everyday options"
    PAIRS = "Which rows, columns and pairs"
    ROWS = "Confounders, series and repeated measurements"
    SCORES = "Scores"
    READING = "Reading the table"
    WRITING = "Writing the result"
    LONG_JOBS = "Long jobs"


class Stored(enum.Enum):
    """How an option enters the identity of a checkpoint or a part."""

    ALWAYS = enum.auto()  # only those of the first release
    IF_SET = enum.auto()  # left out at its default, so that older checkpoints still match
    BY_EFFECT = enum.auto()  # through the data, the pairs or the options that it changes
    NEVER = enum.auto()  # it changes no result


class Option(NamedTuple):
    default: Any
    form: Form
    metavar: str | None
    help: str  # a name in braces is another option, which is spelled for the reader
    topic: Topic
    stored: Stored
    check: Check | None
    choices: tuple[str, ...]
    short: str | None

    def verify(self, name: str, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise OptionError(
                f"{option(name)} must be {' or '.join(self.choices)}, not {quoted(str(value))}."
            )
        if self.check:
            self.check(name, value)


def declare(
    default: Any,
    form: Form,
    metavar: str | None = None,
    *,
    help: str,
    topic: Topic,
    stored: Stored,
    check: Check | None = None,
    choices: tuple[str, ...] = (),
    short: str | None = None,
) -> Any:
    """A field of a dataclass that is also an option of the same name."""
    declared = Option(default, form, metavar, help, topic, stored, check, choices, short)
    return field(default=default, metadata={"option": declared})
