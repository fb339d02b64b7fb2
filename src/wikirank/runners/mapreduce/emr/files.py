"""S3 as the file system that mrjob's runner expects."""

from collections.abc import Iterator
from contextlib import suppress

from mrjob.fs.base import Filesystem

from wikirank.runners.mapreduce.emr.account import Account
from wikirank.storage import LocalStore


class S3Files(Filesystem):
    """mrjob's own makes new clients for each object, and any bucket that it does not find."""

    def __init__(self, account: Account) -> None:
        self._account = account

    def can_handle_path(self, path: str) -> bool:
        return path.startswith("s3://")

    def ls(self, path_glob: str) -> list[str]:
        return [file.name for file in self._account.store.find(path_glob)]

    def exists(self, path_glob: str) -> bool:
        return bool(self.ls(path_glob))

    def _cat_file(self, path: str) -> Iterator[bytes]:
        with self._account.store.open(path) as stream:
            yield from stream

    def mkdir(self, path: str) -> None:
        pass

    def put(self, src: str, path: str) -> None:
        """mrjob's fails on a folder, such as the output of a job that ran on this machine."""
        for file in LocalStore().find(src):
            self._account.store.upload(file.name, f"{path}/{file.below}".rstrip("/"))

    def rm(self, path_glob: str) -> None:
        """mrjob only tidies up with this, and would print a traceback if it failed."""
        with suppress(OSError):
            self._account.store.remove([path_glob])
