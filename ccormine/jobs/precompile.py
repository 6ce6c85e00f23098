"""On a first run, compile on other cores the kernels that will be needed later.

numba compiles one function at a time in a process, so this takes more of them. They go through the
kernels from the last, and the scan from the first. They only fill the cache: if they fail, the scan
compiles those kernels itself.
"""

import contextlib
import gc
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ccormine.kernels.cache import cache_folder, on_compile
from ccormine.measures.registry import Settings, score_batch
from ccormine.pairs.batch import Batch

MOST_HELPERS = 3
MOST_ROWS = 2000  # a measure has the same kernels for any more
# Besides the measures, which go by their own names.
TIED_TEST, UNTIED_TEST = "tied test", "untied test"

only_helpers = threading.Lock()  # never released: a process starts them once at most


def can_start_python() -> bool:
    """Whether `sys.executable` is Python, and not a frozen or embedding program."""
    is_frozen = getattr(sys, "frozen", False) or "__compiled__" in globals()
    return not is_frozen and Path(sys.executable or "").name.lower().startswith(("python", "pypy"))


@contextlib.contextmanager
def compiling_in_background(names: Sequence[str], rows: int, threads: int) -> Iterator[None]:
    """Compile these in other processes, if the body turns out to compile too."""
    helpers: list[subprocess.Popen[bytes]] = []
    count, nowhere = min(threads - 1, len(names), MOST_HELPERS), subprocess.DEVNULL

    def start() -> None:
        if count and can_start_python() and cache_folder() and only_helpers.acquire(blocking=False):
            for share in (names[::-1][first::count] for first in range(count)):
                command = [sys.executable, "-P", "-m", __name__, str(rows), *share]
                with contextlib.suppress(OSError):
                    helpers.append(
                        subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                    )

    try:
        with on_compile(start):
            yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def compile_kernels(name: str, rows: int) -> None:
    """Compile them by scoring y = x. The batch is made by hand, since aligning is a kernel too."""
    ranks, column = np.arange(min(max(rows, 30), MOST_ROWS), dtype=np.uint32), np.zeros(1, np.int64)
    mid, values = 2 * ranks + 2, np.array([ranks], np.float64)
    batch = Batch(np.array([0, len(ranks)]), mid, mid, ranks, ranks, column, column, values)
    if name == TIED_TEST:
        from ccormine.evidence.broad.tied import tied_p_values

        tied_p_values(batch, column)
    elif name == UNTIED_TEST:
        from ccormine.evidence.broad.statistic import statistics

        statistics(ranks[None])
    else:
        score_batch(batch, [name], Settings())


if __name__ == "__main__":
    gc.disable()  # the compiler makes many objects, and this process is short
    for name in sys.argv[2:]:
        compile_kernels(name, int(sys.argv[1]))
