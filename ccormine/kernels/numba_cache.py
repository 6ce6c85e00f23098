"""A cache for numba with a file for each kernel and signature. This leans on numba's internals.

A process holds a lock while it compiles a kernel, so another that needs it waits and loads it.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache

from ccormine.kernels.cache import announce_compiling, cache_folder, readable_folders, save_kernel

LONGEST_WAIT = 60  # seconds, for a process that compiles the same kernel


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.lock = contextlib.ExitStack()
        # Its own constructor would look for a folder, which is not its business here.
        self.format = CompileResultCacheImpl.__new__(CompileResultCacheImpl)

    def file_name(self, signature: Any) -> str:
        return f"{self.name}-{hashlib.sha256(repr(signature).encode()).hexdigest()[:12]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self.file_name(signature)
        if compiled := self.load(name, context):
            return compiled
        announce_compiling()
        if folder := cache_folder():
            from ccormine.system.locks import locked

            self.lock.close()  # of a compilation that failed
            with contextlib.suppress(OSError):
                self.lock.enter_context(locked(folder / f"{name}.lock", LONGEST_WAIT))
            if compiled := self.load(name, context):
                self.lock.close()
        return compiled

    def load(self, name: str, context: Any) -> Any:
        for folder in readable_folders():
            with contextlib.suppress(Exception):  # a damaged pickle can raise anything
                return self.format.rebuild(context, pickle.loads((folder / name).read_bytes()))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with self.lock, contextlib.suppress(Exception):
            if (folder := cache_folder()) and not compiled.library.has_dynamic_globals:
                content = serialize.dumps(self.format.reduce(compiled))
                save_kernel(folder / self.file_name(signature), content)
