"""The compile flags, in one place, and the working memory that kernels borrow.

Kernels allocate nothing (`_nrt=False`). That spares reference counting in the inner loops,
and much of the time to compile and to load them. No fastmath: a result is the same to the
last bit whichever thread, chunk or machine computes it.

In a kernel, `+ 0` turns an unsigned element into a signed integer, whose differences do not wrap.
"""

import math
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from ccormine.errors import CcormineWarning

Function = TypeVar("Function", bound=Callable[..., Any])

FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
CACHE_LINE = 64
# `numba_steps.py` could crash with a numba that it has not been tried on.
NEWEST_KNOWN_NUMBA = (0, 68)
NO_CACHE = (
    f"compiled code cannot be kept with numba {numba.__version__}, so every run compiles. "
    "Upgrade ccormine, or install an older numba."
)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **FLAGS)(function)
    try:
        from ccormine.kernels.numba_cache import KernelCache

        dispatcher._cache = KernelCache(function)
    except (ImportError, AttributeError, TypeError):
        warnings.warn(NO_CACHE, CcormineWarning, stacklevel=1)
    return cast(Function, dispatcher)


def step_flags() -> dict[str, Any]:
    flags: dict[str, Any] = {"no_cpython_wrapper": True, **FLAGS}
    if numba.version_info[:2] <= NEWEST_KNOWN_NUMBA:
        from ccormine.kernels.numba_steps import StepCompiler

        flags["pipeline_class"] = StepCompiler
    return flags


def step(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, **step_flags())(function))


def apart(function: Function) -> Function:
    """A large step that is called from several places, and would be slow to compile into each."""
    return cast(Function, numba.njit(**step_flags())(function))


def spliced(function: Function) -> Function:
    """A step with one caller, whose code it joins. That spares compiling its own steps twice."""
    return cast(Function, numba.njit(inline="always", **FLAGS)(function))


def aligned_bytes(size: int) -> NDArray[np.uint8]:
    """Uninitialised, from a cache line's border on."""
    block = np.empty(size + CACHE_LINE, np.uint8)
    return block[-block.ctypes.data % CACHE_LINE :][:size]


class Workspace(threading.local):
    """Arrays that a thread reuses from call to call, since fresh memory costs page faults."""

    def __init__(self) -> None:
        self.blocks: dict[str, NDArray[np.uint8]] = {}

    def __call__(self, name: str, dtype: DTypeLike, *shape: int) -> NDArray[Any]:
        """An uninitialised array on a cache line's border, valid until `name` is asked again."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        block = self.blocks.get(name)
        if block is None or block.size < size:
            block = self.blocks[name] = aligned_bytes(size)
        return np.ndarray(shape, dtype, block)
