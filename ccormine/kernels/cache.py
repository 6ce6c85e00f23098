"""Where compiled kernels are kept between runs.

numba's own cache misses edits to a callee in another file, has no lock, and fails when
nothing is writable. Here the folder is named after all kernel sources and the CPU, and any
trouble with the cache only costs a compilation.
"""

import contextlib
import functools
import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import config

from ccormine.system.atomic import replacing

PACKAGE = Path(__file__).parent.parent
PACKAGE_CACHE = PACKAGE / "__pycache__" / "kernels"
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


def cpu_features() -> str:
    """Those that the compiler may use, as in "+avx2,-sse4a"."""
    named = config.CPU_FEATURES
    return llvm.get_host_cpu_features().flatten() if named is None else named


@functools.cache
def build_name() -> str:
    digest = hashlib.sha256()
    for source in sorted(
        path for name in KERNEL_FOLDERS for path in (PACKAGE / name).rglob("*.py")
    ):
        digest.update(source.read_bytes())
    # A CPU that is named, with its features, makes the same code on any machine.
    machine = llvm.get_process_triple(), config.CPU_NAME or llvm.get_host_cpu_name(), cpu_features()
    versions = (sys.version_info[:2], numba.__version__, np.__version__)
    digest.update(repr((machine, versions, config.BOUNDSCHECK)).encode())
    return digest.hexdigest()[:16]


def shared_root() -> Path:
    """Where `warm-up` puts the kernels, for all who use this installation."""
    if config.CACHE_DIR:
        return Path(config.CACHE_DIR, "ccormine")
    return PACKAGE_CACHE


def candidate_roots() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield shared_root()
    with contextlib.suppress(RuntimeError):  # a user without a home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ccormine")
    yield PACKAGE_CACHE
    with contextlib.suppress(OSError):  # no usable temporary folder
        yield Path(tempfile.gettempdir(), f"ccormine-{getattr(os, 'getuid', str)()}")


def is_trusted(folder: Path) -> bool:
    """Cache files are pickles, so whoever can write them can run code.

    That is no new power for this user, for root, or for the owner of the package's sources.
    """
    if not hasattr(os, "getuid"):
        return True
    status, owners = folder.lstat(), (os.getuid(), 0, PACKAGE.stat().st_uid)
    return status.st_uid in owners and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


@functools.cache
def cache_folder() -> Path | None:
    """The folder that new kernels go to."""
    for root in candidate_roots():
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if is_trusted(root):
                folder = root / build_name()
                folder.mkdir(mode=0o700, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
    return None


@functools.cache
def readable_folders() -> list[Path]:
    folders, shared = [cache_folder()], shared_root() / build_name()
    with contextlib.suppress(OSError):
        folders += [shared] * (is_trusted(shared.parent) and is_trusted(shared))
    return list(dict.fromkeys(filter(None, folders)))


def save_kernel(path: Path, content: bytes) -> None:
    """Write it whole, and readable by all who may enter its folder."""
    with replacing(path) as file:
        Path(file.name).chmod(0o644)
        file.write(content)


def share(private: Path) -> Path:
    """Copy the kernels to where every user finds them, or raise OSError."""
    shared = shared_root() / build_name()
    shared.mkdir(parents=True, exist_ok=True)
    for folder in (shared.parent, shared):
        folder.chmod(0o755)
        if not is_trusted(folder):
            raise PermissionError(f"{folder} is another user's")
    for path in private.glob("*.nbc") if private != shared else ():
        save_kernel(shared / path.name, path.read_bytes())
    return shared
