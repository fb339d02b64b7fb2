"""--by-wikidata: make one graph of the wikis' graphs, with Wikidata's items as its pages."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from wikirank.jobs.framework.counters import DANGLING_PAGES, LINKS, PAGES
from wikirank.jobs.framework.notes import ids_note
from wikirank.jobs.framework.protocols import FieldsProtocol
from wikirank.jobs.simple.weighted import weighted_links
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import Received, Record, TableJob, send
from wikirank.jobs.tables.joining import count_dropped
from wikirank.jobs.tables.reading import sample
from wikirank.jobs.tables.records import FOR_DRIVER, Parts
from wikirank.jobs.tables.table import Table, first_of_each, run_starts, texts
from wikirank.readers import records


class _Merge(TableJob):
    """A reducer gets a bucket of items, and the links that start at them in every wiki."""

    SWITCHES = ("--weighted",)  # if there are several wikis
    COUNTERS = (PAGES, LINKS, DANGLING_PAGES)

    def takes(self) -> tuple[bytes, ...]:
        return kinds.ITEMS, kinds.LINKS, kinds.DROPPED

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Any]:
        count_dropped(received.table(kinds.DROPPED), self.skipped)
        links, items = self._merge(received.table(kinds.LINKS)), received.table(kinds.ITEMS)
        if not items.rows:
            return
        # The first wiki that has an item gives its title, and within a wiki the smallest does.
        items = items.take(items["title"].argsort(kind="stable"))
        items = items.take(first_of_each(items["item"], items["wiki"]))
        pages = items.take(run_starts(items["item"])).without("wiki")
        own = pages["item"].searchsorted(links["source"])
        pages.update(name=_names(pages["item"]), links=np.bincount(own, minlength=pages.rows))
        self.counts[PAGES] += pages.rows
        self.counts[LINKS] += links.rows
        self.counts[DANGLING_PAGES] += int(np.count_nonzero(pages["links"] == 0))
        yield from self.write(key, pages, links)

    def _merge(self, links: Table) -> Table:
        """Distinct links between items, in order. Each weighs as many as the wikis that have it."""

        def keep(rows: np.ndarray, reason: str) -> Table:
            self.skipped[reason] += links.rows - len(rows)
            return links.take(rows)

        links = keep(first_of_each(links["source"], links["target"]), records.DUPLICATE_LINKS)
        known = (links["source_item"] > 0) & (links["target_item"] > 0)
        links = keep(np.flatnonzero(known), records.LINKS_WITHOUT_WIKIDATA_ID)
        apart = links["source_item"] != links["target_item"]
        links = keep(np.flatnonzero(apart), records.SELF_LINKS)
        distinct = first_of_each(links["source_item"], links["target_item"], links["wiki"])
        links = keep(distinct, records.DUPLICATE_LINKS)
        starts = run_starts(links["source_item"], links["target_item"])
        merged = Table(source=links["source_item"], target=links["target_item"]).take(starts)
        if self.options.weighted:
            merged["weight"] = np.diff(starts, append=links.rows).astype(float)
        return merged

    def write(self, key: int, pages: Table, links: Table) -> Iterator[Any]:
        raise NotImplementedError


class MergeToTablesJob(_Merge):
    """For the blocked methods: a new input for `numbering`, in which items are the handles."""

    def mapper(self, key: int, record: Parts) -> Iterator[Record]:
        if record[0] == kinds.ITEMS:
            yield from sample(_names(Table.of(record)["item"]))
        yield from super().mapper(key, record)

    def mapper_final(self) -> Iterator[Record]:
        yield FOR_DRIVER, [kinds.SAMPLE, b""]

    def write(self, key: int, pages: Table, links: Table) -> Iterator[Record]:
        pages = pages.adding(handle=pages["item"])
        yield from send(key, kinds.SOURCES, pages)
        yield from send(key, kinds.TARGETS, pages.only("name", "handle"))
        yield from send(key, kinds.READ_LINKS, links)


class MergeToGraphJob(_Merge):
    """For the simple method: the graph, as the preprocess job writes it, and notes of ids."""

    OUTPUT_PROTOCOL: type = FieldsProtocol

    def write(self, key: int, pages: Table, links: Table) -> Iterator[tuple[bytes, list[bytes]]]:
        columns = (pages[name].tolist() for name in ("name", "page_id", "item", "title"))
        spans = pairwise([0, *pages["links"].cumsum().tolist()])
        for name, page_id, item, title, span in zip(*columns, spans, strict=True):
            own = links.take(slice(*span))
            targets = _names(own["target"]).tolist()
            if self.options.weighted:
                targets = weighted_links(targets, own["weight"].tolist())
            yield name, [b"-", *targets]
            yield ids_note(name, b"%d" % page_id, b"%d" % item, title)


def _names(items: np.ndarray) -> np.ndarray:
    return texts([b"Q%d" % item for item in items.tolist()])
