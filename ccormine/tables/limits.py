"""What is refused before it can exhaust the machine."""

from ccormine.errors import CcormineError
from ccormine.machine import usable_memory

MOST_COLUMNS = 1_000_000
MOST_ROWS = 1_000_000_000
BYTES_PER_CELL = 20  # the value, and three 32-bit ranks
COPIES_OF_A_FILE = 3  # its bytes, its parsed columns and the table exist together for a moment
ALWAYS_FITS = 1 << 26  # not worth asking the system about


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise CcormineError(
            f"{name} has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. "
            "Split it, or check its --delimiter and line ends."
        )
    if rows > MOST_ROWS:
        raise CcormineError(f"{name} has {rows:,} rows, and the limit is {MOST_ROWS:,}. Sample it.")
    check_memory(
        f"{name}, at {rows:,} rows by {columns:,} columns,", rows * columns * BYTES_PER_CELL
    )


def check_size(name: str, size: int) -> None:
    check_memory(f"{name}, at {size / 1e9:,.1f} GB or more,", size * COPIES_OF_A_FILE)


def fits_in_memory(needed: int) -> bool:
    return needed <= ALWAYS_FITS or needed <= usable_memory()


def check_memory(what: str, needed: int) -> None:
    if not fits_in_memory(needed):
        raise CcormineError(
            f"{what} needs more than the {usable_memory() / 1e9:,.1f} GB of memory that are free. "
            "Use fewer rows or columns, or a larger machine."
        )
