"""On a first run, compile the measures that are needed later on another core.

numba compiles one function at a time in a process, so this takes a second one. It only fills the
cache: if it fails, the scan compiles those kernels itself.
"""

import contextlib
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ccormine.kernels.cache import cache_folder, on_compile
from ccormine.measures.registry import Settings, computed_for, score_batch
from ccormine.pairs.batch import Batch

LONGEST_WAIT = 30  # seconds
MOST_ROWS = 2000  # a measure has the same kernels for any more

only_helper = threading.Lock()  # never released: a process starts one at most


def can_start_python() -> bool:
    """Whether `sys.executable` is Python, and not a frozen or embedding program."""
    is_frozen = getattr(sys, "frozen", False) or "__compiled__" in globals()
    return not is_frozen and Path(sys.executable or "").name.lower().startswith(("python", "pypy"))


@contextlib.contextmanager
def compiling_in_background(measures: Sequence[str], rows: int) -> Iterator[None]:
    """Compile the measures in a second process, if the body turns out to compile too."""
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if (
            measures
            and can_start_python()
            and cache_folder()
            and only_helper.acquire(blocking=False)
        ):
            command = [sys.executable, "-P", "-m", __name__, str(rows), *measures]
            nowhere = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                helpers.append(
                    subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                )

    try:
        with on_compile(start):
            yield
        for helper in helpers:
            with contextlib.suppress(subprocess.TimeoutExpired):
                helper.wait(LONGEST_WAIT)
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def compile_measures(measures: Sequence[str], rows: int) -> None:
    """Compile them by scoring y = x. The batch is made by hand, since aligning is a kernel too."""
    ranks, column = np.arange(min(max(rows, 10), MOST_ROWS), dtype=np.uint32), np.zeros(1, np.int64)
    mid, values = 2 * ranks + 2, np.array([ranks], np.float64)
    batch = Batch(np.array([0, len(ranks)]), mid, mid, ranks, ranks, column, column, values)
    score_batch(batch, computed_for(measures), Settings())


if __name__ == "__main__":
    compile_measures(sys.argv[2:], int(sys.argv[1]))
