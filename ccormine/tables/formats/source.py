"""The bytes of a file, a pipe or standard input, unpacked. Formats go by content, not by name."""

import contextlib
import io
import itertools
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ccormine.errors import CcormineError
from ccormine.messages.phrases import listed
from ccormine.tables.formats.streams import open_packed
from ccormine.tables.limits import COPIES_OF_A_FILE, LONGEST_LINE, check_size

PACKINGS = {
    "gzip": (b"\x1f\x8b",),
    "zstd": (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"),
    "bz2": tuple(b"BZh%d1AY" % level for level in range(1, 10)),
    "xz": (b"\xfd7zXZ\0",),
}
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DEEPEST_PACKING = 4
LONGEST_MAGIC = 8
PIECE = 1 << 24
ENOUGH_TO_EXTRAPOLATE = 1 << 27


@dataclass
class Source:
    name: str
    data: bytes
    packings: list[str] = field(default_factory=list)
    rest: Iterator[bytes] = field(default_factory=lambda: iter(()))  # what follows `data`


def first_bytes(location: str) -> bytes:
    """The start of a file, or nothing of a pipe, which can be read only once."""
    with contextlib.suppress(OSError, ValueError):
        if location != "-" and Path(location).is_file():
            with Path(location).open("rb") as file:
                return file.read(LONGEST_MAGIC)
    return b""


def read_source(location: str, in_pieces: Callable[[bytes], bool] | None = None) -> Source:
    """All the bytes. If `in_pieces` accepts how they start, the later ones are left in `rest`."""
    source = Source("standard input" if location == "-" else location, b"")
    if in_pieces is None:
        source.data = read_bytes(location, source.name)
    else:
        pieces = in_short_lines(unpacked_pieces(location, source), source.name)
        source.data = next(pieces, b"")
        if (
            in_pieces(source.data)
            and not source.data.startswith(ZIP)
            and not packing_of(source.data)
        ):
            source.rest = pieces
        else:
            source.data = joined(itertools.chain([source.data], pieces), source.name)
    while unpack(source):
        if len(source.packings) > DEEPEST_PACKING:
            raise CcormineError(f"{source.name} is packed too many times over. Unpack it first.")
    if not source.data:
        raise CcormineError(f"{source.name} is empty. Check the step that wrote it.")
    return source


@contextlib.contextmanager
def opened(location: str, name: str) -> Iterator[Any]:
    try:
        if location != "-":
            with Path(location).open("rb") as stream:
                yield stream
        elif sys.stdin is None or sys.stdin.isatty():
            raise CcormineError("nothing is piped to standard input. Name a file instead of -.")
        else:
            yield sys.stdin.buffer
    except FileNotFoundError:
        remedy = "Download it first." if "://" in location else "Check the path."
        raise CcormineError(f"there is no file {name}. {remedy}") from None
    except OSError as error:
        raise CcormineError(f"cannot read {name}: {error.strerror}. Check the path.") from None


def read_bytes(location: str, name: str) -> bytes:
    with opened(location, name) as stream:
        if location == "-" or not Path(location).is_file():
            return joined(in_short_lines(iter(lambda: stream.read(PIECE), b""), name), name)
        check_size(name, Path(location).stat().st_size)
        return stream.read()


def unpacked_pieces(location: str, source: Source) -> Iterator[bytes]:
    """The bytes a piece at a time, less one layer of packing."""
    with opened(location, source.name) as stream:
        packing = packing_of(stream.peek(LONGEST_MAGIC)) if hasattr(stream, "peek") else None
        if packing is None:
            yield from iter(lambda: stream.read(PIECE), b"")
            return
        source.packings.append(packing)
        try:
            unpacked = open_packed(packing, stream)
            yield from iter(lambda: unpacked.read(PIECE), b"")
        except MemoryError:
            raise
        except Exception as error:  # each library has errors of its own
            raise CcormineError(
                f"{source.name} is a truncated or damaged {packing} file ({error}). "
                "Copy or download it again."
            ) from None


def in_short_lines(pieces: Iterator[bytes], name: str) -> Iterator[bytes]:
    """The pieces, unless they are of text with an endless line. JSON may be one line."""
    is_text, length = None, 0
    for piece in pieces:
        if is_text is None:
            is_text = b"\0" not in piece[:64] and not piece[:64].lstrip().startswith((b"[", b"{"))
        end = max(piece.rfind(b"\n"), piece.rfind(b"\r"))
        length = length + len(piece) if end < 0 else len(piece) - end
        if is_text and length > LONGEST_LINE:
            raise CcormineError(
                f"{name} has a line that is too long: the limit is {LONGEST_LINE // 10**6} MB. "
                "Check its line ends, and the step that wrote it."
            )
        yield piece


def packing_of(start: bytes) -> str | None:
    return next((name for name, magic in PACKINGS.items() if start.startswith(magic)), None)


def joined(pieces: Iterable[bytes], name: str) -> bytes:
    out = io.BytesIO()
    for piece in pieces:
        out.write(piece)
        check_size(name, out.tell())
    return out.getvalue()


def drain(stream: IO[bytes], name: str, packed: io.BytesIO, size: int) -> bytes:
    """Read to the end, unless that is, or promises to be, more than memory holds."""
    out = io.BytesIO()
    for piece in in_short_lines(iter(lambda: stream.read(PIECE), b""), name):
        out.write(piece)
        check_size(name, out.tell())
        if out.tell() >= ENOUGH_TO_EXTRAPOLATE:
            # An estimate, so refuse only what is over by a wide margin.
            check_size(name, out.tell() * size // max(packed.tell(), 1) // COPIES_OF_A_FILE)
    return out.getvalue()


def unpack(source: Source) -> bool:
    """Remove one layer of packing, if there is one."""
    packed = io.BytesIO(source.data)
    found = packing_of(source.data)
    if not found and not source.data.startswith(ZIP):
        return False
    packing = found or "zip"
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
    """The one file in an archive, or None for a workbook, which is a zip file too."""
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
