"""The decorators that make a function a kernel or a part of one, and how a kernel is called.

A kernel takes NumPy arrays, whole numbers, floats and tuples of those. It returns nothing, a whole
number or a tuple of whole numbers. It cannot allocate, so callers bring its working memory.
Nothing keeps it from writing to an array that is read-only.

The store notices changes to a kernel's own file, `processor.py` and this folder only. So a kernel
calls, and takes constants from, nothing in another file.
"""

import ctypes
import threading
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from wikirank.kernels import listeners
from wikirank.kernels.machinery import store
from wikirank.kernels.machinery.code import ArrayKind, Code, Part, load

_loading = threading.Lock()


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled at its first call, kept on disk, and run without the GIL."""
    return _Kernel(function)


def helper(function: Callable[..., Any]) -> Any:
    """A part of a kernel, which is compiled into its callers."""
    return Part(function, is_inlined=True)


def instruction(returns: str) -> Callable[[Callable[..., Any]], Any]:
    """For a function that writes LLVM's code itself, with the builder that it is given first.

    Kernels call it without that. An array reaches it as the address of its first item.
    """
    return lambda function: Part(function, returns=returns)


class _Kernel(Part):
    """Has machine code for each combination of types that it has been called with."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._origin = store.Origin.of(function)
        self._calls: dict[tuple[Any, ...], Callable[[Any, list[Any]], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        kinds = _flattened(arguments, words)
        if kinds not in self._calls:
            with _loading:
                if kinds not in self._calls:
                    self._calls[kinds] = self._prepared(kinds, words)
        return self._calls[kinds](arguments, words)

    def _prepared(self, kinds: tuple[Any, ...], words: list[Any]) -> Callable[..., Any]:
        code = store.fetch(self._origin, kinds)
        if code is None:
            while listeners:
                listeners.pop()(
                    "Compiling the fast loops. That takes some seconds, the first time."
                )
            from wikirank.kernels.machinery import compiler

            if (code := compiler.machine_code(self, kinds, words)) is None:
                within_numba = compiler.within_numba(self)
                return lambda arguments, _: within_numba(*arguments)
            store.keep(self._origin, kinds, code)
        return self._caller(code, words)

    def _caller(self, code: Code, words: list[Any]) -> Callable[..., Any]:
        """Numba's functions write their results and any error to the first two addresses."""
        types = (ctypes.c_double if type(word) is float else ctypes.c_int64 for word in words)
        room = ctypes.c_int64 * max(code.results, 1)
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, room, room, *types)
        function = prototype(load(code))

        def call(_: Any, words: list[Any]) -> Any:
            results = room()
            if function(results, room(), *words) > 0:
                raise IndexError(f"{self.function.__name__} failed one of its checks")
            return results[0] if code.results == 1 else tuple(results[: code.results]) or None

        return call


def _flattened(values: Iterable[Any], words: list[Any]) -> tuple[Any, ...]:
    """The kind of each value. Adds to `words` what Numba's functions take in its place."""
    kinds: list[Any] = []
    for value in values:
        if isinstance(value, np.ndarray):
            kinds.append(ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous))
            words += 0, 0, value.size, value.itemsize, value.ctypes.data  # it has no owners
            words += value.shape + value.strides
        elif isinstance(value, tuple):
            kinds.append(_flattened(value, words))
        else:
            words.append(float(value) if isinstance(value, float) else value.__index__())
            kinds.append(type(words[-1]))
    return tuple(kinds)
