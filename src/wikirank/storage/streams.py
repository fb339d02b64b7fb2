"""Between a stream of bytes and a generator of its blocks."""

import io
from collections.abc import Generator
from typing import Any, BinaryIO

BLOCK_BYTES = 1 << 18

Blocks = Generator[bytes, None, None]


def blocks_of(stream: Any) -> Blocks:
    while block := stream.read(BLOCK_BYTES):
        yield block


def stream_of(blocks: Blocks) -> BinaryIO:
    """Runs the generator to its first block at once. Closing the stream closes the generator.

    So a generator that should open something now, but not yet wait for data, first yields b"".
    """
    return io.BufferedReader(_RawStream(blocks), 1 << 16)


class _RawStream(io.RawIOBase):
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._failure: Exception | None = None
        self._left = memoryview(next(blocks, b""))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._failure:  # a generator that has failed would now pass for one that has ended
            raise self._failure
        try:
            left = self._left or memoryview(next(filter(None, self._blocks), b""))
        except Exception as error:
            self._failure = error
            raise
        count = min(len(buffer), len(left))
        buffer[:count], self._left = left[:count], left[count:]
        return count

    def close(self) -> None:
        self._blocks.close()
        super().close()
