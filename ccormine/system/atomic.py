"""Write a file whole or not at all."""

import contextlib
import io
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

UNFINISHED = ".unfinished"
DESCRIPTOR_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))

# Temporary files and folders that exist now, for a program that must end in a hurry.
leftovers: set[Path] = set()


def remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        path.unlink()
    leftovers.discard(path)


def remove_leftovers() -> None:
    for path in list(leftovers):
        remove(path)


def is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, which cannot be replaced."""
    names_a_descriptor = path.absolute().parent in DESCRIPTOR_FOLDERS
    return names_a_descriptor or (path.exists() and not path.is_file() and not path.is_dir())


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on disk. Windows cannot ask."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Appender(io.BufferedWriter):
    """A file that cannot seek, so that no writer goes back over what can only be added to."""

    def seekable(self) -> bool:
        return False

    def seek(self, *_: int) -> int:
        raise io.UnsupportedOperation("seek")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and move the result there only once it is safely on disk."""
    if is_stream(path):
        with Appender(io.FileIO(path, "ab")) as stream:
            yield stream
        return
    path = path.resolve()  # write through a link, and leave the link
    draft = path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}{UNFINISHED}")
    leftovers.add(draft)
    try:
        with draft.open("xb") as file:
            if path.exists():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    finally:
        remove(draft)
