"""What is refused before it can exhaust the machine."""

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.spelling import N, option
from ccormine.system.machine import usable_memory

MOST_COLUMNS = 1_000_000
MOST_ROWS = 1_000_000_000
LONGEST_LINE = 100_000_000  # bytes, which is 100 for each of the most columns
# Text is left unread if its cells have so many bytes on average, and so many in all.
LONG_CELL, MOST_LONG_TEXT = 1000, 50_000_000
BYTES_OF_RANKS = 12
BYTES_PER_CELL = 8 + BYTES_OF_RANKS
BYTES_TO_CONVERT_A_ROW = 24  # for the copies of one column on its way to floats
BYTES_TO_SCORE_A_ROW = 50  # at least, on one thread
COPIES_OF_A_FILE = 3  # its bytes, its parsed columns and the table exist together for a moment
ALWAYS_FITS = 1 << 26  # not worth asking the system about


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise CcormineError(
            f"{name} has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Split it, or "
            f"check its {option('delimiter')} and line ends."
        )
    if rows > MOST_ROWS:
        raise CcormineError(
            f"{name} has {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            f"Give {option('max_rows', N)}."
        )
    needed = rows * (columns * BYTES_PER_CELL + BYTES_TO_CONVERT_A_ROW)
    check_memory(f"{name}, at {rows:,} rows by {columns:,} columns,", needed)


def check_scan(name: str, rows: int, columns: int, longest: int) -> None:
    """Refuse a scan that would not fit in memory. The largest group has `longest` rows."""
    needed = rows * columns * BYTES_OF_RANKS + longest * BYTES_TO_SCORE_A_ROW
    check_memory(f"scanning {name}, at {rows:,} rows by {columns:,} columns,", needed)


def check_size(name: str, size: int) -> None:
    check_memory(f"{name}, at {size / 1e9:,.1f} GB or more,", size * COPIES_OF_A_FILE)


def is_prose(cells: pl.Series, rows: int) -> bool:
    """Whether a column of so many rows, with cells like these, is too long to look through."""
    size = cells.estimated_size() / max(len(cells), 1)
    return size > LONG_CELL and size * rows > MOST_LONG_TEXT


def fits_in_memory(needed: int) -> bool:
    return needed <= ALWAYS_FITS or needed <= usable_memory()


def check_memory(what: str, needed: int) -> None:
    if not fits_in_memory(needed):
        raise CcormineError(
            f"{what} needs about {needed / 1e9:,.2f} GB of memory, and "
            f"{usable_memory() / 1e9:,.2f} GB are free. Sample its rows with "
            f"{option('max_rows', N)}, name fewer columns with {option('include')}, or use more "
            "memory."
        )
