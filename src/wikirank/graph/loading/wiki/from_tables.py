"""A wiki's graph from its SQL tables.

The small tables come first, so that each row of `pagelinks` is settled as it is read.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Gatherer, Links
from wikirank.graph.loading.chunks import ChunkReader, Finish
from wikirank.graph.loading.wiki import sql_rows
from wikirank.graph.loading.wiki.articles import DEAD_ENDS, Articles, Titles, joined
from wikirank.graph.loading.wiki.id_map import DISPUTED, IdMap
from wikirank.graph.names import Names, NameTable, Redirects, name_table
from wikirank.readers import records
from wikirank.readers.records import Tally
from wikirank.readers.source import Source
from wikirank.readers.wiki import ties
from wikirank.readers.wiki.sql import frozen
from wikirank.readers.wiki.sql.tables import TableRows
from wikirank.system.arrow import text_buffers
from wikirank.system.machine import release_memory

#: Two more reasons for a link to lead to no page: its target is in a namespace that is not ranked,
#: or no row has its id. A DISPUTED id and a title that the name table lacks are -1, as MISSING is.
_ELSEWHERE, _NO_ROW = -3, -4
#: `pagelinks` is in the order of its sources' namespaces. In English Wikipedia the articles' rows
#: are the first half. Smaller wikis have fewer others, so this errs on the side of trying.
_ARTICLES_SHARE = 0.5


def read(sources: Sequence[Source], reader: ChunkReader, with_redirects: bool) -> Articles:
    tables = _Tables(sources, reader)
    pages, tally = tables.read_pages(), Tally()
    with ThreadPoolExecutor(1) as thread:  # else the other cores would wait for it
        settling = thread.submit(tables.settle, pages, with_redirects, tally)
        del pages
        tables.read_link_targets()
        names, redirects, page_ids = settling.result()
    reader.tally.update(tally)
    tables.follow_link_targets()
    wikidata_ids = tables.read_wikidata_ids(len(names))
    release_memory()
    return Articles(names, redirects, tables.read_links(len(names)), page_ids, wikidata_ids)


class _Pages(NamedTuple):
    """The rows of `page`, with their titles' numbers. Only redirects have `targets`."""

    ids: np.ndarray
    titles: np.ndarray
    is_redirect: np.ndarray
    targets: np.ndarray


class _Tables:
    """Reads the tables in turn, and keeps of each what the later ones need."""

    def __init__(self, sources: Sequence[Source], reader: ChunkReader) -> None:
        self._sources, self._reader, self._tally = sources, reader, reader.tally
        self._table: NameTable = name_table(reader.compiled)

    def read_pages(self) -> _Pages:
        """After this, the table of titles is whole."""
        add = self._table.add
        chunks = [(ids.copy(), add(names), flags != 0) for ids, names, flags in self._rows("page")]
        ids, title, is_redirect = (
            joined([chunk[column] for chunk in chunks], kind)
            for column, kind in enumerate((np.int64, np.int32, bool))
        )
        del chunks
        return _Pages(ids, title, is_redirect, self._redirect_targets(ids[is_redirect]))

    def settle(
        self, pages: _Pages, with_redirects: bool, tally: Tally
    ) -> tuple[Names, Redirects, np.ndarray]:
        """The articles' names, redirects and page ids. Learns where each title leads.

        It runs beside `read_link_targets`. Both only read the table of titles, and share no more.
        """
        ids, title, is_redirect, targets = pages
        self._newest_ids = np.sort(ids[~is_redirect])[-frozen.NEWEST_ARTICLES :].tolist()
        titles = Titles.settle(title, None, is_redirect, targets, len(self._table), tally)
        self._ends_at, own_ids = titles.ends_at, ids[titles.is_article]
        self._article_of = IdMap(_NO_ROW, len(own_ids), self._reader.compiled)
        self._article_of.update(own_ids, titles.ends_at[title[titles.is_article]])
        self._article_of.pack()
        shared = own_ids[self._article_of[own_ids] == DISPUTED]
        tally[records.SHARED_IDS] += len(np.unique(shared))
        names, redirects = titles.named(Names(self._table.names()), with_redirects)
        return names, redirects, titles.greatest(title, ids)

    def _redirect_targets(self, ids: np.ndarray) -> np.ndarray:
        """The title that each of these pages redirects to, or -1."""
        target_of = IdMap(_NO_ROW, len(ids), self._reader.compiled)
        for own_ids, titles in self._rows("redirect", self._titles):
            target_of.update(own_ids, np.maximum(titles, -1))
        return np.maximum(target_of[ids], -1)

    def read_wikidata_ids(self, pages: int) -> np.ndarray:
        articles, numbers = [], []
        for rows in self._rows("page_props"):
            own = self._article_of[rows.ids]
            articles.append(own[own >= 0])
            numbers.append(rows.numbers[own >= 0])
        ids: np.ndarray = ties.greatest_by_key(joined(articles), joined(numbers), pages)
        return ids

    def read_link_targets(self) -> None:
        text_bytes = sum(source.text_bytes for source in self._files("linktarget"))
        most_rows = text_bytes // len("(1,0,'Title'),")
        self._target_of = IdMap(_NO_ROW, most_rows, self._reader.compiled)
        for ids, titles in self._rows("linktarget", self._titles):
            self._target_of.update(ids, titles)

    def follow_link_targets(self) -> None:
        self._target_of.translate(self._ends_at)
        if all(source.layout["needs_linktarget"] for source in self._files("pagelinks")):
            del self._table, self._ends_at

    def read_links(self, pages: int) -> Gatherer:
        reader, links = self._reader, gatherer(False, self._reader.compiled)
        began, size = reader.share, sum(source.file.size for source in self._files("pagelinks"))
        whole, last_source = size / reader.total_bytes, 0
        for settled, highest_id in self._rows("pagelinks", self._settled):
            last_source = max(last_source, highest_id)
            if len(settled.sources):
                links.add(settled)
                share = min(1.0, (reader.share - began) / whole / _ARTICLES_SHARE)
                reader.check_memory(links.count, links.bytes_a_link, pages, share)
        wiki = self._sources[0].layout.get("wiki_number", 0)
        frozen.compare(self._newest_ids, last_source, wiki, self._tally)
        return links

    def _settled(self, rows: TableRows, tally: Tally) -> tuple[Links, int]:
        """The links among these rows, and the highest page id that a row comes from."""
        if not len(rows.ids):
            return Links.joined([]), 0
        if rows.titles is None:
            targets = self._target_of[rows.numbers]
        else:
            targets = self._ends_at[self._table.find(rows.titles)]
        links = _links_among(
            Links(self._article_of[rows.ids], targets), tally, self._reader.compiled
        )
        return links, int(rows.ids.max())

    def _titles(self, rows: TableRows, tally: Tally) -> tuple[np.ndarray, np.ndarray]:
        titles = self._table.find(rows.titles)
        titles[np.diff(text_buffers(rows.titles)[1]) == 0] = _ELSEWHERE
        return rows.ids, titles

    def _files(self, table: str) -> list[Source]:
        return [source for source in self._sources if source.layout["table"] == table]

    def _rows(self, table: str, finish: Finish | None = None) -> Iterator[Any]:
        for source in self._files(table):
            yield from self._reader.parsed(source, sql_rows.parse, finish)


def _links_among(rows: Links, tally: Tally, compiled: bool) -> Links:
    """The rows that join two pages. The others are counted by reason."""
    sources, targets, _ = rows
    # By whether the source is no article, and by how far the target is below 0.
    dropped = np.zeros((2, 1 - _NO_ROW), np.int64)
    if compiled:
        from wikirank.kernels.link_rows import keep_links

        links = rows.only(slice(keep_links(sources, targets, dropped)))
    else:
        is_link = ((sources | targets) >= 0) & (sources != targets)
        links, others = (rows.only(np.flatnonzero(marks)) for marks in (is_link, ~is_link))
        np.add.at(dropped, (np.where(others.sources < 0, 1, 0), np.maximum(-others.targets, 0)), 1)
    of_articles, of_others = dropped.tolist()
    for target, reason in DEAD_ENDS.items():
        tally[reason] += of_articles[-target]
        tally[records.NOT_FROM_ARTICLES] += of_others[-target]
    tally[records.SELF_LINKS] += of_articles[0]
    tally[records.NOT_FROM_ARTICLES] += of_others[0]
    tally[records.MISSING_TARGETS] += of_articles[-_NO_ROW] + of_others[-_NO_ROW]
    tally[records.OTHER_NAMESPACES] += of_articles[-_ELSEWHERE] + of_others[-_ELSEWHERE]
    return links
