"""Machine code on disk. Whatever goes wrong with it costs a compilation, and no more.

A folder holds the code of one installation on one kind of processor. Each file in it starts with a
digest of its code and of the source, so that stale code is turned down as damaged code is.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numpy as np

from wikirank.kernels.machinery.code import Code, processor

_KERNELS = Path(__file__).parent.parent
_CHOSEN_FOLDER = "NUMBA_CACHE_DIR"


def _shared_source() -> bytes:
    paths = [_KERNELS / "processor.py", *sorted(_KERNELS.glob("machinery/*.py"))]
    return b"".join(map(Path.read_bytes, paths))


_SHARED_SOURCE = _shared_source()


class Origin(NamedTuple):
    """A kernel's name, and a digest of all the source that goes into it."""

    name: str
    source: str

    @classmethod
    def of(cls, function: Any) -> "Origin":
        """Call it as the function is defined. Later, an upgrade may have changed the file."""
        path = Path(function.__code__.co_filename)
        return cls(f"{path.stem}.{function.__name__}", _digest(path.read_bytes(), _SHARED_SOURCE))


def is_in_use() -> bool:
    """Whether this installation has compiled anything."""
    return any(map(os.path.isdir, _folders()))


def fetch(origin: Origin, kinds: tuple[Any, ...]) -> Code | None:
    for folder in _folders():
        with suppress(OSError):
            digest, _, rest = (folder / _name(origin, kinds)).read_bytes().partition(b" ")
            if digest.decode("latin-1") == _digest(origin.source, kinds, rest):
                name, results, object_file = rest.split(b" ", 2)
                return Code(object_file, name.decode(), int(results))
    return None


def keep(origin: Origin, kinds: tuple[Any, ...], code: Code) -> None:
    """In the first folder that takes it."""
    if _shared_source() != _SHARED_SOURCE:  # the compiler, imported late, may be of another release
        return
    rest = b"%s %d %s" % (code.name.encode(), code.results, code.object_file)
    for folder in _folders():
        path = folder / _name(origin, kinds)
        draft = Path(f"{path}.{os.getpid()}")
        with suppress(OSError):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(f"{_digest(origin.source, kinds, rest)} ".encode() + rest)
                draft.replace(path)
                return
            finally:
                draft.unlink(missing_ok=True)


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get(_CHOSEN_FOLDER):
        yield Path(chosen, _installation())
    else:
        yield _KERNELS / "__pycache__" / _installation()
    from platformdirs import user_cache_path

    with suppress(RuntimeError):  # there may be no home folder
        yield user_cache_path("wikirank", appauthor=False) / _installation()


@cache
def _installation() -> str:
    """A name for all that shapes the code, but for its source."""
    if not (numba := find_spec("numba")) or not numba.origin:
        raise ImportError("Numba is not installed")
    # Its metadata would take as long to look up as all kernels take to load.
    numba_files = Path(numba.origin), Path(numba.origin).with_name("_version.py")
    numba_version = b"".join(path.read_bytes() for path in numba_files if path.exists())
    options = [pair for pair in os.environ.items() if pair[0].startswith("NUMBA_")]
    options = sorted(pair for pair in options if pair[0] != _CHOSEN_FOLDER)
    versions = sys.version, np.__version__, llvmlite.__version__, numba_version
    return f"kernels-{_digest(sys.platform, *versions, processor(), options)[:12]}"


def _name(origin: Origin, kinds: tuple[Any, ...]) -> str:
    return f"{origin.name}.{_digest(kinds)[:12]}"


def _digest(*things: object) -> str:
    parts = (thing if isinstance(thing, bytes) else repr(thing).encode() for thing in things)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()
