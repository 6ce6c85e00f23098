"""Locks that the system frees however a process ends, where the file system has them."""

import contextlib
import errno
import sys
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextlib.contextmanager
def locked(path: Path, timeout: float) -> Iterator[bool]:
    """Yields whether there is a lock. Raises TimeoutError if another process keeps it.

    Without `flock`, filelock would fail, or leave a marker that outlives a killed job.
    """
    if not can_lock(path):
        yield False
        return
    with FileLock(path, timeout=timeout):
        yield True


def can_lock(path: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in UNSUPPORTED
    return True
