"""Write a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

UNFINISHED = ".unfinished"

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
    names_a_descriptor = path.absolute().parent in (Path("/dev"), Path("/dev/fd"))
    return names_a_descriptor or (path.exists() and not path.is_file() and not path.is_dir())


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and move the result there only once it is safely on disk."""
    if is_stream(path):
        with path.open("ab") as stream:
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
    finally:
        remove(draft)
