"""Names and numbers as people read them."""

import re

# Control characters, those that reorder a line, and those that XML forbids.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out what a terminal would obey."""
    return UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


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
    *("#8461d6", "#8c5a3c", "#888888"),
)
