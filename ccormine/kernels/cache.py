"""Where compiled kernels are kept between runs.

numba's own cache misses edits to a callee in another file, has no lock, and fails when
nothing is writable. Here the folder is named after all kernel sources and the CPU, writes
are locked, and any trouble with the cache only costs a compilation.
"""

import contextlib
import functools
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import llvmlite.binding as llvm
import numba
from numba.core import config

PACKAGE = Path(__file__).parent.parent
KERNEL_FOLDERS = ("kernels", "pairs", "measures", "evidence", "mining/screen")

_compile_listeners: list[Callable[[], None]] = []


@contextlib.contextmanager
def on_compile(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` whenever a kernel is about to be compiled."""
    _compile_listeners.append(listener)
    try:
        yield
    finally:
        _compile_listeners.remove(listener)


def announce_compiling() -> None:
    for listener in _compile_listeners:
        listener()


def build_name() -> str:
    digest = hashlib.sha256()
    for source in sorted(
        path for name in KERNEL_FOLDERS for path in (PACKAGE / name).rglob("*.py")
    ):
        digest.update(source.read_bytes())
    machine = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    settings = (numba.__version__, config.CPU_NAME, config.CPU_FEATURES, config.BOUNDSCHECK)
    digest.update(repr((machine, settings)).encode())
    return digest.hexdigest()[:16]


def candidate_roots() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR, "ccormine")
    with contextlib.suppress(RuntimeError):  # a user without a home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ccormine")
    yield PACKAGE / "__pycache__" / "kernels"
    with contextlib.suppress(OSError):  # no usable temporary folder
        yield Path(tempfile.gettempdir(), f"ccormine-{getattr(os, 'getuid', str)()}")


def is_private(folder: Path) -> bool:
    """Cache files are pickles, so a folder that others can write would run their code."""
    if not hasattr(os, "getuid"):
        return True
    status = folder.lstat()
    return status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


@functools.cache
def cache_folder() -> Path | None:
    for root in candidate_roots():
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if is_private(root):
                folder = root / build_name()
                folder.mkdir(mode=0o700, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
    return None
