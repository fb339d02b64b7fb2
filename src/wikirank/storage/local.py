"""Files on this machine."""

import errno
import glob
import os
import stat
from collections.abc import Iterator
from typing import BinaryIO

from wikirank.storage import File

_TAIL_BYTES = 4096


class LocalStore:
    """The `Store` for paths, globs and file:// URIs."""

    def find(self, pattern: str) -> list[File]:
        path = os.path.abspath(os.path.expanduser(pattern.removeprefix("file://")))
        # A real name may hold glob characters, as "links[1].tsv" does.
        matches = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
        return [file for match in matches for file in self._files(match, "")]

    def _files(self, path: str, below: str) -> Iterator[File]:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            for name in sorted(os.listdir(path)):
                yield from self._files(os.path.join(path, name), f"{below}/{name}".lstrip("/"))
        elif stat.S_ISREG(status.st_mode):
            yield File(path, status.st_size, str(status.st_mtime_ns), self, below)
        else:
            raise OSError(errno.ESPIPE, "a pipe or device cannot be read twice; save it to a file")

    def open(self, name: str) -> BinaryIO:
        return open(name, "rb")

    def tail(self, name: str) -> bytes:
        with open(name, "rb") as file:
            file.seek(max(0, os.path.getsize(name) - _TAIL_BYTES))
            return file.read()
