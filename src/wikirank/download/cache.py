"""Where downloads are kept, `CACHE/WIKI/DATE/FILE`, and how a sound one is known."""

import hashlib
import os
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import platformdirs

_HALF_A_DAY = 12 * 3600


def cache_folder() -> Path:
    chosen = os.environ.get("WIKIRANK_CACHE") or platformdirs.user_cache_dir("wikirank", False)
    return Path(chosen).expanduser().absolute()


def dump_folder(wiki: str, date: str) -> Path:
    return cache_folder() / wiki / date


@dataclass(frozen=True)
class TableFile:
    """One file of a dump, as its status file lists it.

    A file whose checksum was right gets a modification time that follows from its date and that
    checksum. So no run has to read it again to trust it, any later change to it shows, and a run
    can be resumed even after the file has been deleted and downloaded again.
    """

    wiki: str
    date: str
    name: str
    url: str
    size: int
    #: "sha1" or "md5", and the checksum in hex. Both are empty if the status file has none.
    algorithm: str
    checksum: str

    @property
    def path(self) -> Path:
        return dump_folder(self.wiki, self.date) / self.name

    @property
    def partial(self) -> Path:
        """The download so far. It is hidden, so that the folder can be ranked by name."""
        return self.path.with_name(f".{self.name}.part")

    @property
    def partial_bytes(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    @property
    def cached(self) -> bool:
        try:
            found = self.path.stat()
        except OSError:
            return False
        return (found.st_size, found.st_mtime) == (self.size, self._sound_time)

    def accept(self, path: Path) -> bool:
        """Put the file at `path` in its place, if it has the right size and checksum."""
        if not path.is_file() or path.stat().st_size != self.size:
            return False
        with path.open("rb+") as file:
            found = hashlib.file_digest(file, self.algorithm).hexdigest() if self.algorithm else ""
            if found != self.checksum:
                return False
            os.fsync(file.fileno())
        os.utime(path, (self._sound_time, self._sound_time))
        path.replace(self.path)
        return True

    @property
    def _sound_time(self) -> int:
        """The modification time that marks the file as checked: some time on the dump's day."""
        day = datetime.strptime(self.date, "%Y%m%d").replace(tzinfo=UTC)
        # An even number of seconds, which is as fine as some file systems go.
        return int(day.timestamp()) + 2 * (int(self.checksum or "0", 16) % _HALF_A_DAY)
