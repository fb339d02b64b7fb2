"""Parse a source's chunks on all cores, in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from wikirank import kernels
from wikirank.graph.loading.memory_check import MemoryCheck
from wikirank.output.progress import Progress
from wikirank.readers.inputs import Inputs
from wikirank.readers.records import BadRecord, Layout, Tally
from wikirank.readers.source import Source
from wikirank.readers.wiki import namespaces
from wikirank.settings import Settings
from wikirank.system.machine import cores, exit_when_parent_dies

T = TypeVar("T")
#: Takes a chunk, its layout, a tally, and whether to use kernels.
Parse = Callable[[bytes, Any, Tally, bool], T]

_WORTH_PROCESSES_BYTES = 32 << 20


class ChunkReader:
    """Reads the sources of one run. It counts what is skipped, and watches progress and memory."""

    def __init__(self, inputs: Inputs, settings: Settings, progress: Progress) -> None:
        self.compiled = kernels.wanted(inputs.text_bytes)
        self.tally = Tally()
        self._inputs, self._progress = inputs, progress
        self.total_bytes = sum(source.file.size for source in inputs.sources)
        self._finished_bytes = 0
        self._memory = MemoryCheck(settings)
        #: How much of the input has been parsed, from 0 to 1.
        self.share = 0.0

    def __enter__(self) -> "ChunkReader":
        self._executor = self._choose_executor()
        return self

    def __exit__(self, *error: object) -> None:
        self._executor.shutdown()

    def parsed(self, source: Source, parse: Parse[T]) -> Iterator[T]:
        pending: deque[tuple[Future[tuple[T, Tally]], int, int]] = deque()
        offset = read_bytes = 0

        def heard(count: int) -> None:
            nonlocal read_bytes
            read_bytes += count

        def oldest() -> T:
            future, start, end = pending.popleft()
            try:
                result, tally = future.result()
            except BadRecord as error:
                raise source.blame(error, start) from None
            self.tally.update(tally)
            # A folder of pages, or a table, is not read as one file.
            share = read_bytes / max(source.file.size, 1) * end / offset
            self._show(source, share or end / max(source.text_bytes, 1))
            return result

        unpacking_tally = Tally()  # another thread counts in it
        with closing(source.chunks(unpacking_tally, heard)) as chunks:
            for chunk in chunks:
                work = partial(_with_tally, parse, chunk, source.layout, self.compiled)
                future = self._executor.submit(work)
                pending.append((future, offset, offset := offset + len(chunk)))
                if len(pending) > 4 * cores():
                    yield oldest()
        while pending:
            yield oldest()
        self.tally.update(unpacking_tally)
        self._show(source, 1.0)
        self._finished_bytes += source.file.size

    def check_memory(self, links: int, bytes_a_link: int, pages: int, share: float) -> None:
        """Refuse a graph that will not fit, given that `links` are about this `share` of all."""
        self._memory.check(links, bytes_a_link, pages, share, self.share)

    def _show(self, source: Source, share: float) -> None:
        done = self._finished_bytes + round(min(share, 1.0) * source.file.size)
        self.share = done / max(self.total_bytes, 1)
        self._progress.reading(done, self.total_bytes)

    def _choose_executor(self) -> Executor:
        """Kernels and Arrow work without the GIL; the other readers need processes."""
        first = self._inputs.sources[0]
        if first.format == "edges":
            if first.layout["regular"] and not first.layout["drop"]:
                return ThreadPoolExecutor(cores())
        elif self.compiled and has_kernels(first.layout):
            return ThreadPoolExecutor(cores())
        if cores() > 1 and self._inputs.text_bytes >= _WORTH_PROCESSES_BYTES and not first.tables:
            # Unlike multiprocessing, loky neither forks our threads nor runs the caller's script.
            from loky import ProcessPoolExecutor

            watch = partial(exit_when_parent_dies, os.getpid())
            return ProcessPoolExecutor(cores(), initializer=watch)
        return ThreadPoolExecutor(1)


def has_kernels(layout: Layout) -> bool:
    """Whether kernels can read most of such a dump."""
    if layout["format"] == "xml":
        return layout["suits_kernels"] and namespaces.ARTICLES in namespaces.ranked(layout)
    return layout["format"] in ("html", "sql")


def _with_tally(parse: Parse[T], chunk: bytes, layout: Any, compiled: bool) -> tuple[T, Tally]:
    tally = Tally()
    return parse(chunk, layout, tally, compiled), tally
