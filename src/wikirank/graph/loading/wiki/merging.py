"""--by-wikidata: wikis become one graph of Wikidata's items, one wiki at a time."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Gatherer, Links, drained
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.wiki.articles import Articles
from wikirank.graph.names import Names, name_table
from wikirank.readers import records
from wikirank.readers.records import Tally
from wikirank.system.arrow import text_array


def merged(
    wikis: Iterable[Articles], weighted: bool, reader: ChunkReader
) -> tuple[Names, Gatherer, dict[str, np.ndarray | Names]]:
    """The items, their links, and their columns in an export."""
    merger = _Merger(weighted, reader.compiled, reader.tally)
    for wiki in wikis:
        merger.add(wiki)
    titles, page_ids, wikidata_ids = zip(*merger.described, strict=True)
    ids = {"page_id": np.concatenate(page_ids), "wikidata_id": np.concatenate(wikidata_ids)}
    title = Names(pa.concat_arrays(titles))
    return Names(merger.items.names()), merger.links, {**ids, "title": title}


class _Merger:
    """A link weighs as many as the wikis that have it. The first wiki with a page describes it."""

    def __init__(self, weighted: bool, compiled: bool, tally: Tally) -> None:
        self._weighted, self._compiled, self._tally = weighted, compiled, tally
        self.items = name_table(compiled)
        self.links = gatherer(weighted, compiled)
        #: For the items that each wiki adds: their titles, page ids and Wikidata ids.
        self.described: list[tuple[Any, np.ndarray, np.ndarray]] = []

    def add(self, wiki: Articles) -> None:
        # Of the pages that share an id, the first by title stands for all.
        pages = wiki.names.in_text_order()
        pages = pages[wiki.wikidata_ids[pages] > 0]
        self._tally[records.NO_WIKIDATA_ID] += len(wiki.names) - len(pages)
        known = len(self.items)
        letter, nothing = text_array([b"Q", b""])
        names = pc.binary_join_element_wise(letter, Names(wiki.wikidata_ids).take(pages), nothing)
        item_of = np.full(len(wiki.names), -1, np.int32)
        item_of[pages] = self.items.add(names)
        items, first = np.unique(item_of[pages], return_index=True)
        new = pages[first[items >= known]]
        self.described.append((wiki.names.take(new), wiki.page_ids[new], wiki.wikidata_ids[new]))

        renamed = gatherer(False, self._compiled)
        for links in self._distinct(wiki.links, len(wiki.names)):
            links = links.renumbered(item_of)
            have_items = (links.sources >= 0) & (links.targets >= 0)
            links = self._only(links, have_items, records.LINKS_WITHOUT_WIKIDATA_ID)
            renamed.add(self._only(links, links.sources != links.targets, records.SELF_LINKS))
        for sources, targets, _ in self._distinct(renamed, len(self.items)):
            weights = np.ones(len(sources)) if self._weighted else None
            self.links.add(Links(sources, targets, weights))

    def _distinct(self, links: Gatherer, pages: int) -> Iterator[Links]:
        stripes = list(links.finish(pages))
        self._tally[records.DUPLICATE_LINKS] += links.count - sum(map(len, stripes))
        return drained(stripes)

    def _only(self, links: Links, kept: np.ndarray, reason: str) -> Links:
        self._tally[reason] += len(kept) - int(np.count_nonzero(kept))
        return links.only(kept)
