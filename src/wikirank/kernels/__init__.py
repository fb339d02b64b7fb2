"""Compiled hot loops. Each takes the ordinary case, and leaves the rest to plain code.

Importing this package is free. Its modules load LLVM, so import them only if `wanted` says so.
`machinery/` turns their functions into machine code, and calls it.

Compiled code checks no bounds. So each kernel says what it trusts: what it assumes of its arguments
and does not check. A caller that breaks this gets no error, but wrong values or a crash.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

#: From this much text on, kernels save clearly more time than it takes to load them.
WORTH_BYTES = 16 << 20

#: Each of these is told when a kernel has to be compiled.
listeners: list[Callable[[str], None]] = []


def wanted(text_bytes: int) -> bool:
    """Whether to use kernels on so much input. WIKIRANK_KERNELS=always or never overrides that."""
    choice = os.environ.get("WIKIRANK_KERNELS")
    return choice != "never" and (choice == "always" or text_bytes >= WORTH_BYTES) and _work()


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
def _work() -> bool:
    """Numba may be absent, or refuse a NumPy that is newer than itself.

    It is slow to import. So code that this very installation has compiled is proof enough.
    """
    try:
        store = import_module("wikirank.kernels.machinery.store")
        return store.is_in_use() or not import_module("numba").config.DISABLE_JIT
    except (ImportError, OSError):
        return False
