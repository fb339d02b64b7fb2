"""An input whose format is known, and its text in chunks."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial

from wikirank.errors import InputError
from wikirank.readers.files.text import CHUNK_BYTES, to_utf8, whole_records
from wikirank.readers.files.unpack import OnRead, archive_of, unheard, unpacked
from wikirank.readers.formats import FORMATS, is_complete, record_end
from wikirank.readers.link_table import LinkTable, as_lines
from wikirank.readers.lists import cells, headers
from wikirank.readers.records import BadRecord, Layout, Remarks, Tally
from wikirank.readers.wiki.html import tree
from wikirank.storage import File

_CHUNKS_AHEAD = 16
_TAIL_BYTES = 4096
_HADOOP_CODECS = (None, "gzip", "bz2")


@dataclass(frozen=True)
class Source:
    """One input file, or one folder of HTML pages, with all that it takes to read it."""

    file: File
    #: For the reader. `layout["format"]` says which.
    layout: Layout
    compression: str | None = None
    #: None for a tree of pages, where each page has its own unless the user named one.
    encoding: str | None = "utf-8"
    #: The lines end in CR alone.
    carriage_returns: bool = False
    is_tar: bool = False
    #: The pages of a static dump's folder, for which `file` stands.
    pages: tuple[File, ...] = ()
    #: For links that are not text. `chunks` then writes them as `lists.links` reads them.
    tables: Callable[[Tally], Iterator[LinkTable]] | None = None
    #: An estimate of the bytes that `chunks` yields.
    text_bytes: int = 0
    #: What was guessed about the file.
    remarks: Remarks = field(default_factory=Remarks)
    #: A chunk is so many times the usual size.
    chunk_scale: int = 1

    @property
    def format(self) -> str:
        return str(self.layout["format"])

    @property
    def is_plain_text(self) -> bool:
        """Whether unpacking alone gives the text, so that Hadoop can read the file as it is."""
        special = self.carriage_returns or self.is_tar or self.pages or self.tables
        rewritten = self.remarks.broken_rows or self.remarks.header_like_a_link
        readable = self.encoding == "utf-8" and self.compression in _HADOOP_CODECS
        return readable and not (special or rewritten or archive_of(self.file) is not self.file)

    def chunks(self, tally: Tally, on_read: OnRead = unheard) -> Generator[bytes, None, None]:
        """The text as UTF-8, in runs of whole records, unpacked ahead by another thread."""
        tail, end = b"", record_end(self.layout)
        try:
            count = _CHUNKS_AHEAD // self.chunk_scale
            with closing(_ahead(self._records(tally, on_read), count)) as chunks:
                for chunk in chunks:
                    tail = (tail + chunk[-_TAIL_BYTES:])[-_TAIL_BYTES:]
                    if not chunk.endswith(end):  # the last one: better "cut" than a parser's error
                        self.check_end(tail)
                    yield chunk
        except BadRecord as error:
            raise self.blame(error, 0) from None
        self.check_end(tail)

    def check_end(self, tail: bytes) -> None:
        if not is_complete(self.layout, tail):
            raise InputError(
                f"{self.file.name} is cut short: it stops before the end of the dump. "
                "Download or copy it again."
            )

    def blame(self, error: BadRecord, chunk_offset: int) -> InputError:
        """Name the file and the line. Lines are counted only now, to keep reading fast."""
        left, line = chunk_offset + error.offset, 1
        with suppress(BadRecord), closing(self._records(Tally(), unheard)) as blocks:
            while left > 0 and (block := next(blocks, None)) is not None:
                line += block.count(b"\n", 0, left)
                left -= len(block)
        return InputError(f"{self.file.name}, line {line}: {error.problem}")

    def blocks(self) -> Iterator[bytes]:
        """The text as UTF-8, cut anywhere. For a document, whose lines may be of any length."""
        return self._blocks(Tally(), unheard)

    def _records(self, tally: Tally, on_read: OnRead) -> Generator[bytes, None, None]:
        chunks = whole_records(self._blocks(tally, on_read), record_end(self.layout))
        if header := self.remarks.header_like_a_link:
            chunks = headers.marked(chunks, header)
        if cells.is_csv(self.layout):
            chunks = cells.whole_rows(chunks, self.layout, tally)
        yield from chunks

    def _blocks(self, tally: Tally, on_read: OnRead) -> Generator[bytes, None, None]:
        if self.tables:
            weighted = bool(self.layout.get("weighted"))
            for table in self.tables(tally):
                yield from _joined(as_lines(table, weighted))
            on_read(self.file.size)
            return
        if self.pages:
            yield from _joined(tree.folder_lines(self.pages, self.encoding))
            return
        blocks = self._unpacked_blocks(tally, on_read)
        if not self.is_tar:
            blocks = to_utf8(blocks, self.encoding or "utf-8")
        for block in blocks:
            yield block.replace(b"\r", b"\n") if self.carriage_returns else block

    def _unpacked_blocks(self, tally: Tally, on_read: OnRead) -> Iterator[bytes]:
        with unpacked(self.file, self.compression, on_read) as stream:
            if self.is_tar and (format := FORMATS[self.format]).comes_in_tar:
                yield from format.reader.tar_blocks(stream, tally)
            elif self.is_tar:
                yield from _joined(tree.tar_lines(self.file.name, stream, self.encoding, tally))
            else:
                yield from iter(partial(stream.read, CHUNK_BYTES * self.chunk_scale), b"")


def _joined(lines: Iterable[bytes]) -> Iterator[bytes]:
    block = bytearray()
    for line in lines:
        block += line
        if len(block) >= CHUNK_BYTES:
            yield bytes(block)
            block.clear()
    yield bytes(block)


def _ahead(chunks: Iterator[bytes], count: int) -> Generator[bytes, None, None]:
    """Yield from `chunks`, which a thread runs so many items ahead."""
    from concurrent.futures import ThreadPoolExecutor  # late, as --help does without it

    thread = ThreadPoolExecutor(1)
    try:
        coming = deque(thread.submit(next, chunks, None) for _ in range(count))
        while (chunk := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, chunks, None))
            yield chunk
    finally:
        thread.shutdown(cancel_futures=True)
