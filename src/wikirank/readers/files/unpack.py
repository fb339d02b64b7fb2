"""Open plain and packed files, told apart by content. A cut or corrupt one is an error."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, BinaryIO

from wikirank.errors import InputError, WikirankError
from wikirank.readers.files import bzip2
from wikirank.storage import File, LocalStore
from wikirank.storage.streams import BLOCK_BYTES, Blocks, stream_of

#: Just under two bz2 blocks, so that the head also tells the compression ratio.
HEAD_BYTES = 1_790_000
#: A decoder is fed little at a time, or that ratio would count bytes that it has not used.
_PACKED_BYTES = 1 << 13

#: How far the size at a gzip file's end may be from our estimate. Beyond that, it is taken to be
#: that of the last of several members, or to be damaged.
_LEAST_RATIO, _MOST_RATIO = 0.6, 10

#: Told, in any thread, how many more of a file's own bytes have been read.
OnRead = Callable[[int], None]

_PACKINGS = {
    "bz2": rb"BZh[1-9](?!\n)",
    "gzip": rb"\x1f\x8b",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # a frame, or one to skip
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "rar": rb"Rar!\x1a\x07",
    "lz4": rb"\x04\x22\x4d\x18",
}
_UNSUPPORTED = ("7z", "rar", "lz4")
#: A zip archive with only such a file is read as a folder, and not as one packed file.
_NOT_PLAIN_MEMBER = re.compile(r"\.(gz|bz2|xz|zst|zip|tgz|html)$", re.IGNORECASE)


class HoldsFiles(InputError):
    """A zip archive that is more than one packed file. A caller may read `files` as a folder."""

    def __init__(self, message: str, files: list[File] | None = None) -> None:
        super().__init__(message)
        self.files = files or []


def peek(file: File) -> tuple[str | None, bytes, int]:
    """The file's compression, its first unpacked bytes, and an estimate of its unpacked size."""
    with ExitStack() as stack, _blaming(file):
        raw: Any = stack.enter_context(file.store.open(file.name))
        compression = _compression(file, raw.peek(10)[:10])
        if compression == "zip":
            member = _only_member(file)
            stream = stack.enter_context(member.store.open(member.name))
            return compression, stream.read(HEAD_BYTES), member.size
        counted: Any = _Counted(raw)
        head = _sequential(counted, compression).read(HEAD_BYTES)
        if len(head) < HEAD_BYTES:
            return compression, head, len(head)
        # Without this a cut download would be found only after hours of unpacking.
        if compression == "bz2" and not bzip2.ends_a_stream(file.store.tail(file.name)):
            raise EOFError("it lacks bz2's end mark")
        estimate = file.size * len(head) // counted.bytes
        if compression == "gzip" and isinstance(file.store, LocalStore):
            estimate = _gzip_size(file, estimate)
        return compression, head, estimate


def _gzip_size(file: File, estimate: int) -> int:
    """gzip ends with the size of its last member, modulo 2**32. Mostly it has only that one."""
    rest = int.from_bytes(file.store.tail(file.name)[-4:], "little")
    size = rest + (max(0, round((estimate - rest) / 2**32)) << 32)
    return size if estimate * _LEAST_RATIO < size < estimate * _MOST_RATIO else estimate


def archive_of(file: File) -> File:
    """The file on storage that holds this one, which is mostly the same."""
    archive = getattr(file.store, "archive", None)
    return archive_of(archive) if archive else file


def unheard(count: int) -> None:
    """An `OnRead` for when nobody shows progress."""


@contextmanager
def unpacked(file: File, compression: str | None, on_read: OnRead = unheard) -> Iterator[BinaryIO]:
    """A stream of the file's unpacked bytes."""
    with ExitStack() as stack, _blaming(file):
        if compression == "zip":
            member = _only_member(file)
            on_read, file = _in_proportion(on_read, file.size, member.size), member
        raw: Any = _Counted(stack.enter_context(file.store.open(file.name)), on_read, 1 << 18)
        if compression == "bz2" and bzip2.worth_threads(file):
            from wikirank.readers.files.bzip2.parallel import Parallel

            yield stack.enter_context(stream_of(Parallel(raw).blocks()))
        else:
            yield _sequential(raw, compression)


@contextmanager
def seekable(file: File, compression: str | None = None) -> Iterator[BinaryIO]:
    """The unpacked bytes for a format whose index is at its end. It may take a copy."""
    if compression is None and isinstance(file.store, LocalStore):
        with _blaming(file):
            stream = file.store.open(file.name)
        with stream:
            yield stream
        return
    import shutil
    import tempfile

    with tempfile.TemporaryFile(prefix="wikirank-") as copy:
        with unpacked(file, compression) as original:
            shutil.copyfileobj(original, copy, 1 << 20)
        copy.seek(0)
        yield copy


def _only_member(file: File) -> File:
    from wikirank.readers.files.archives import ZipStore

    members = ZipStore(file, partial(seekable, file)).members()
    if len(members) != 1 or _NOT_PLAIN_MEMBER.search(members[0].name):
        raise HoldsFiles(f"{file.name} holds more than one plain file. Unpack it first.", members)
    return members[0]


def _in_proportion(on_read: OnRead, packed: int, size: int) -> OnRead:
    return lambda count: on_read(count * packed // max(size, 1))


def _compression(file: File, start: bytes) -> str | None:
    packing = next((name for name, mark in _PACKINGS.items() if re.match(mark, start)), None)
    if packing in _UNSUPPORTED:
        raise InputError(
            f"{file.name} is packed with {packing}, and wikirank reads plain, gzip, bz2, zip, xz "
            "and zstd files. Unpack it first."
        )
    return packing


def _sequential(raw: Any, compression: str | None) -> Any:
    if compression == "gzip":
        from wikirank.readers.files.deflate import gzip

        return gzip.open(raw)
    if compression == "xz":
        return stream_of(_xz_streams(raw))
    if compression == "bz2":
        from wikirank.readers.files.bzip2.plain import Bz2File

        return Bz2File(raw)
    if compression == "zstd":
        import pyarrow

        return pyarrow.CompressedInputStream(raw, "zstd")
    return raw


def _xz_streams(raw: BinaryIO) -> Blocks:
    """`lzma.open` would take a later stream whose start is damaged for the end."""
    import lzma

    decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ)
    while True:
        packed = b""
        if decoder.eof:
            packed = decoder.unused_data
            while not (packed := packed.lstrip(b"\0")):  # padding
                if not (packed := raw.read(_PACKED_BYTES)):
                    return
            decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ)
        elif decoder.needs_input and not (packed := raw.read(_PACKED_BYTES)):
            raise EOFError(bzip2.CUT)
        yield decoder.decompress(packed, BLOCK_BYTES)


class _Counted:
    """Counts the bytes read from a stream that may be unable to `tell`."""

    closed = False

    def __init__(self, raw: Any, on_read: OnRead = unheard, most: int = 1 << 14) -> None:
        """`readinto` gives no more than `most` bytes at a time."""
        self._raw, self._on_read, self._most = raw, on_read, most
        self.bytes = 0

    def read(self, size: int = -1) -> bytes:
        data = self._raw.read(size)
        self.bytes += len(data)
        self._on_read(len(data))
        return data

    def close(self) -> None:
        """Arrow closes what it has read, but that is for whoever opened the stream."""

    def readinto(self, buffer: Any) -> int:
        count: int = self._raw.readinto(memoryview(buffer)[: self._most])
        self.bytes += count
        self._on_read(count)
        return count


@contextmanager
def _blaming(file: File) -> Iterator[None]:
    """Turn the decoders' assorted errors into one that names the file."""
    try:
        yield
    except (WikirankError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"{file.name}: {error.strerror}.") from None
        raise InputError(
            f"{file.name} is cut short or corrupt ({error}). Download or copy it again."
        ) from None
