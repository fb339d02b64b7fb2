"""The starts and ends of many files at once, for a store where each call costs seconds.

Detection looks at every file of a folder in turn. So the first look also fetches the files that
follow: small ones whole in a single call, and the starts or ends of large ones side by side.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import BinaryIO

from wikirank.storage import File
from wikirank.storage.streams import Blocks, blocks_of, stream_of

#: More than detection reads.
_HEAD_BYTES = 2 << 20
_TAIL_BYTES = 1024
#: A file up to this size is fetched whole, which is quicker than a second call for its rest.
_SMALL_BYTES = 8 << 20
_BATCH_BYTES = 128 << 20
_BATCH_FILES = 500
_CALLS_AT_ONCE = 8


class ReadAhead:
    """Holds one batch at a time. If a batch cannot be had, each file is read by itself."""

    def __init__(
        self, open_all: Callable[[Sequence[str]], BinaryIO], tail: Callable[[str], bytes]
    ) -> None:
        self._open_all, self._read_tail = open_all, tail
        self._lock = threading.Lock()
        self.expect([])

    def expect(self, files: Sequence[File]) -> None:
        """These files are likely to be opened, in this order."""
        with self._lock:
            self._files = list(files) if len(files) > 1 else []
            self._places = {file.name: place for place, file in enumerate(self._files)}
            self._heads: dict[str, bytes] = {}
            self._tails: dict[str, bytes] = {}
            self._tried: set[str] = set()

    def open(self, name: str) -> BinaryIO:
        with self._lock:
            if name not in self._heads and name in self._places:
                with suppress(OSError):
                    self._fetch_heads(self._batch_from(name))
            if (head := self._heads.get(name)) is None:
                return self._open_all([name])
            return stream_of(self._resumed(self._files[self._places[name]], head))

    def tail(self, name: str) -> bytes:
        with self._lock:
            if name not in self._tails and name in self._places:
                with suppress(OSError):
                    self._fetch_tails(self._batch_from(name))
            return self._tails[name] if name in self._tails else self._read_tail(name)

    def _resumed(self, file: File, head: bytes) -> Blocks:
        """The file is opened only if more than its start is read."""
        yield head
        if len(head) != file.size:
            with self._open_all([file.name]) as stream:
                stream.read(len(head))
                yield from blocks_of(stream)

    def _batch_from(self, name: str) -> list[File]:
        return self._files[self._places[name] :][:_BATCH_FILES]

    def _fetch_heads(self, files: list[File]) -> None:
        # A large file that is opened again is wanted whole, and its start alone is of no use.
        if files[0].name in self._tried:
            return
        small: list[File] = []
        large: list[File] = []
        left = _BATCH_BYTES
        for file in files:
            if left <= 0 or (file.size > _SMALL_BYTES and len(large) == _CALLS_AT_ONCE):
                break
            if file.name not in self._tried:
                (small if file.size <= _SMALL_BYTES else large).append(file)
                left -= min(file.size, _SMALL_BYTES)
        self._tried.update(file.name for file in small + large)
        self._heads = {}
        with ThreadPoolExecutor(_CALLS_AT_ONCE + 1) as pool:
            heads = pool.map(self._head, large)
            contents = self._contents(small)
            self._heads = contents | {file.name: next(heads) for file in large}
        self._tried -= contents.keys()
        self._tails |= {name: content[-_TAIL_BYTES:] for name, content in contents.items()}

    def _head(self, file: File) -> bytes:
        with self._open_all([file.name]) as stream:
            return stream.read(_HEAD_BYTES)

    def _contents(self, files: list[File]) -> dict[str, bytes]:
        if not files:
            return {}
        with self._open_all([file.name for file in files]) as stream:
            contents = {file.name: stream.read(file.size) for file in files}
            if stream.read(1) or any(len(contents[file.name]) < file.size for file in files):
                raise OSError("a file has changed since it was listed")
        return contents

    def _fetch_tails(self, files: list[File]) -> None:
        large = [file.name for file in files[1:] if file.size > _SMALL_BYTES]
        names = [files[0].name, *large][:_CALLS_AT_ONCE]
        with ThreadPoolExecutor(_CALLS_AT_ONCE) as pool:
            self._tails.update(zip(names, pool.map(self._read_tail, names), strict=True))
