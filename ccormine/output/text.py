"""Names and numbers as people read them."""

import codecs
import re
from collections.abc import Sequence

# Control characters, those that reorder a line, and those that XML forbids.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
FOLDERS = re.compile(r"(?:^|(?<= and ))(?:(?! and ).)*[/\\]")


def printable(text: str) -> str:
    """Spell out what a terminal would obey."""
    return UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


# An error handler for streams whose encoding lacks these.
SPELLED_OUT = "ccormine-spelled-out"
SPELLINGS = {"ρ": "rho", "−": "-", "≤": "<=", "…": "...", "α": "alpha"}


def spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return SPELLINGS.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(SPELLED_OUT, spell_out)


def encodable(text: str, encoding: str) -> str:
    """The text as a stream in this encoding will show it."""
    return text.encode(encoding, SPELLED_OUT).decode(encoding)


def title_of(table: str) -> str:
    """A table's name without its folders."""
    return printable(FOLDERS.sub("", table.rstrip("/")) or table)


def rounded(name: str, value: object) -> str:
    """A cell as the terminal and the report show it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if not isinstance(value, float):
        return printable(str(value))
    if name in ("p", "q"):
        return f"{value:.3f}" if value >= 0.001 else f"{value:.0e}".replace("e-0", "e-")
    return f"{value:z.2f}" if abs(value) < 1000 else f"{value:.1e}".replace("e+0", "e")


# Okabe and Ito's colours, which most kinds of colour blindness tell apart, and three more.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#b5a800"),
    *("#8461d6", "#8c5a3c", "#7a1f4d"),
)
GREY = "#a0a6ad"


def colours_of(levels: Sequence[str]) -> list[str]:
    """A colour for each level of a marker. The last may be the rest, or missing, and are grey."""
    is_rest = [name in ("any other", "missing") and len(levels) > 2 for name in levels]
    return [GREY if rest else COLOURS[code % len(COLOURS)] for code, rest in enumerate(is_rest)]
