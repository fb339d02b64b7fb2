"""Files wherever they are: on this machine, on HDFS or on S3."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import BinaryIO, Protocol


class Store(Protocol):
    """A place that holds files. Failures are OSError."""

    def find(self, pattern: str) -> list["File"]:
        """The files at or below a path or glob, sorted by name. Empty if there are none."""

    def open(self, name: str) -> BinaryIO:
        """A stream of the file's bytes, which may be closed early."""

    def tail(self, name: str) -> bytes:
        """The file's last KiB or more."""


class RemoteStore(Store, Protocol):
    """A store that a cluster reads, and that files are uploaded to."""

    def put(self, paths: Sequence[str], folder: str) -> None:
        """Copy local files into a folder, which is made if need be."""


@dataclass(frozen=True)
class File:
    """A file as it was when it was listed, with the store that can open it."""

    #: An absolute path or a URI.
    name: str
    size: int
    #: Changes when the file does.
    stamp: str
    store: Store = field(compare=False, repr=False)
    #: The path below the folder that it was found in; empty if it was named itself.
    below: str = ""


def is_remote(name: str) -> bool:
    return "://" in name and not name.startswith("file://")
