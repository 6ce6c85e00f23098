"""numba's cache, moved to our folder and locked. This leans on numba's internals."""

import contextlib
from collections.abc import Callable
from typing import Any

from numba.core import caching

from ccormine.kernels.cache import announce_compiling, cache_folder


class Locator(caching.UserProvidedCacheLocator):
    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(cache_folder())


class Storage(caching.CompileResultCacheImpl):
    _locator_classes = (Locator,)


class KernelCache(caching.FunctionCache):
    _impl_class = Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The base class first loads numba's whole compiler, which a cached kernel never needs.
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            if cache_folder() and (compiled := self._load_overload(signature, context)):
                return compiled
        announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from ccormine.system.locks import locked

        folder = cache_folder()
        if folder is None:
            return
        with contextlib.suppress(Exception), locked(folder / "lock", timeout=10):
            try:
                self._save_overload(signature, compiled)
            except Exception:  # a damaged index: start it afresh
                self.flush()
                self._save_overload(signature, compiled)
