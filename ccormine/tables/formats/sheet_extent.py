"""A sheet is loaded as a full rectangle, so one stray cell in a far corner can ask for 550 GB."""

import io
import re
import zipfile
from xml.etree import ElementTree

from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.tables.limits import fits_in_memory

BYTES_PER_CELL = 64  # the library's 32, and the cell as text and as a number
FILLED_CELL = re.compile(rb'r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>\s*<[^/]')
LETTERS = 26


def check_extent(data: bytes, sheet: str, name: str) -> None:
    xml = sheet_xml(data, sheet)
    last_row = re.search(rb'\br="[A-Z]{0,3}(\d{1,9})"', xml[max(xml.rfind(b"row "), 0) :])
    is_narrow = not re.search(rb'r="[A-Z][A-Z]', xml)
    if is_narrow and last_row and fits_in_memory(LETTERS * int(last_row[1]) * BYTES_PER_CELL):
        return
    cells = FILLED_CELL.findall(xml)
    if not cells:
        return
    widest = max({column for column, _ in cells}, key=column_number)
    lowest = max(map(int, {row for _, row in cells}))
    needed = column_number(widest) * lowest * BYTES_PER_CELL
    if not fits_in_memory(needed):
        edge = (column + row for column, row in cells if column == widest)
        corners = dict.fromkeys(cell.decode() for cell in (list(edge)[-1], b"".join(cells[-1])))
        raise CcormineError(
            f"{name}: sheet {quoted(sheet)} reaches to {' and '.join(corners)}, and would need "
            f"{needed / 1e9:,.1f} GB of memory. Clear any stray cell there, or export it as CSV."
        )


def column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * LETTERS**i for i, letter in enumerate(reversed(letters)))


def sheet_xml(data: bytes, sheet: str) -> bytes:
    """Nothing if this is no .xlsx, or is damaged, which the library will then say."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            book, links = (
                ElementTree.fromstring(archive.read(member))
                for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
            )
            entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(e.get("Target", "") for e in links if e.get("Id") == link)
            return archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
    except MemoryError:
        raise
    except Exception:  # damage can surface as almost anything
        return b""
