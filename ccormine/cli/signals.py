"""Ctrl-C, SIGTERM and SIGHUP end the program within a second or two, whatever it is doing."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time
from typing import Any, NoReturn

from ccormine.system.atomic import remove_leftovers

GRACE_SECONDS = 1.5
SHOW_CURSOR = b"\x1b[?25h"


class Stopped(BaseException):
    """A signal arrived. Not a KeyboardInterrupt, which click would turn into status 1."""


def handle_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, stop)
    ours, pythons = socket.socketpair()
    pythons.setblocking(False)
    signal.set_wakeup_fd(pythons.detach())
    threading.Thread(target=watch, args=(ours,), daemon=True).start()


def stop(number: int, frame: Any) -> NoReturn:
    raise Stopped(number)


def watch(wakeups: socket.socket) -> None:
    """`stop` cannot run while the main thread is inside polars, or blocked on a pipe."""
    number = wakeups.recv(1)[0]
    time.sleep(GRACE_SECONDS)
    with contextlib.suppress(OSError):  # the terminal may be gone
        if os.isatty(2):
            os.write(2, SHOW_CURSOR)
    remove_leftovers()
    os._exit(128 + number)


def leave(status: int) -> NoReturn:
    """Python's own shutdown would wait for running kernels, and is slow to take numba apart."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    remove_leftovers()
    os._exit(status)
