"""Large arrays that grow, and that give their memory back as soon as they are dropped."""

import mmap
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

_GROWTH = 4
#: From this size on an array gets huge pages, which are quicker to hand out and to find.
_HUGE_BYTES = 8 << 20


def zeros(length: int, kind: DTypeLike) -> np.ndarray:
    """A mapping of its own, which takes no memory until it is written, and none once dropped."""
    private = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
    memory = mmap.mmap(-1, max(1, length * np.dtype(kind).itemsize), **private)
    if len(memory) >= _HUGE_BYTES:
        with suppress(AttributeError, OSError):  # only Linux has them, and not every Linux
            memory.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(memory, kind, length)


def with_room(array: np.ndarray, used: int, wanted: int) -> np.ndarray:
    """The array, or a longer one with the same first `used` items and zeros after them."""
    if wanted <= len(array):
        return array
    longer = zeros(_GROWTH * wanted, array.dtype)
    longer[:used] = array[:used]
    return longer
