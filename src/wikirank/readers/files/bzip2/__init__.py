"""bz2 files, of one stream or many. A cut is an EOFError, and any other fault an OSError."""

import sys

from wikirank import kernels
from wikirank.storage import File

END_MARK = 0x177245385090
CUT = "it ends in the middle of a stream"

#: bz2file takes as long for a byte of bz2 as a plain reader for so many of text.
_TEXT_BYTES_A_BYTE = 8
#: Once one kernel is loaded the others cost little to start, so they pay for far smaller files.
_TEXT_BYTES_A_BYTE_IF_LOADED = 256


def worth_threads(file: File) -> bool:
    """Whether `parallel` would be quicker than `plain`."""
    if "wikirank.kernels.machinery" in sys.modules:
        return kernels.wanted(file.size * _TEXT_BYTES_A_BYTE_IF_LOADED)
    return kernels.wanted(file.size * _TEXT_BYTES_A_BYTE)


def ends_a_stream(tail: bytes) -> bool:
    """A stream ends with a 48-bit mark, a 32-bit checksum and up to 7 bits of padding."""
    bits = int.from_bytes(tail[-11:])
    return any((bits >> 32 + pad) % (1 << 48) == END_MARK for pad in range(8))
