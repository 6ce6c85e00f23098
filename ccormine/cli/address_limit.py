"""Running under `ulimit -v`, which counts memory that libraries reserve and never use.

Where an allocation fails, polars and LLVM abort. So the program runs as a child, and its parent
turns such an end into a message.
"""

import os
import signal
import sys

from ccormine.errors import CcormineError
from ccormine.system.machine import address_limit, usable_cores

LEAST_ADDRESSES = 1_000_000_000  # the libraries, with room to compile
ADDRESSES_PER_THREAD = 500_000_000
CRASHES = (-signal.SIGABRT, -signal.SIGSEGV, -signal.SIGILL, 127)
PR_SET_PDEATHSIG = 1


def out_of_memory() -> str:
    if limit := address_limit():
        return (
            f"out of memory under a limit of {limit / 1e9:.1f} GB of address space (ulimit -v). "
            "Raise it, or use fewer rows or columns."
        )
    return "out of memory. Scan fewer columns with --include, or use a larger machine."


def make_room(limit: int) -> None:
    """Returns in the child. The parent ends as the child did."""
    import ctypes

    from ccormine.system.allocator import M_ARENA_MAX, set_allocator

    if limit < LEAST_ADDRESSES:
        raise CcormineError(
            f"ulimit -v allows {limit / 1e9:.1f} GB of address space, and the libraries alone need "
            f"{LEAST_ADDRESSES / 1e9:.1f} GB. Raise it."
        )
    threads = max(min(usable_cores(), limit // ADDRESSES_PER_THREAD - 1), 1)
    os.environ.setdefault("POLARS_MAX_THREADS", str(threads))
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1,retain:false,background_thread:false")
    set_allocator(M_ARENA_MAX, 1)  # glibc would reserve 64 MB for each thread
    if not (child := os.fork()):
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        return
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: os.kill(child, number))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status in CRASHES:
        raise CcormineError(out_of_memory())
    sys.exit(128 - status if status < 0 else status)
