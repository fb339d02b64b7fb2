"""Compiled hot loops. Each takes the ordinary case, and leaves the rest to plain code.

Importing this package is free. Its modules load Numba, so import them only if `wanted` says so.

Compiled code checks no bounds. So each kernel says what it trusts: what it assumes of its arguments
and does not check. A caller that breaks this gets no error, but wrong values or a crash.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

#: Loading Numba takes about as long as the plain readers need for this much text.
WORTH_BYTES = 64 << 20

#: Each of these is told when a kernel has to be compiled.
listeners: list[Callable[[str], None]] = []


def wanted(text_bytes: int) -> bool:
    """Whether to use kernels on so much input. WIKIRANK_KERNELS=always or never overrides that."""
    choice = os.environ.get("WIKIRANK_KERNELS")
    return choice != "never" and (choice == "always" or text_bytes >= WORTH_BYTES) and _loads()


@contextmanager
def announcing(say: Callable[[str], None]) -> Iterator[None]:
    """`say` is told once if the work in this block has to wait for the compiler."""
    listeners.append(say)
    try:
        yield
    finally:
        if say in listeners:
            listeners.remove(say)


@cache
def _loads() -> bool:
    """Numba may be absent, or refuse a NumPy that is newer than itself."""
    try:
        import_module("numba")
    except (ImportError, OSError):
        return False
    return not sys.modules["numba"].config.DISABLE_JIT
