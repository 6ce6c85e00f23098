"""Pieces of messages."""

import difflib
from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str, limit: int = 120) -> str:
    return f'"{text}"' if len(text) <= limit else f'"{text[: limit - 1]}…"'


def listed(names: Sequence[str], limit: int = 5) -> str:
    shown = ", ".join(map(quoted, names[:limit]))
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit:,} more"


def suggestion(wanted: str, names: Iterable[str]) -> str:
    """'Did you mean …?', or nothing if no name is close."""
    by_folded = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(wanted.casefold(), by_folded, n=3)
    if not close and len(wanted) > 2:
        close = [name for name in by_folded if wanted.casefold() in name][:3]
    if not close:
        return ""
    return f"Did you mean {' or '.join(quoted(by_folded[name]) for name in close)}?"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return counted(max(round(seconds), 1), "second")


def install_line(extra: str) -> str:
    return (
        f"Install ccormine with its extra, ccormine[{extra}] "
        f"(in a clone: pip install '.[{extra}]')."
    )
