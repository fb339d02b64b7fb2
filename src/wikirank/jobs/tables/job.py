"""The base of the jobs whose records are tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from wikirank.jobs.framework.job import Job
from wikirank.jobs.tables.records import FOR_DRIVER, PackedProtocol, Parts
from wikirank.jobs.tables.table import Table, batched, hashes

Record = tuple[int, Parts]

#: A task unpacks about this many links at a time.
BATCH_ROWS = 2_000_000

#: A handle's bucket does not depend on its low bits. So near ids stay together, and pack well.
ID_LOW_BITS = 8
#: A batch's handles share their high bits, so they reach one bucket.
BATCH_LOW_BITS = 32


class Received:
    """What a reducer got for one key, still packed."""

    def __init__(self, values: Iterable[Parts]) -> None:
        self._records: defaultdict[bytes, list[Parts]] = defaultdict(list)
        # Sorted, so that nothing depends on the order of arrival.
        for record in sorted(values, key=tuple):
            self._records[record[0]].append(record)

    def records(self, kind: bytes) -> list[Parts]:
        return self._records.pop(kind, [])

    def table(self, kind: bytes) -> Table:
        return Table.joined(self.records(kind))

    def batches(self, kind: bytes) -> Iterator[Table]:
        """The same rows, in bounded memory."""
        return batched(map(Table.of, self.records(kind)), lambda _: BATCH_ROWS)


class TableJob(Job):
    """A key is a bucket: a share of the rows that fits a task's memory.

    A reducer writes each table under the key that the next job needs. So most mappers only pick
    out the kinds that their job `takes`, and never unpack them.
    """

    INPUT_PROTOCOL: type = PackedProtocol
    INTERNAL_PROTOCOL: type = PackedProtocol
    OUTPUT_PROTOCOL: type = PackedProtocol

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--buckets", type=int, default=1)
        self.add_passthru_arg("--low-bits", type=int, default=ID_LOW_BITS)

    def takes(self) -> tuple[bytes, ...]:
        return ()

    def mapper(self, key: int, record: Any) -> Iterator[Record]:
        if record[0] in self.takes():
            yield key, record

    def reducer(self, key: int, values: Iterator[Parts]) -> Iterator[Record]:
        if key == FOR_DRIVER:
            yield from ((key, record) for record in values)
        else:
            yield from self.reduce_bucket(key, Received(values))

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        raise NotImplementedError

    def by_handle(self, kind: bytes, table: Table, column: str = "handle") -> Iterator[Record]:
        high_bits = table[column] >> self.options.low_bits
        return deal(kind, table, high_bits % self.options.buckets)

    def by_item(self, kind: bytes, table: Table, items: np.ndarray) -> Iterator[Record]:
        return deal(kind, table, (items >> ID_LOW_BITS) % self.options.buckets)

    def by_title(self, kind: bytes, table: Table, column: str = "title") -> Iterator[Record]:
        return deal(kind, table, hashes(table[column]) % self.options.buckets)


def send(key: int, kind: bytes, table: Table) -> Iterator[Record]:
    return ((key, record) for record in table.records(kind))


def deal(kind: bytes, table: Table, keys: np.ndarray) -> Iterator[Record]:
    """Send each row to its key."""
    for key, rows in table.split(keys):
        yield from send(key, kind, rows)
