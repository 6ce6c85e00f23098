"""The text of a --where condition. It is parsed, and never evaluated as code."""

import re
from typing import NamedTuple

from ccormine.errors import OptionError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option

OPERATOR = re.compile("!=|>=|<=|==|=|<|>")
EXPECTED = "COL=A, COL=A,B or COL!=A, or a comparison by <, <=, > or >=, as in 'age>=18'"


class Condition(NamedTuple):
    column: str
    operator: str
    value: str

    @property
    def is_equality(self) -> bool:
        return self.operator in ("=", "!=")


def readings_of(text: str) -> list[Condition]:
    """Each way to cut the text at an operator, since a column's name may hold one too."""
    return [
        Condition(name, match[0].replace("==", "="), unquoted(text[match.end() :]))
        for match in OPERATOR.finditer(text)
        if (name := unquoted(text[: match.start()]))
    ]


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if re.fullmatch(r""""[^"]*"|'[^']*'|`[^`]*`""", text) else text


def check_conditions(name: str, texts: tuple[str, ...]) -> None:
    for text in texts:
        if not readings_of(text):
            raise OptionError(
                f"{option(name)} {quoted(text)} is no condition. Expected {EXPECTED}."
            )
