"""Blocks in storage. They are written once, and only their addresses go through a shuffle.

That is Lin and Schatz's Schimmy pattern. Tasks read nothing but finished jobs' output, so retries
and speculation are safe.
"""

import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import Any, BinaryIO, NamedTuple

from wikirank.jobs.framework import side
from wikirank.jobs.framework.counters import SIDE_BYTES
from wikirank.jobs.tables.job import Record, TableJob, send
from wikirank.jobs.tables.records import PackedProtocol, Parts
from wikirank.jobs.tables.table import Table
from wikirank.ranking.blocks import Block, Boundary, GroupedLinks, Ranks

#: A page's id is its block, shifted by this, plus its number in the block.
BLOCK_SHIFT = 32

ADDRESS = b"address"
_STORED = b"stored"
_SKIP_BYTES = 1 << 20

#: The number of a part file, and the offsets in it at which a table starts and ends.
Span = tuple[int, int, int]
_NO_SPAN = (0, 0, 0)


class Address(NamedTuple):
    """Where a block is. `ranks` is in the latest job's output, the rest in the packing job's."""

    boundary: Span
    inner: Span
    pages: Span
    ranks: Span

    @classmethod
    def of(cls, record: Parts) -> "Address":
        return cls(*map(tuple, json.loads(record[1])))

    @property
    def record(self) -> Parts:
        return [ADDRESS, json.dumps(self).encode()]


class _SideReader:
    """Reads tables from a job's output.

    Opening a file on a cluster starts a JVM, so a stream stays open for as long as the tables come
    in order. They do if the job that wrote them had as many reducers as this one.
    """

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._stream: BinaryIO | None = None
        self._part = self._offset = 0
        self.bytes_read = 0

    def table(self, block: int, span: Span) -> Table:
        part, start, end = span
        if start == end:
            return Table()
        stream, records = self._stream_at(part, start), []
        while self._offset < end:
            line = stream.readline()
            self._advance(len(line))
            key, record = PackedProtocol().read(line[:-1])
            if (key, record[0]) != (block, _STORED):
                raise self._damaged()
            records.append(record)
        return Table.joined(records)

    def _stream_at(self, part: int, offset: int) -> BinaryIO:
        if self._stream is None or part != self._part or offset < self._offset:
            self.close()
            self._stream, self._part, self._offset = side.open_part(self._folder, part), part, 0
        if self._stream.seekable():
            self._offset = self._stream.seek(offset)
        while self._offset < offset:
            self._advance(len(self._stream.read(min(offset - self._offset, _SKIP_BYTES))))
        return self._stream

    def _advance(self, count: int) -> None:
        if not count:
            raise self._damaged()
        self._offset += count
        self.bytes_read += count

    def _damaged(self) -> OSError:
        return OSError(f"part {self._part} of {self._folder} is not as it was written")

    def close(self) -> None:
        if self._stream:
            self._stream.close()


class StoringJob(TableJob):
    """A job whose reducers write blocks or their ranks, or whose tasks read them on the side."""

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--blocks-in", help="the packing job's output")
        self.add_passthru_arg("--ranks-in", help="the output that is also this job's input")

    def map_pairs(self, pairs: Iterator[Any], step_num: int = 0) -> Iterator[Any]:
        return self._reading(super().map_pairs(pairs, step_num))

    def reduce_pairs(self, pairs: Iterator[Any], step_num: int = 0) -> Iterator[Any]:
        self._written = 0
        return self._reading(super().reduce_pairs(pairs, step_num))

    def _reading(self, output: Iterator[Any]) -> Iterator[Any]:
        folders = {self.options.blocks_in, self.options.ranks_in} - {None}
        with ExitStack() as stack:
            keep = stack.enter_context
            self._readers = {name: keep(closing(_SideReader(name))) for name in folders}
            yield from output
        self.count(SIDE_BYTES, sum(reader.bytes_read for reader in self._readers.values()))

    # Writing. All of such a reducer's output must come from here, or the offsets would be wrong.

    def store_block(self, key: int, block: Block, pages: Table, ranks: Ranks) -> Iterator[Record]:
        boundary, spans = block.boundary, []
        leaving = _links_table(boundary.links)
        leaving.update(degrees=boundary.degrees, targets=boundary.targets)
        inner = _links_table(block.inner)
        if block.teleport is not None:
            inner["teleport"] = block.teleport
        for table in (leaving, inner, pages):
            start = self._written
            yield from self._counted(send(key, _STORED, table))
            spans.append((self.own_number(), start, self._written))
        yield from self.store_ranks(key, Address._make([*spans, _NO_SPAN]), ranks)

    def store_ranks(self, key: int, address: Address, ranks: Ranks) -> Iterator[Record]:
        start = self._written
        history = {"offsets": ranks.offsets.ravel(), "changes": ranks.changes.ravel()}
        yield from self._counted(send(key, _STORED, Table(values=ranks.values, **history)))
        address = address._replace(ranks=(self.own_number(), start, self._written))
        yield from self._counted(iter([(key, address.record)]))

    def _counted(self, records: Iterator[Record]) -> Iterator[Record]:
        for key, record in records:
            self._written += len(PackedProtocol().write(key, record)) + 1
            yield key, record

    # Reading. A block's tables are cheapest to read in the order of `Address`.

    def load_boundary(self, key: int, address: Address) -> Boundary:
        table = self._readers[self.options.blocks_in].table(key, address.boundary)
        return Boundary(table["degrees"], table["targets"], _links(table))

    def load_block(self, key: int, address: Address) -> Block:
        boundary = self.load_boundary(key, address)
        table = self._readers[self.options.blocks_in].table(key, address.inner)
        return Block(_links(table), boundary, table.get("teleport"))

    def load_pages(self, key: int, address: Address) -> Table:
        return self._readers[self.options.blocks_in].table(key, address.pages)

    def load_ranks(self, key: int, address: Address) -> Ranks:
        table = self._readers[self.options.ranks_in].table(key, address.ranks)
        values = table["values"]
        offsets, changes = (table[name].reshape(-1, len(values)) for name in ("offsets", "changes"))
        return Ranks(values, offsets, changes)


def _links_table(links: GroupedLinks) -> Table:
    table = Table(counts=links.counts, sources=links.sources)
    return table if links.weights is None else table.adding(weights=links.weights)


def _links(table: Table) -> GroupedLinks:
    return GroupedLinks(table["counts"], table["sources"], table.get("weights"))
