"""Parse a source's chunks on all cores, in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from wikirank import kernels
from wikirank.graph.loading.memory_check import MemoryCheck
from wikirank.output.progress import Progress
from wikirank.readers.inputs import Inputs
from wikirank.readers.records import BadRecord, Layout, Tally
from wikirank.readers.source import Source
from wikirank.readers.wiki import namespaces
from wikirank.settings import Settings
from wikirank.system.machine import cores, exit_when_parent_dies, reuse_freed_memory

#: Takes a chunk, its layout, a tally, and whether to use kernels.
Parse = Callable[[bytes, Any, Tally, bool], Any]
#: Takes what was parsed, and a tally. Threads run it side by side, so it must change nothing else.
Finish = Callable[[Any, Tally], Any]

_WORTH_PROCESSES_BYTES = 32 << 20
_WORTH_LARGE_CHUNKS_BYTES = 128 << 20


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
        if self.compiled:
            reuse_freed_memory()
        self._executor = self._choose_executor()
        return self

    def __exit__(self, *error: object) -> None:
        self._executor.shutdown()

    def parsed(self, source: Source, parse: Parse, finish: Finish | None = None) -> Iterator[Any]:
        pending: deque[tuple[Future[tuple[Any, Tally]], int, int]] = deque()
        offset = read_bytes = 0
        most_pending = 4 * cores()
        if self._wants_large_chunks(source):
            source, most_pending = replace(source, chunk_scale=4), 2 * cores()
        # Another process could not see what `finish` looks things up in.
        in_worker = finish if self._has_threads else None

        def heard(count: int) -> None:
            nonlocal read_bytes
            read_bytes += count

        def oldest() -> Any:
            future, start, end = pending.popleft()
            try:
                result, tally = future.result()
            except BadRecord as error:
                raise source.blame(error, start) from None
            if finish and not in_worker:
                result = finish(result, tally)
            self.tally.update(tally)
            # A folder of pages, or a table, is not read as one file.
            share = read_bytes / max(source.file.size, 1) * end / offset
            self._show(source, share or end / max(source.text_bytes, 1))
            return result

        unpacking_tally = Tally()  # another thread counts in it
        with closing(source.chunks(unpacking_tally, heard)) as chunks:
            for chunk in chunks:
                work = partial(_work, parse, in_worker, chunk, source.layout, self.compiled)
                future = self._executor.submit(work)
                pending.append((future, offset, offset := offset + len(chunk)))
                if len(pending) > most_pending:
                    yield oldest()
        while pending:
            yield oldest()
        self.tally.update(unpacking_tally)
        self._show(source, 1.0)
        self._finished_bytes += source.file.size

    def check_memory(self, links: int, bytes_a_link: int, pages: int, share: float) -> None:
        """Refuse a graph that will not fit, given that `links` are about this `share` of all."""
        self._memory.check(links, bytes_a_link, pages, share, self.share)

    def _wants_large_chunks(self, source: Source) -> bool:
        """Kernels read rows so fast that handing small chunks from thread to thread would show."""
        is_long = source.text_bytes >= _WORTH_LARGE_CHUNKS_BYTES
        return is_long and source.format in ("sql", "edges") and self.compiled and self._has_threads

    @property
    def _has_threads(self) -> bool:
        return isinstance(self._executor, ThreadPoolExecutor)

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


def _work(
    parse: Parse, finish: Finish | None, chunk: bytes, layout: Any, compiled: bool
) -> tuple[Any, Tally]:
    tally = Tally()
    parsed = parse(chunk, layout, tally, compiled)
    return finish(parsed, tally) if finish else parsed, tally
