"""A large text file as pieces that each hold whole rows."""

from collections.abc import Iterator
from typing import NamedTuple

LINES_TRIED = 1000  # for one that ends outside quotes
BLANK, LONG_BLANK_END = b" \t\r\n,;", 4096


class Piece(NamedTuple):
    data: bytes
    is_last: bool


def without_blank_end(data: bytes) -> bytes:
    """Spreadsheets can export a million empty rows, each of which would be looked at."""
    if len(data) < LONG_BLANK_END or data[-LONG_BLANK_END:].strip(BLANK):
        return data
    end = data.find(b"\n", len(data.rstrip(BLANK)))
    return data if end < 0 else data[: end + 1]


def whole_rows(start: bytes, rest: Iterator[bytes]) -> Iterator[Piece]:
    data = start
    for more in rest:
        # A short end, which may hold only notes, stays with the rows above it.
        if len(more) >= len(start) and (end := end_of_rows(data)) > len(start) // 100:
            yield Piece(data[:end], is_last=False)
            data = data[end:]
        data += more
    yield Piece(data, is_last=True)


def end_of_rows(data: bytes) -> int:
    """Where the last line ends that leaves no quote open. A stray quote, as in 5", opens none."""
    end = last = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end)
    for _ in range(LINES_TRIED):
        if not quotes % 2:
            return end or last
        start = data.rfind(b"\n", 0, end - 1) + 1
        end, quotes = start, quotes - data.count(b'"', start, end)
    return last
