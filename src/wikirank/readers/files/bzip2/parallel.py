"""Unpack the blocks of a bz2 file on all cores, as the file streams by.

Blocks are independent. Each starts at any bit with a 48-bit mark, which can also occur by chance
inside a block. So threads try every mark, while the file's structure is followed in order: a result
counts only if the block before it ended just there.
"""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

import numpy as np

from wikirank.kernels.bzip2_rows import BLOCK_MARK, UNUSUAL, find_mark
from wikirank.readers.files.bzip2 import END_MARK
from wikirank.readers.files.bzip2.block import (
    CRC_BITS,
    MARK_BITS,
    ROWS_A_LEVEL,
    Decoder,
    UnpackedBlock,
    bits_at,
    unpack_plainly,
)
from wikirank.storage.streams import Blocks
from wikirank.system.machine import cores

#: More than 900,000 of the longest codes take, with the tables before them.
_LONGEST_BLOCK_BYTES = 2_400_000
_READ_BYTES = 1 << 18
_BLOCKS_AHEAD_A_CORE = 3
#: An inline mapper takes its text in splits. With this many, the next is unpacked meanwhile.
_LEAST_BLOCKS_AHEAD = 48

_IN_MARK = np.zeros(1 << 16, np.uint8)
_IN_MARK[[BLOCK_MARK >> shift & 0xFFFF for shift in range(MARK_BITS - 15)]] = True


class Parallel:
    """Unpacks `raw`. It holds some dozens of blocks, however long the file is."""

    def __init__(self, raw: BinaryIO) -> None:
        self._packed = _Window(raw)
        self._decoder = Decoder()
        self._pool = ThreadPoolExecutor(cores())
        self._most_ahead = max(_LEAST_BLOCKS_AHEAD, _BLOCKS_AHEAD_A_CORE * cores())
        #: The bit of each mark that is being tried, and the result.
        self._ahead: deque[tuple[int, Future[UnpackedBlock | None]]] = deque()
        #: The first mark that is not being tried yet, or UNUSUAL if none is in sight.
        self._next_mark = 0

    def blocks(self) -> Blocks:
        try:
            yield from self._read_streams()
        finally:
            self._pool.shutdown(cancel_futures=True)

    def _read_streams(self) -> Blocks:
        place = 0
        while (header := self._packed.between(place // 8, place // 8 + 4)) or not place:
            if not (header[:3] == b"BZh" and b"1" <= header[3:] <= b"9"):
                raise OSError("what follows one of its streams is not bz2")
            place, crc = place + 8 * len(header), 0
            while (mark := self._packed.bits(place, MARK_BITS)) == BLOCK_MARK:
                crc = (crc << 1 | crc >> 31) & 0xFFFFFFFF
                crc ^= self._packed.bits(place + MARK_BITS, CRC_BITS)
                block = self._block(place, int(header[3:]))
                yield block.text
                place += block.end - place % 8
                self._packed.forget_before(place // 8)
            if mark != END_MARK or self._packed.bits(place + MARK_BITS, CRC_BITS) != crc:
                raise OSError("one of its streams has a wrong end mark or checksum")
            place += MARK_BITS + CRC_BITS + -place % 8
            self._packed.forget_before(place // 8)

    def _block(self, place: int, level: int) -> UnpackedBlock:
        """The block whose mark is at bit `place`. Its end counts from the start of that byte."""
        while self._ahead and self._ahead[0][0] < place:
            self._ahead.popleft()[1].cancel()
        if not self._ahead:
            self._next_mark = place
        self._try_marks()
        block = self._ahead.popleft()[1].result()
        if block and block.rows <= level * ROWS_A_LEVEL:
            return block
        data = self._packed.between(place // 8, place // 8 + _LONGEST_BLOCK_BYTES)
        return unpack_plainly(data, place % 8, level)

    def _try_marks(self) -> None:
        while len(self._ahead) < self._most_ahead and (start := self._next_mark) != UNUSUAL:
            data, following = self._up_to_next_mark(start)
            self._ahead.append((start, self._pool.submit(self._decoder.unpack, data, start % 8)))
            self._next_mark = following

    def _up_to_next_mark(self, start: int) -> tuple[bytes, int]:
        """The bytes from the mark at bit `start` to the next, and where that is, or UNUSUAL."""
        first, length = start // 8, _READ_BYTES
        while True:
            data = self._packed.between(first, first + length)
            end = find_mark(np.frombuffer(data, np.uint8), start % 8 + 1, _IN_MARK)
            if end != UNUSUAL:
                return data[: end // 8 + 1], 8 * first + end
            if len(data) < length or length > _LONGEST_BLOCK_BYTES:
                return data, UNUSUAL
            length *= 2


class _Window:
    """The part of a stream that is still needed, addressed by places in the whole stream."""

    def __init__(self, raw: BinaryIO) -> None:
        self._raw = raw
        self._held = bytearray()
        self._start = 0

    def between(self, start: int, end: int) -> bytes:
        """Fewer where the stream ends."""
        while self._start + len(self._held) < end and (more := self._raw.read(_READ_BYTES)):
            self._held += more
        return bytes(memoryview(self._held)[start - self._start : end - self._start])

    def bits(self, place: int, count: int) -> int:
        return bits_at(self.between(place // 8, (place + count + 7) // 8), place % 8, count)

    def forget_before(self, start: int) -> None:
        del self._held[: start - self._start]
        self._start = start
