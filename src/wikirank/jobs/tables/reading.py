"""The first job, for every input but SQL: links between handles, and the names behind those."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from wikirank.jobs.framework.combining import MAX_HELD
from wikirank.jobs.framework.counters import BUCKETS, READ_NAMES
from wikirank.jobs.framework.dumps import DumpJob
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import BATCH_LOW_BITS, BATCH_ROWS, Received, Record, TableJob, send
from wikirank.jobs.tables.records import FOR_DRIVER, Parts
from wikirank.jobs.tables.table import Table, hashes, texts
from wikirank.readers.records import Page

#: One name in so many is shown to the driver, which cuts the names into ranges by them.
SAMPLED = 1021

#: A batch's number is its task's, plus this prime for each earlier batch of the task.
_MOST_TASKS = 1_000_003


def sample(names: np.ndarray) -> Iterator[Record]:
    return send(FOR_DRIVER, kinds.SAMPLE, Table(name=names[hashes(names) % SAMPLED == 0]))


class Reader(TableJob, DumpJob):
    """What the reading jobs share. Their mappers work in batches, each with handles of its own."""

    SWITCHES = ("--wiki-rules", "--weighted", "--ids", "--by-wikidata")

    def map_pairs(self, pairs: Iterator[Any], step_num: int = 0) -> Iterator[Record]:
        self.names_read = 0
        self._batches = count(self.own_number(), _MOST_TASKS)
        yield from self.map_records(pairs)
        yield FOR_DRIVER, [kinds.SAMPLE, b""]  # if it found nothing, the driver would read on
        self.count(READ_NAMES, self.names_read)

    def map_records(self, pairs: Iterator[Any]) -> Iterator[Record]:
        raise NotImplementedError

    def new_handles(self) -> Iterator[int]:
        """Handles that no other batch has, in any task."""
        return count(next(self._batches) << BATCH_LOW_BITS)

    def titles(self, titles: Any) -> np.ndarray:
        """Wikis share no titles, so where several may meet, a title starts with its wiki."""
        column = texts(titles)
        if self.options.by_wikidata:
            column = texts([b"%d " % self.layout.get("wiki_number", 0)]) + column
        return column

    def reducer(self, key: int, values: Iterator[Parts]) -> Iterator[Record]:
        if key == FOR_DRIVER:
            self.count(BUCKETS, self.options.buckets)  # so that a resumed run keeps to them
        return super().reducer(key, values)

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        """The mappers have already sent everything to where the next job needs it."""
        passed = (kinds.READ_LINKS, kinds.RECORDS, kinds.LINKED_TITLES, kinds.WRITTEN)
        for kind in (*passed, kinds.SOURCES, kinds.START):
            yield from ((key, record) for record in received.records(kind))


class ReadPagesJob(Reader):
    """Read lists, HTML or XML. All links of a batch go to one bucket, as do its handles later."""

    def map_records(self, pairs: Iterator[tuple[bytes, Page]]) -> Iterator[Record]:
        pages = (page for _, page in pairs)
        read_batch = self._wiki_batch if self.options.wiki_rules else self._list_batch
        while True:
            batch = _Batch(self.new_handles())
            batch.fill(pages, self.options.wiki_rules, self.options.weighted)
            if not batch.sources:
                return
            yield from read_batch(batch)
            yield from self.by_handle(kinds.READ_LINKS, batch.links(), "source")

    def _list_batch(self, batch: "_Batch") -> Iterator[Record]:
        """Every name is a page."""
        names = Table(name=texts(batch.handle_of), handle=np.array([*batch.handle_of.values()]))
        own = np.array(batch.sources) - names["handle"][0]
        links = np.bincount(own, batch.degrees, names.rows).astype(np.int64)
        self.names_read += names.rows
        yield from sample(names["name"])
        yield from self.by_handle(kinds.SOURCES, names.adding(links=links))

    def _wiki_batch(self, batch: "_Batch") -> Iterator[Record]:
        pages = batch.pages
        records = Table(
            title=self.titles([page.name for page in pages]),
            handle=np.array(batch.sources),
            links=np.array(batch.degrees),
            is_redirect=np.array([page.redirect is not None for page in pages]),
            leads_to=self.titles([page.redirect or b"" for page in pages]),
            version=texts([page.version for page in pages]),
        )
        if self.options.ids:
            records["page_id"] = np.array([page.page_id for page in pages], np.int64)
            records["item"] = np.array([page.wikidata_id for page in pages], np.int64)
        self.names_read += records.rows
        yield from sample(records["title"][~records["is_redirect"]])
        yield from self.by_title(kinds.RECORDS, records)
        handles = np.array([*batch.handle_of.values()], np.int64)
        linked = Table(title=self.titles(batch.handle_of), handle=handles)
        yield from self.by_title(kinds.LINKED_TITLES, linked)


class _Batch:
    """Some pages, with a handle in place of each name."""

    def __init__(self, handles: Iterator[int]) -> None:
        self._handles = handles
        self.handle_of: dict[bytes, int] = defaultdict(handles.__next__)
        #: Under wiki rules only, and without their links.
        self.pages: list[Page] = []
        self.sources: list[int] = []
        self.degrees: list[int] = []
        self.targets: list[int] = []
        self.weights: list[float] = []

    def fill(self, pages: Iterable[Page], wiki_rules: bool, weighted: bool) -> None:
        handle_of = self.handle_of
        for page in pages:
            if wiki_rules:  # a newer record of the title may replace this one, and its links
                self.sources.append(next(self._handles))
                self.pages.append(page._replace(links=[]))
            else:
                self.sources.append(handle_of[page.name])
            self.degrees.append(len(page.links))
            self.targets += map(handle_of.__getitem__, page.links)
            if weighted:
                self.weights += page.weights or [1.0] * len(page.links)
            names = len(handle_of) + len(self.pages)
            if names >= MAX_HELD or len(self.targets) + len(self.sources) >= BATCH_ROWS:
                return

    def links(self) -> Table:
        sources = np.repeat(self.sources, self.degrees)
        links = Table(source=sources, target=np.array(self.targets, np.int64))
        return links.adding(weight=np.array(self.weights, float)) if self.weights else links


class ReadStartJob(Reader):
    """Read the file of --start as a list in which each page's only link is its rank."""

    def map_records(self, pairs: Iterator[tuple[bytes, Page]]) -> Iterator[Record]:
        while pages := [page for _, page in islice(pairs, MAX_HELD)]:
            ranks = np.array([float(page.links[0]) for page in pages])
            start = Table(name=texts([page.name for page in pages]), rank=ranks)
            yield from self.by_title(kinds.START, start, "name")
