"""A wiki's graph from its SQL tables.

The small tables come first, so that each row of `pagelinks` is settled as it is read.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Gatherer, Links
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.memory_check import MemoryCheck
from wikirank.graph.loading.wiki import sql_rows
from wikirank.graph.loading.wiki.articles import (
    Articles,
    distinct,
    drop_dead_links,
    follow_redirects,
    joined,
)
from wikirank.graph.loading.wiki.id_map import IdMap
from wikirank.graph.loading.wiki.sql_rows import TableRows
from wikirank.graph.name_table import NameTable, name_table
from wikirank.graph.names import Names
from wikirank.readers import records
from wikirank.readers.source import Source
from wikirank.system.arrow import text_buffers
from wikirank.system.machine import release_memory

#: Two more reasons for a link target to lead to no page.
_ELSEWHERE, _UNKNOWN = -3, -4
_NO_ARTICLE = -1
#: `pagelinks` is in the order of its sources' namespaces. In English Wikipedia the articles' rows
#: are the first half. Smaller wikis have fewer others, so this errs on the side of trying.
_ARTICLES_SHARE = 0.5


def read(sources: Sequence[Source], parser: ChunkReader, capacity: MemoryCheck) -> Articles:
    tables = _Tables(sources, parser)
    names, page_ids = tables.read_pages()
    wikidata_ids = tables.read_wikidata_ids(len(names))
    tables.read_link_targets()
    release_memory()
    return Articles(names, tables.read_links(capacity, len(names)), page_ids, wikidata_ids)


class _Tables:
    def __init__(self, sources: Sequence[Source], parser: ChunkReader) -> None:
        self._sources, self._parser, self._tally = sources, parser, parser.tally
        self._titles: NameTable = name_table(parser.compiled)

    def read_pages(self) -> tuple[Names, np.ndarray]:
        """The articles' names and page ids. Learns where each title leads."""
        pages = [
            (one.ids.copy(), self._titles.add(one.titles), one.numbers)
            for one in self._rows("page")
        ]
        ids, title, is_redirect = (
            joined([page[n] for page in pages], kind)
            for n, kind in enumerate((np.int64, np.int32, bool))
        )
        del pages
        redirects, targets = self._redirects(ids[is_redirect], title[is_redirect])
        count = len(self._titles)
        articles = distinct(title[~is_redirect], count)
        self._ends_at = follow_redirects(articles, redirects, targets, count)
        self._tally[records.REDIRECTS] += len(distinct(redirects, count))
        ids, places = ids[~is_redirect], self._ends_at[title[~is_redirect]]
        self._article_of = IdMap(_NO_ARTICLE, len(ids))
        self._article_of.update(ids, places)
        page_ids = np.zeros(len(articles), np.int64)
        np.maximum.at(page_ids, places, ids)
        return Names(Names(self._titles.names()).take(articles)), page_ids

    def _redirects(self, ids: np.ndarray, titles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Titles and their targets. A redirect without a row has the target -1."""
        title_of = IdMap(-1, len(ids))
        title_of.update(ids, titles)
        redirects, targets = [], []
        has_row = np.zeros(len(self._titles), bool)
        for rows in self._rows("redirect"):
            own = title_of[rows.ids]
            redirects.append(own[own >= 0])
            targets.append(self._titles.find(rows.titles)[own >= 0])
            has_row[redirects[-1]] = True
        redirects.append(titles[~has_row[titles]])
        targets.append(np.full(len(redirects[-1]), -1, np.int32))
        return joined(redirects), joined(targets)

    def read_wikidata_ids(self, pages: int) -> np.ndarray:
        ids = np.zeros(pages, np.int64)
        for rows in self._rows("page_props"):
            articles = self._article_of[rows.ids]
            ids[articles[articles >= 0]] = rows.numbers[articles >= 0]
        return ids

    def read_link_targets(self) -> None:
        self._target_of = IdMap(_UNKNOWN, self._text_bytes("linktarget") // len("(1,0,'Title'),"))
        for rows in self._rows("linktarget"):
            self._target_of.update(rows.ids, self._targets(rows))
        if all(source.layout["needs_linktarget"] for source in self._files("pagelinks")):
            del self._titles, self._ends_at

    def read_links(self, capacity: MemoryCheck, pages: int) -> Gatherer:
        parser, links = self._parser, gatherer(False, self._parser.compiled)
        began = parser.share
        whole = parser.share_of(self._files("pagelinks"))
        for rows in self._rows("pagelinks"):
            if len(rows.ids):
                links.add(self._settled(rows))
                share = min(1.0, (parser.share - began) / whole / _ARTICLES_SHARE)
                capacity.check(links.count, links.bytes_a_link, pages, share, parser.share)
        return links

    def _settled(self, rows: TableRows) -> Links:
        targets = self._target_of[rows.numbers] if rows.titles is None else self._targets(rows)
        links = Links(self._article_of[rows.ids], targets)
        unknown, elsewhere = targets == _UNKNOWN, targets == _ELSEWHERE
        dropped = unknown | elsewhere
        self._tally[records.MISSING_TARGETS] += int(np.count_nonzero(unknown))
        self._tally[records.OTHER_NAMESPACES] += int(np.count_nonzero(elsewhere))
        stray = (links.sources == _NO_ARTICLE) & ~dropped
        self._tally[records.NOT_FROM_ARTICLES] += int(np.count_nonzero(stray))
        return drop_dead_links(links.only(~(dropped | stray)), self._tally)

    def _targets(self, rows: TableRows) -> np.ndarray:
        targets = self._ends_at[self._titles.find(rows.titles)]
        targets[np.diff(text_buffers(rows.titles)[1]) == 0] = _ELSEWHERE
        return targets

    def _files(self, table: str) -> list[Source]:
        return [source for source in self._sources if source.layout["table"] == table]

    def _text_bytes(self, table: str) -> int:
        return sum(source.text_bytes for source in self._files(table))

    def _rows(self, table: str) -> Iterator[TableRows]:
        for source in self._files(table):
            yield from self._parser.parsed(source, sql_rows.parse)
