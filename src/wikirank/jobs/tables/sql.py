"""The first job for SQL tables, whose ids serve as handles."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from wikirank.jobs.framework.combining import MAX_HELD
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import BATCH_ROWS, Received, Record
from wikirank.jobs.tables.lookup import NOWHERE, Lookup
from wikirank.jobs.tables.reading import Reader, sample
from wikirank.jobs.tables.table import Table, texts
from wikirank.jobs.tables.titles import ELSEWHERE
from wikirank.readers import formats
from wikirank.readers.records import BadRecord
from wikirank.readers.wiki.sql.number_rows import read_links

# Rows on their way to the bucket of their page's id.
_PAGE_ROWS = b"page rows"
_REDIRECT_ROWS = b"redirect rows"
_ITEM_ROWS = b"item rows"

#: Under --by-wikidata a handle is the wiki's number, shifted by this, plus the id.
_ID_BITS = 48


class ReadTablesJob(Reader):
    """Mappers read the tables. Reducers join a page's row with its other rows, by its id."""

    def read_chunk(self, chunk: bytes) -> Iterator[Table]:
        layout = self.layout
        if layout.get("needs_linktarget") and (found := read_links(chunk, layout, self.skipped)):
            yield Table(handle=self._handles(found[0]), value=self._handles(found[1]))
        elif pairs := list(formats.read(chunk, layout, self.skipped)):
            ids, values = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
            rows = Table(handle=self._handles(_integers(ids)), value=texts(values))
            if layout.get("needs_linktarget"):
                rows["value"] = self._handles(_integers(values))
            elif layout["table"] == "page_props":
                rows["value"] = _integers(values)
            yield rows

    def _handles(self, ids: np.ndarray) -> np.ndarray:
        if not self.options.by_wikidata:
            return ids
        if (ids >> _ID_BITS).any():
            raise BadRecord(f"an id is not from 0 to 2^{_ID_BITS}; download the table again")
        return ids + (int(self.layout.get("wiki_number", 0)) << _ID_BITS)

    def map_records(self, pairs: Iterator[Any]) -> Iterator[Record]:
        held: list[Table] = []
        for rows in pairs:
            held.append(rows)
            most = MAX_HELD if rows["value"].dtype == object else BATCH_ROWS
            if sum(one.rows for one in held) >= most:
                yield from self._map_rows(Table.stacked(held))
                held = []
        if held:
            yield from self._map_rows(Table.stacked(held))

    def _map_rows(self, rows: Table) -> Iterator[Record]:
        table, handles, values = self.layout["table"], rows["handle"], rows["value"]
        if table == "page":
            yield from self._map_pages(handles, values.tolist())
        elif table == "redirect":
            yield from self.by_handle(_REDIRECT_ROWS, rows.adding(value=self.titles(values)))
        elif table == "page_props":
            yield from self.by_handle(_ITEM_ROWS, rows)
        elif table == "linktarget":
            ranked = values != b""
            elsewhere = Table(handle=handles, written=np.full(rows.rows, ELSEWHERE))
            yield from self.by_handle(kinds.WRITTEN, elsewhere.take(~ranked))
            linked = Table(title=self.titles(values[ranked]), handle=handles[ranked])
            yield from self.by_title(kinds.LINKED_TITLES, linked)
        else:
            yield from self._map_links(handles, values)

    def _map_pages(self, handles: np.ndarray, values: list[bytes]) -> Iterator[Record]:
        titles = self.titles([value[1:] for value in values])
        is_redirect = np.array([value[:1] == b"R" for value in values])
        self.names_read += len(titles)
        yield from sample(titles[~is_redirect])
        pages = Table(title=titles, handle=handles, is_redirect=is_redirect)
        yield from self.by_handle(_PAGE_ROWS, pages)

    def _map_links(self, sources: np.ndarray, targets: np.ndarray) -> Iterator[Record]:
        if targets.dtype == object:
            # An older dump has titles here. Their handles are negative, as no lt_id is.
            handle_of: dict[bytes, int] = defaultdict(self.new_handles().__next__)
            targets = ~np.array([*map(handle_of.__getitem__, targets.tolist())])
            linked = Table(title=self.titles(handle_of), handle=~np.array([*handle_of.values()]))
            yield from self.by_title(kinds.LINKED_TITLES, linked)
        yield from self.by_handle(kinds.READ_LINKS, Table(source=sources, target=targets), "source")

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        pages = received.table(_PAGE_ROWS)
        pages = pages.take(pages["handle"].argsort(kind="stable"))
        own, links = Lookup(pages), np.zeros(pages.rows + 1, np.int64)
        for record in received.records(kinds.READ_LINKS):
            sources = Table.of(record)["source"]
            np.add.at(links, own.rows_of(sources), 1)  # NOWHERE is the place at the end
            yield key, record
        leads_to = _redirect_targets(pages["handle"], received.table(_REDIRECT_ROWS))
        records = pages.adding(links=links[:NOWHERE], leads_to=leads_to)
        if self.options.ids:
            items = Lookup(received.table(_ITEM_ROWS))
            records["item"] = items.column("value", items.rows_of(pages["handle"]), 0)
            id_mask = (1 << _ID_BITS) - 1 if self.options.by_wikidata else -1
            records["page_id"] = pages["handle"] & id_mask
        if pages.rows:
            yield from self.by_title(kinds.RECORDS, records)
        yield from super().reduce_bucket(key, received)


def _redirect_targets(pages: np.ndarray, redirects: Table) -> np.ndarray:
    """Each page's title to go on to, or b"". Rows that disagree on it lead nowhere."""
    target_of: dict[int, bytes] = {}
    for page, title in zip(redirects["handle"].tolist(), redirects["value"].tolist(), strict=True):
        if target_of.setdefault(page, title) != title:
            target_of[page] = b""
    return texts([target_of.get(page, b"") for page in pages.tolist()])


def _integers(decimals: list[bytes]) -> np.ndarray:
    try:
        return np.fromiter(map(int, decimals), np.int64, len(decimals))
    except OverflowError:
        raise BadRecord("an id does not fit 64 bits; download or dump the table again") from None
