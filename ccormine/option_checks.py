"""The checks that options name. Each takes a name and a value, and may raise OptionError."""

import contextlib
import numbers
import re
from typing import Any

from ccormine.errors import OptionError
from ccormine.measures.registry import MEASURES
from ccormine.messages.phrases import quoted, suggestion
from ccormine.messages.spelling import option
from ccormine.option_declaration import Check

MOST_GIVEN = 12
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}


def text(name: str, value: Any) -> None:
    if not isinstance(value, str):
        raise OptionError(f"{option(name)} must be text, not {value!r}.")


def whole(lowest: int, highest: int | None = None, aside: str = "", or_zero: bool = False) -> Check:
    def check(name: str, value: Any) -> None:
        if or_zero and value == 0:
            return
        if not isinstance(value, numbers.Integral) or value < lowest:
            raise OptionError(
                f"{option(name)}{aside} must be a whole number of at least {lowest}, not {value!r}."
            )
        if highest is not None and int(value) > highest:
            raise OptionError(f"{option(name)} must be at most {highest}, not {value}.")

    return check


def between(lowest: float, highest: float) -> Check:
    def check(name: str, value: float) -> None:
        if not isinstance(value, numbers.Real) or not lowest <= value <= highest:
            raise OptionError(
                f"{option(name)} must be a number from {lowest:g} to {highest:g}, not {value}."
            )

    return check


def proper_fraction(name: str, value: Any) -> None:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise OptionError(f"{option(name)} must be a number between 0 and 1, not {value}.")


def pivot(name: str, columns: tuple[str, ...]) -> None:
    if columns and len(set(columns)) != 3:
        raise OptionError(f"{option(name)} takes three different columns: ID, NAME and VALUE.")


def date_format(name: str, codes: str) -> None:
    text(name, codes)
    if "%" not in codes:
        raise OptionError(f"{option(name)} takes strftime's codes, as in '%d/%m/%Y'.")


def separator_of(delimiter: str) -> str:
    return {**DELIMITERS, "\\t": "\t"}.get(delimiter, delimiter)


def delimiter(name: str, value: str) -> None:
    text(name, value)
    if not re.fullmatch(r'(?!["\r\n])[\0-\x7f]', separator_of(value)):
        raise OptionError(
            f"{option(name)} must be one ASCII character, or one of {', '.join(DELIMITERS)}."
        )


def encoding(name: str, value: str) -> None:
    text(name, value)
    try:
        "".encode(value)
    except (LookupError, UnicodeError):
        raise OptionError(
            f"{option(name, value)} is unknown. Try utf-8, utf-16, cp1252 or latin-1."
        ) from None


def decimal_mark(name: str, mark: str) -> None:
    if mark not in (".", ","):
        raise OptionError(f"{option(name)} must be . or , and not {quoted(str(mark))}.")


def known_measure(name: str, measure: str, aside: str = "") -> None:
    if measure not in MEASURES:
        remedy = suggestion(measure, MEASURES) or f"Choose from {', '.join(MEASURES)}."
        raise OptionError(f"{option(name)}{aside}: there is no measure {quoted(measure)}. {remedy}")


def known_measures(name: str, measures: tuple[str, ...]) -> None:
    for measure in measures:
        known_measure(name, measure)


def ranking(name: str, expression: str) -> None:
    text(name, expression)
    known_measure(name, expression.removesuffix("-rho"), " (M or M-rho)")


def confounders(name: str, columns: tuple[str, ...]) -> None:
    if len(columns) > MOST_GIVEN:
        raise OptionError(
            f"{option(name)} takes {MOST_GIVEN} columns at most. Combine some into one, or "
            "leave some out."
        )


def parse_tolerance(text: str) -> tuple[str | None, float]:
    """SIZE or COL=SIZE, as the pattern, if there is one, and the size."""
    pattern, sign, size = text.rpartition("=")
    with contextlib.suppress(ValueError):
        if float(size) >= 0 and (pattern or not sign):
            return pattern or None, float(size)
    raise OptionError(
        f"{option('tolerance')} must be SIZE or COL=SIZE, with a size of 0 or more, such as 0.15 "
        f"or price=0.3, and not {quoted(text)}."
    )
