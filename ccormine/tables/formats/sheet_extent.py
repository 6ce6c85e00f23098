"""A sheet is loaded as a full rectangle, so one stray cell in a far corner can ask for 550 GB."""

import io
import re
import zipfile
from xml.etree import ElementTree

import numpy as np

from ccormine.arrays import Flags, Ints
from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed, quoted
from ccormine.tables.limits import fits_in_memory

BYTES_PER_CELL = 64  # the library's 32, and the cell as text and as a number
FILLED_CELL = re.compile(rb'r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>\s*<[^/]')
LETTERS = 26
# A cell is far from the table beyond so many empty rows, or columns.
EMPTY_ROWS, EMPTY_COLUMNS = 500, 20
MOST_STRAY_CELLS = 100


def without_stray_cells(data: bytes, sheet: str, name: str) -> tuple[bytes, list[str]]:
    """The workbook less the few cells that lie far from this sheet's table, and a note on them."""
    member, xml = sheet_xml(data, sheet)
    if is_compact(xml) or not (cells := FILLED_CELL.findall(xml)):
        return data, []
    numbers = {letters: column_number(letters) for letters in {letters for letters, _ in cells}}
    columns = np.array([numbers[letters] for letters, _ in cells])
    rows = np.array([int(row) for _, row in cells])
    is_stray = lie_beyond(rows, EMPTY_ROWS) | lie_beyond(columns, EMPTY_COLUMNS)
    is_stray &= is_stray.sum() <= min(MOST_STRAY_CELLS, len(cells) - 1)
    needed = int(rows[~is_stray].max()) * int(columns[~is_stray].max()) * BYTES_PER_CELL
    if not fits_in_memory(needed):
        corners = dict.fromkeys(b"".join(cells[at.argmax()]).decode() for at in (columns, rows))
        raise CcormineError(
            f"{name}: sheet {quoted(sheet)} reaches to {' and '.join(corners)}, and would need "
            f"{needed / 1e9:,.1f} GB of memory. Clear any stray cell there, or export it as CSV."
        )
    if not (strays := [b"".join(cells[place]) for place in np.flatnonzero(is_stray)]):
        return data, []
    element = rb'(?s)<((?:\w+:)?c)\s[^>]*?\br="(?:%s)".*?</\1>' % b"|".join(strays)
    note = f"passed over {listed([cell.decode() for cell in strays])}, far from the table."
    return with_member(data, member, re.sub(element, b"", xml)), [note]


def is_compact(xml: bytes) -> bool:
    """A quick look: whether the sheet has about as many rows as it reaches to, and is narrow."""
    last_row = re.search(rb'\br="[A-Z]{0,3}(\d{1,9})"', xml[max(xml.rfind(b"row "), 0) :])
    if not last_row or re.search(rb'r="[A-Z][A-Z]', xml):
        return False
    height = int(last_row[1])
    return height < xml.count(b"row ") + EMPTY_ROWS and fits_in_memory(
        LETTERS * height * BYTES_PER_CELL
    )


def lie_beyond(places: Ints, gap: int) -> Flags:
    """The cells past the first long stretch of empty rows, or columns, after the middle cell."""
    used = np.unique(places[places >= np.sort(places)[(len(places) - 1) // 2]])
    ends = used[:-1][np.diff(used) > gap]
    return places > (ends[0] if len(ends) else used[-1])


def column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * LETTERS**i for i, letter in enumerate(reversed(letters)))


def sheet_xml(data: bytes, sheet: str) -> tuple[str, bytes]:
    """Its path and text. Nothing if this is no .xlsx, or is damaged, as the library will say."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            book, links = (
                ElementTree.fromstring(archive.read(member))
                for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
            )
            entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(e.get("Target", "") for e in links if e.get("Id") == link)
            member = "xl/" + target.removeprefix("/").removeprefix("xl/")
            return member, archive.read(member)
    except MemoryError:
        raise
    except Exception:  # damage can surface as almost anything
        return "", b""


def with_member(data: bytes, member: str, content: bytes) -> bytes:
    """A zip archive with one of its files replaced."""
    try:
        with (
            zipfile.ZipFile(io.BytesIO(data)) as old,
            zipfile.ZipFile(out := io.BytesIO(), "w") as new,
        ):
            for name in dict.fromkeys(old.namelist()):
                new.writestr(name, content if name == member else old.read(name))
    except MemoryError:
        raise
    except Exception:
        raise CcormineError(
            "the workbook is damaged. Save it again, or export it as CSV."
        ) from None
    return out.getvalue()
