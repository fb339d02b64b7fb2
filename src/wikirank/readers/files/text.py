"""Text as people save it, turned into chunks of whole UTF-8 records."""

import codecs
import re
from collections.abc import Iterable, Iterator

from wikirank.readers.records import BadRecord

#: The longest line, or XML page, that is read. MediaWiki caps a page's text at 2 MiB.
#: This also keeps a chunk far below 2 GiB, as the XML kernels' 32-bit places need.
MAX_RECORD_BYTES = 64 << 20
CHUNK_BYTES = 1 << 20

#: Enough of a file's start to tell UTF-16 from an encoding with single bytes.
_SAMPLE_BYTES = 400
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")


def find_encoding(head: bytes, given: str | None) -> str:
    """What the file says of itself; else what the user said; else UTF-8."""
    for encoding, marks in _MARKS.items():
        if head.startswith(marks):
            return encoding
    # In UTF-16 without a mark, every second byte of ASCII text is zero.
    even, odd = head[0:_SAMPLE_BYTES:2], head[1:_SAMPLE_BYTES:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    declared = _DECLARED.match(head)
    name = given or (declared[1].decode() if declared else "utf-8")
    try:
        name = codecs.lookup(name).name
    except LookupError:
        raise BadRecord(f"the encoding {name} is unknown. Save the file as UTF-8.") from None
    # A declaration that can be read as ASCII is not UTF-16, whatever it says.
    stale = declared and not given and name.startswith(("utf-16", "utf-32"))
    return "utf-8" if stale or name == "utf-8-sig" else name


def to_utf8(blocks: Iterable[bytes], encoding: str, *, whole: bool = True) -> Iterator[bytes]:
    """Transcode, and drop a leading byte-order mark. UTF-8 passes unchecked: readers judge it."""
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)()
    offset = 0
    try:
        for block in blocks:
            if decoder:
                block = decoder.decode(block).encode()
            if offset == 0:
                block = block.removeprefix(codecs.BOM_UTF8)
            offset += len(block)
            yield block
        if decoder and whole:
            decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise BadRecord(
            f"the text from here on is cut or is not {encoding} ({error}). "
            "Copy the file again, or name its encoding with --encoding.",
            offset,
        ) from None


def whole_records(blocks: Iterable[bytes], end: bytes = b"\n") -> Iterator[bytes]:
    """Regroup blocks so that each but the last stops right after an `end`."""
    held: list[bytes | memoryview] = []
    held_bytes = offset = 0
    for block in blocks:
        first = block.find(end)
        if held_bytes + (len(block) if first < 0 else first) > MAX_RECORD_BYTES:
            raise BadRecord(_too_long(end), offset)
        if first < 0:
            held.append(block)
            held_bytes += len(block)
            continue
        cut = block.rfind(end) + len(end)
        yield b"".join([*held, memoryview(block)[:cut]])
        offset += held_bytes + cut
        held, held_bytes = [memoryview(block)[cut:]], len(block) - cut
    if held_bytes:
        yield b"".join(held)


def _too_long(end: bytes) -> str:
    limit = f"longer than the limit of {MAX_RECORD_BYTES >> 20} MiB"
    if end == b"\n":
        return f"the line is {limit}. Check the file's format and line ends."
    return f"the page is {limit}. Use a dump of current revisions, such as pages-articles."
