"""A wiki's graph from its pages, as XML or HTML. Links wait until every title is known."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Links, drained
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import pages
from wikirank.graph.loading.memory_check import MemoryCheck
from wikirank.graph.loading.wiki.articles import (
    Articles,
    distinct,
    drop_dead_links,
    follow_redirects,
    joined,
)
from wikirank.graph.name_table import NameTable, name_table
from wikirank.graph.names import Names
from wikirank.readers.records import DUPLICATE_LINKS, REDIRECTS, SUPERSEDED, Tally
from wikirank.readers.source import Source

#: The columns of a piece: one of link targets, and the others with a row for each record.
Columns = dict[str, np.ndarray]

#: As written and once more resolved, with its part of the titles that come with it.
_BYTES_A_LINK = 25


def read(sources: Sequence[Source], parser: ChunkReader, capacity: MemoryCheck) -> Articles:
    titles, tally = name_table(parser.compiled), parser.tally
    pieces = _read_pieces(sources, parser, capacity, titles)

    def column(key: str, kind: type = np.int32) -> np.ndarray:
        return joined([piece[key] for piece in pieces], kind)

    title, is_redirect = column("title"), column("is_redirect", bool)
    current = _newest(title, column("version"), tally)
    is_article, is_redirect = current & ~is_redirect, current & is_redirect
    articles = distinct(title[is_article], len(titles))
    ends_at = follow_redirects(
        articles, title[is_redirect], column("redirect")[is_redirect], len(titles)
    )
    tally[REDIRECTS] += len(distinct(title[current], len(titles))) - len(articles)
    page_ids, wikidata_ids = np.zeros((2, len(articles)), np.int64)
    for key, ids in (("page_id", page_ids), ("wikidata_id", wikidata_ids)):
        np.maximum.at(ids, ends_at[title[is_article]], column(key)[is_article])

    # Repeats are dropped twice, so that a repeated link to a missing page counts as each once.
    written, first = gatherer(False, parser.compiled), 0
    while pieces:
        piece = pieces.popleft()
        own = slice(first, first := first + len(piece["links"]))
        links = Links(np.repeat(title[own], piece["links"]), piece["target"])
        written.add(links.only(np.repeat(current[own], piece["links"])))
    resolved = gatherer(False, parser.compiled)
    tally[DUPLICATE_LINKS] += written.count
    for links in drained(list(written.finish(len(titles)))):
        tally[DUPLICATE_LINKS] -= len(links.sources)
        resolved.add(drop_dead_links(links.renumbered(ends_at), tally))
    return Articles(Names(Names(titles.names()).take(articles)), resolved, page_ids, wikidata_ids)


def _read_pieces(
    sources: Sequence[Source], parser: ChunkReader, capacity: MemoryCheck, titles: NameTable
) -> deque[Columns]:
    pieces, links = deque[Columns](), 0
    for source in sources:
        for piece in parser.parsed(source, pages.parse):
            ids = titles.add(piece.names)
            pieces.append({key: ids.take(places) for key, places in piece.name_columns.items()})
            pieces[-1] |= piece.value_columns
            links += len(pieces[-1]["target"])
            # A dump begins with its oldest pages, which have the most links.
            capacity.check(links, _BYTES_A_LINK, len(titles), parser.share**0.75, parser.share)
    return pieces


def _newest(title: np.ndarray, version: np.ndarray, tally: Tally) -> np.ndarray:
    """Which records count: of each title's, those with the greatest version."""
    current = np.ones(len(title), bool)
    counts = np.bincount(title)
    if len(repeated := np.flatnonzero(counts[title] > 1)):
        age = np.unique(version[repeated], return_inverse=True)[1]
        newest = np.zeros(len(counts), np.int64)
        np.maximum.at(newest, title[repeated], age)
        current[repeated] = age == newest[title[repeated]]
        tally[SUPERSEDED] += len(repeated) - int(np.count_nonzero(counts > 1))
    return current
