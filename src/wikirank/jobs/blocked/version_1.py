"""The jobs that bring an unfinished blocked run of format version 1 into today's chain."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from wikirank.jobs.blocked.stored import StoringJob
from wikirank.jobs.framework.protocols import GraphProtocol
from wikirank.jobs.tables.job import Received, Record
from wikirank.jobs.tables.reading import ReadPagesJob
from wikirank.jobs.tables.records import Parts, unpack_parts
from wikirank.jobs.tables.table import Table, texts
from wikirank.ranking.blocks import Block, Boundary, GroupedLinks, Ranks
from wikirank.readers.records import Page

_GRAPH_LINES = b"L"
_BLOCK = b"B"


class ReadGraphJob(ReadPagesJob):
    """For a run that had not packed its blocks: read the preprocess job's graph as a list."""

    def mapper_records(self, read: Callable[[bytes], Any]) -> Iterator[tuple[bytes, Page]]:
        pages = GraphProtocol().read_all(self.input_lines())
        return ((name, Page(name, node.links)) for name, node in pages)


class _DecimalKeys:
    def read(self, line: bytes) -> tuple[int, Parts]:
        block, _, escaped = line.partition(b"\t")
        return int(block), unpack_parts(escaped)


class UpgradeBlocksJob(StoringJob):
    """For a run that had: store its blocks, their names, and their ranks with all history.

    A block was one record: six arrays of integers, the teleport chances, and three of ranks.
    """

    INPUT_PROTOCOL: type = _DecimalKeys

    def mapper(self, key: int, record: Parts) -> Iterator[Record]:
        if record[0] == _BLOCK:
            yield key, record
        elif record[0] == _GRAPH_LINES:
            names = [line.partition(b"\t")[0] for line in record[1].split(b"\n")]
            yield key, [_GRAPH_LINES, b"\n".join(names)]

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        ((_, names),) = received.records(_GRAPH_LINES)
        ((_, *integers, chances, values, offsets, changes),) = received.records(_BLOCK)
        degrees, targets, counts, sources, inner_counts, inner_sources = map(_integers, integers)
        block = Block(
            GroupedLinks(inner_counts, inner_sources),
            Boundary(degrees, targets, GroupedLinks(counts, sources)),
            np.frombuffer(zlib.decompress(chances), "<f8") if chances else None,
        )
        shape = (-1, len(degrees))
        history = (np.frombuffer(data, "<f4").reshape(shape) for data in (offsets, changes))
        ranks = Ranks(np.frombuffer(values, "<f8"), *history)
        yield from self.store_block(key, block, Table(name=texts(names.split(b"\n"))), ranks)


def _integers(data: bytes) -> np.ndarray:
    """A width, then the deflated steps from each integer to the next, low bytes first."""
    planes = np.frombuffer(zlib.decompress(data[1:]), np.uint8).reshape(data[0], -1)
    steps = planes.T.copy().view(f"<u{data[0]}").ravel()
    return steps.cumsum(dtype=steps.dtype).astype(np.int64)
