"""Between Python, NumPy and Arrow, by way of buffers.

Arrow's own `array` and `to_numpy` import pandas where it is installed, which takes longer than
ranking a million links.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np


class _ImportedLate:
    """A module that is imported when it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        vars(self)[attribute] = found = getattr(import_module(self._name), attribute)
        return found


#: For the modules that a list of numbers passes through. It is ranked without loading Arrow.
pa: Any = _ImportedLate("pyarrow")
csv: Any = _ImportedLate("pyarrow.csv")


def text_array(names: Sequence[bytes]) -> Any:
    offsets = np.zeros(len(names) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, names), np.int64, len(names)), out=offsets[1:])
    return from_buffers(b"".join(names), offsets)


def from_buffers(text: Any, ends: np.ndarray) -> Any:
    """The inverse of `text_buffers`."""
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(text)]
    return pa.Array.from_buffers(pa.large_binary(), len(ends) - 1, buffers)


def from_numpy(numbers: np.ndarray) -> Any:
    buffer = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, buffer])


def to_numpy(numbers: Any) -> np.ndarray:
    """A copy, so that Arrow can free its own."""
    array = whole(numbers)
    kind = np.dtype(str(array.type))
    if not len(array):
        return np.zeros(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * kind.itemsize).copy()


def text_buffers(names: Any) -> tuple[np.ndarray, np.ndarray]:
    """The bytes of all names, and where each starts and the last ends."""
    _, offset_bytes, data = names.buffers()
    offsets = np.frombuffer(offset_bytes, np.int64, len(names) + 1, names.offset * 8)
    return np.frombuffer(data, np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0]


def whole(column: Any) -> Any:
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
