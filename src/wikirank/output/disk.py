"""Files that a run keeps: their checksums, and what to say when they cannot be written."""

import errno
import os
import shutil
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

_FULL = (errno.ENOSPC, errno.EDQUOT)
#: A disk with less free space than this counts as full.
_LEAST_FREE_BYTES = 1 << 20


def size_and_checksum(path: Path) -> str:
    """A CRC will do: this looks for accidents, and must keep up with the disk."""
    checksum = 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
        return f"{file.tell()}:{checksum:08x}"


def explain(error: OSError, output: Path) -> str:
    """The message for a failure of the file system during a run into `output`."""
    if error.errno not in _FULL:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}."
    # A write that fails does not say which file it was for.
    folder = Path(os.fsdecode(error.filename)).parent if error.filename else _fuller(output)
    return _full(folder)


def if_full(folder: Path) -> str:
    """A sentence to add to a task's failure. On a full disk, the task cannot even log the cause."""
    with suppress(OSError):
        if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
            return "\n" + _full(folder)
    return ""


def _full(folder: Path) -> str:
    return f"The disk that holds {folder} is full. Free some space there."


def _fuller(output: Path) -> Path:
    """The output folder or the temporary one, whichever has fewer megabytes free."""
    with suppress(OSError):
        places = (output, Path(tempfile.gettempdir()))
        return min(places, key=lambda place: shutil.disk_usage(place).free >> 20)
    return output
