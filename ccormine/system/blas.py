"""Our matrices are small, and the threads of BLAS would only spin beside those that do the work."""

import contextlib
import functools
import sys
import threading
from collections.abc import Iterator

from threadpoolctl import ThreadpoolController

lock = threading.Lock()
# Calls on several threads share one limit, which the last of them lifts.
callers: list[None] = []
limits = contextlib.ExitStack()


@functools.cache
def loaded_libraries(has_scipy: bool) -> ThreadpoolController:
    """Looking for them takes milliseconds. SciPy brings a BLAS of its own."""
    return ThreadpoolController()


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    with lock:
        if not callers:
            libraries = loaded_libraries("scipy.linalg" in sys.modules)
            limits.enter_context(libraries.limit(limits=1, user_api="blas"))
        callers.append(None)
    try:
        yield
    finally:
        with lock:
            callers.pop()
            if not callers:
                limits.close()
