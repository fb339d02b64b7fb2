"""Put the pages in the order of their names, and number them."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wikirank.jobs.framework import counters
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import Received, Record, TableJob, deal, send
from wikirank.jobs.tables.records import FOR_DRIVER, Parts
from wikirank.jobs.tables.table import NOWHERE, NameLookup, Table, first_of_each, texts
from wikirank.ranking.partition import block_finder, order_key

#: A page's number is its range, shifted by this, plus its place in the range.
RANGE_SHIFT = 32
#: The columns that only --export needs.
ID_COLUMNS = ("page_id", "item", "title")

#: A stretch ends when it has this many pages and links. Blocks are balanced to within one.
_STRETCH_WORK = 20_000


class NumberPagesJob(TableJob):
    """A key is a range of names, so no reducer sorts them all.

    A reducer does not know how many pages come before its range. The driver learns that from
    the STRETCHES, and only `blocked.packing` needs to know.
    """

    SWITCHES = ("--started",)
    COUNTERS = (counters.PAGES, counters.READ_LINKS, counters.MATCHED_PAGES)

    def configure_args(self) -> None:
        super().configure_args()
        self.add_file_arg("--ranges", help="JSON: see ranking.partition.block_finder")

    def mapper_init(self) -> None:
        self.range_of = block_finder(json.loads(Path(self.options.ranges).read_bytes()))

    def mapper(self, key: int, record: Parts) -> Iterator[Record]:
        if record[0] in (kinds.SOURCES, kinds.TARGETS, kinds.START):
            table = Table.of(record)
            ranges = np.fromiter(map(self.range_of, table["name"].tolist()), np.int64, table.rows)
            yield from deal(record[0], table, ranges)

    def reducer_init(self) -> None:
        self.matched_mass = 0.0

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        sources = received.table(kinds.SOURCES)
        names = sorted(set(sources["name"].tolist()), key=order_key)
        if not names:
            return
        numbering, first = NameLookup(names), key << RANGE_SHIFT
        places = numbering.rows_of(sources["name"])
        found = Table(handle=sources["handle"], page=first + places)
        yield from self.by_handle(kinds.SOURCE_PAGES, found)
        for targets in received.batches(kinds.TARGETS):
            found = Table(handle=targets["handle"], page=first + numbering.rows_of(targets["name"]))
            yield from self.by_handle(kinds.TARGET_PAGES, found)

        pages = sources.only(*ID_COLUMNS).take(first_of_each(places))
        pages = pages.adding(page=first + np.arange(len(names)), name=texts(names))
        if self.options.started:
            pages["start"] = self._start_ranks(numbering, received)
        self.counts[counters.PAGES] += len(names)
        self.counts[counters.READ_LINKS] += int(sources["links"].sum())
        yield from send(key, kinds.PAGES, pages)
        work = 1 + np.bincount(places, sources["links"]).astype(np.int64)
        yield from send(FOR_DRIVER, kinds.STRETCHES, _stretches(key, work))

    def _start_ranks(self, numbering: NameLookup, received: Received) -> np.ndarray:
        """NaN for a page that --start does not list."""
        ranks = np.full(len(numbering.numbers), np.nan)
        for listed in received.batches(kinds.START):
            places = numbering.rows_of(listed["name"])
            ranks[places[places != NOWHERE]] = listed["rank"][places != NOWHERE]
        self.counts[counters.MATCHED_PAGES] += int(np.count_nonzero(~np.isnan(ranks)))
        self.matched_mass += float(np.nansum(ranks))
        return ranks

    def reducer_final(self) -> None:
        for name, amount in counters.as_exact_counters(counters.MATCHED_MASS, self.matched_mass):
            self.count(name, amount)


def _stretches(key: int, work: np.ndarray) -> Table:
    stretch_of = work.cumsum() // _STRETCH_WORK
    _, starts, pages = np.unique(stretch_of, return_index=True, return_counts=True)
    ranges = np.full(len(starts), key)
    return Table(range=ranges, first=starts, pages=pages, work=np.add.reduceat(work, starts))
