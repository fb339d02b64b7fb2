"""bz2 files, of one stream or many. A cut is an EOFError, and any other fault an OSError."""

import bz2
import sys
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any, BinaryIO

from wikirank import kernels
from wikirank.storage import File

END_MARK = 0x177245385090
NOT_BZ2 = "what follows one of its streams is not bz2"
CUT = "it ends in the middle of a stream"

#: The standard library takes as long for a byte of bz2 as a plain reader for so many of text.
_TEXT_BYTES_A_BYTE = 8
#: Once Numba is loaded the kernels cost little to start, so they pay for far smaller files.
_TEXT_BYTES_A_BYTE_IF_LOADED = 256
_READ_BYTES = 1 << 13


def opened(file: File, raw: BinaryIO) -> AbstractContextManager[Any]:
    """The unpacked bytes of `raw`, which is the open file."""
    if not _worth_threads(file):
        return nullcontext(Sequential(raw))
    from wikirank.readers.files.bzip2.parallel import Parallel

    return closing(Parallel(raw))


def _worth_threads(file: File) -> bool:
    if "wikirank.kernels.compiler" in sys.modules:
        return kernels.wanted(file.size * _TEXT_BYTES_A_BYTE_IF_LOADED)
    return kernels.wanted(file.size * _TEXT_BYTES_A_BYTE)


class Sequential:
    """The standard library's decoder. `bz2.open` takes a corrupt later stream for the end."""

    def __init__(self, raw: BinaryIO) -> None:
        self._raw = raw
        self._decoder = bz2.BZ2Decompressor()

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        parts = []
        while size > 0 and (packed := self._next_input()) is not None:
            parts.append(self._decoder.decompress(packed, size))
            size -= len(parts[-1])
        return b"".join(parts)

    def _next_input(self) -> bytes | None:
        if self._decoder.eof:
            packed = self._decoder.unused_data or self._raw.read(_READ_BYTES)
            if not packed:
                return None
            if not b"BZh".startswith(packed[:3]):
                raise OSError(NOT_BZ2)
            self._decoder = bz2.BZ2Decompressor()
            return packed
        if not self._decoder.needs_input:
            return b""
        if packed := self._raw.read(_READ_BYTES):
            return packed
        raise EOFError(CUT)


def ends_a_stream(tail: bytes) -> bool:
    """A stream ends with a 48-bit mark, a 32-bit checksum and up to 7 bits of padding."""
    bits = int.from_bytes(tail[-11:])
    return any((bits >> 32 + pad) % (1 << 48) == END_MARK for pad in range(8))
