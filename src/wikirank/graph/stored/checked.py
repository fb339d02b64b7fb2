"""Files whose bytes are used only once they match their checksums, block by block.

A query can then check the few blocks that it reads, and leave the other gigabytes alone. A CRC will
do: it looks for accidents, and must keep up with memory. It cannot stop a forger, so whatever is
used as an index is checked for its range too.
"""

import json
import mmap
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from wikirank.errors import InputError
from wikirank.graph.out_links import spread
from wikirank.readers.files.deflate import crc32
from wikirank.system.machine import in_threads

BLOCK_BYTES = 1 << 16
#: A thread checks so many blocks at a time.
_BATCH_BLOCKS = 256


def damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path} {how}. Copy the prepared graph again, or prepare it anew.")


def manifest_checksum(manifest: dict[str, Any]) -> int:
    """Of all its other entries, however the JSON is laid out."""
    entries = {key: value for key, value in manifest.items() if key != "checksum"}
    return zlib.crc32(json.dumps(entries, sort_keys=True).encode())


def block_checksums(path: Path) -> np.ndarray:
    with path.open("rb", buffering=0) as file:
        return np.array(
            [crc32(block) for block in iter(lambda: file.read(BLOCK_BYTES), b"")], "<u4"
        )


class CheckedFile:
    """A file in memory. Its arrays may be written to, but the file never is."""

    def __init__(self, path: Path, size: int, checksums: np.ndarray) -> None:
        self.path, self._checksums = path, checksums
        with path.open("rb") as file:
            if (found := file.seek(0, 2)) != size:
                raise damaged(path, f"has {found:,} bytes, not {size:,}")
            self._data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        self._is_checked = np.zeros(-(-size // BLOCK_BYTES), bool)
        self.require(len(checksums) == len(self._is_checked))

    def require(self, holds: object) -> None:
        if not holds:
            raise damaged(self.path, "does not fit the rest of the graph")

    def array(self, span: list[int], kind: DTypeLike, length: int | None = None) -> np.ndarray:
        """The items within a `span`, which is its first byte and its size."""
        start, size = span
        item = np.dtype(kind).itemsize
        self.require(
            0 <= start <= start + size <= len(self._data) and not (start % item or size % item)
        )
        self.require(length in (None, size // item))
        self.check(np.array([start]), np.array([size]))
        return np.frombuffer(self._data, kind, size // item, start)

    def items(self, starts: np.ndarray, counts: np.ndarray, kind: DTypeLike) -> np.ndarray:
        """The items in many ranges, each given by its first byte and its number of items."""
        item = np.dtype(kind).itemsize
        sizes = counts.astype(np.int64) * item
        self.require(((starts >= 0) & (starts + sizes <= len(self._data))).all())
        self.check(starts, sizes)
        whole = np.frombuffer(self._data, kind, len(self._data) // item)
        found: np.ndarray = whole[spread(starts // item, counts)]
        return found

    def check_all(self) -> None:
        self.check(np.array([0]), np.array([len(self._data)]))

    def check(self, starts: np.ndarray, sizes: np.ndarray) -> None:
        firsts, ends = starts // BLOCK_BYTES, -(-(starts + sizes) // BLOCK_BYTES)
        blocks = spread(firsts, ends - firsts)
        if len(new := np.unique(blocks[~self._is_checked[blocks]])):
            in_threads(
                self._check_blocks, np.split(new, range(_BATCH_BLOCKS, len(new), _BATCH_BLOCKS))
            )

    def _check_blocks(self, blocks: np.ndarray) -> None:
        starts = (blocks * BLOCK_BYTES).tolist()
        found = [crc32(self._data[start : start + BLOCK_BYTES]) for start in starts]
        if (wrong := self._checksums[blocks] != found).any():
            raise damaged(
                self.path,
                f"was altered, within {BLOCK_BYTES:,} bytes of byte {starts[wrong.argmax()]:,}",
            )
        self._is_checked[blocks] = True
