"""The bytes of a file, a pipe or standard input, unpacked. Formats go by content, not by name."""

import io
import sys
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed
from ccormine.tables.formats.streams import open_packed
from ccormine.tables.limits import COPIES_OF_A_FILE, check_size

PACKINGS = {
    "gzip": (b"\x1f\x8b",),
    "zstd": (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"),
    "bz2": tuple(b"BZh%d1AY" % level for level in range(1, 10)),
    "xz": (b"\xfd7zXZ\0",),
}
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DEEPEST_PACKING = 4
PIECE = 1 << 24
ENOUGH_TO_EXTRAPOLATE = 1 << 27


@dataclass
class Source:
    name: str
    data: bytes
    packings: list[str] = field(default_factory=list)


def read_source(location: str) -> Source:
    source = Source("standard input" if location == "-" else location, b"")
    source.data = read_bytes(location, source.name)
    while unpack(source):
        if len(source.packings) > DEEPEST_PACKING:
            raise CcormineError(f"{source.name} is packed too many times over. Unpack it first.")
    if not source.data:
        raise CcormineError(f"{source.name} is empty. Check the step that wrote it.")
    return source


def read_bytes(location: str, name: str) -> bytes:
    try:
        if location == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise CcormineError("nothing is piped to standard input. Name a file instead of -.")
            return drain(sys.stdin.buffer, name)
        path = Path(location)
        if path.is_file():
            check_size(name, path.stat().st_size)
            return path.read_bytes()
        with path.open("rb") as stream:
            return drain(stream, name)
    except FileNotFoundError:
        remedy = "Download it first." if "://" in location else "Check the path."
        raise CcormineError(f"there is no file {name}. {remedy}") from None
    except OSError as error:
        raise CcormineError(f"cannot read {name}: {error.strerror}. Check the path.") from None


def drain(stream: IO[bytes], name: str, packed: io.BytesIO | None = None, size: int = 0) -> bytes:
    """Read to the end, unless that is, or promises to be, more than memory holds."""
    out = io.BytesIO()
    while piece := stream.read(PIECE):
        out.write(piece)
        check_size(name, out.tell())
        if packed and out.tell() >= ENOUGH_TO_EXTRAPOLATE:
            # An estimate, so refuse only what is over by a wide margin.
            check_size(name, out.tell() * size // max(packed.tell(), 1) // COPIES_OF_A_FILE)
    return out.getvalue()


def unpack(source: Source) -> bool:
    """Remove one layer of packing, if there is one."""
    packed = io.BytesIO(source.data)
    found = [name for name, magic in PACKINGS.items() if source.data.startswith(magic)]
    if not found and not source.data.startswith(ZIP):
        return False
    packing = found[0] if found else "zip"
    try:
        stream: IO[bytes] | None
        if found:
            stream = open_packed(packing, packed)
        elif (stream := only_member(zipfile.ZipFile(packed), source.name)) is None:
            return False
        source.data = drain(stream, f"{source.name} unpacked", packed, len(source.data))
    except (CcormineError, MemoryError):
        raise
    except NotImplementedError:
        raise CcormineError(
            f"{source.name} is packed by a method that is not supported, such as Deflate64. "
            "Unpack it first, or pipe it in: unzip -p ARCHIVE | ccormine scan -"
        ) from None
    except Exception as error:  # each library has errors of its own
        raise CcormineError(
            f"{source.name} is a truncated or damaged {packing} file: it fails by byte "
            f"{packed.tell():,} of {len(source.data):,} ({error}). Copy or download it again."
        ) from None
    source.packings.append(packing)
    return True


def only_member(archive: zipfile.ZipFile, name: str) -> IO[bytes] | None:
    """None for a workbook, which is a zip file too."""
    check_size(f"{name} unpacked", sum(member.file_size for member in archive.infolist()))
    if WORKBOOK_MEMBERS & set(archive.namelist()):
        return None
    members = [
        member
        for member in archive.namelist()
        if not member.endswith("/") and not Path(member).name.startswith(".")
    ]
    if len(members) != 1:
        raise CcormineError(
            f"{name} holds {len(members)} files ({listed(members)}), not one table. "
            "Pipe one in: unzip -p ARCHIVE FILE | ccormine scan -"
        )
    if archive.getinfo(members[0]).flag_bits & 1:
        raise CcormineError(f"{name} needs a password. Unpack it first.")
    return archive.open(members[0])
