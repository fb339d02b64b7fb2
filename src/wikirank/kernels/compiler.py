"""How a function becomes a kernel.

Numba's cache notices changes to a kernel's own file only. So a kernel calls, and takes constants
from, nothing in another file.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from wikirank.kernels import listeners

#: The releases of Numba on which `_QuickCache` has been tested. Any other gets Numba's own cache.
_KNOWN_RELEASES = ((0, 68),)


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled at its first call, kept on disk, and run without the GIL."""
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    # Beside the source, or else in the user's cache folder. With neither, each run compiles.
    with suppress(RuntimeError):
        compiled.enable_caching()
        if numba.version_info.short in _KNOWN_RELEASES:
            compiled._cache = _QuickCache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """A part of a kernel. It is compiled into its callers, which spares counting references."""
    return numba.njit(function, inline="always", error_model="numpy")


class _QuickCache(FunctionCache):
    """Numba readies its whole compiler before it loads cached code, which takes 0.4 s and 50 MB.

    Kernels need only its allocator. If the code is not in the cache, compiling readies the rest.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Announcer(event.Listener):
    """Tells each of `listeners`, once, that the compiler has started."""

    def on_start(self, started: event.Event) -> None:
        while listeners:
            listeners.pop()("Compiling the fast readers. This takes some seconds, the first time.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
