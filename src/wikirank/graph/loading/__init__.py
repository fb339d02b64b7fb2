"""From the input to a graph in memory."""

from collections.abc import Iterator

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.links import Gatherer
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import edges, pages
from wikirank.graph.loading.lists.numbering import Numbering
from wikirank.graph.loading.memory_check import MemoryCheck
from wikirank.graph.loading.pieces import Piece
from wikirank.graph.names import Names
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import DUPLICATE_LINKS, Tally
from wikirank.readers.source import Source
from wikirank.runners.request import Request


def load_graph(request: Request) -> tuple[Graph, Tally]:
    """The graph, and what was skipped."""
    request.progress.stage("Reading the input")
    with ChunkReader(request.inputs, request.progress) as parser:
        loader = _Loader(request, parser)
        return loader.wikis() if request.inputs.wikis else loader.lists(), parser.tally


class _Loader:
    def __init__(self, request: Request, parser: ChunkReader) -> None:
        self._request, self._inputs, self._parser = request, request.inputs, parser
        self._capacity = MemoryCheck(request.settings)

    def lists(self) -> Graph:
        inputs, parser = self._inputs, self._parser
        numbering = Numbering(inputs.text_bytes, inputs.weighted, parser.compiled)
        for source in inputs.sources:
            for piece in self._pieces(source):
                numbering.add(piece)
                links, share = numbering.links, parser.share
                self._capacity.check(links.count, links.bytes_a_link, numbering.pages, share, share)
        return self._built(*numbering.finish())

    def wikis(self) -> Graph:
        from wikirank.graph.loading.wiki import from_pages, from_tables, merging

        read = from_tables.read if self._inputs.format == "sql" else from_pages.read
        wikis = (read(wiki.sources, self._parser, self._capacity) for wiki in self._inputs.wikis)
        if not self._request.settings.by_wikidata:
            (one,) = wikis
            return self._built(
                one.names, one.links, page_id=one.page_ids, wikidata_id=one.wikidata_ids
            )
        merger = merging.Merger(self._inputs.weighted, self._parser.compiled, self._parser.tally)
        for one in wikis:
            merger.add(one)
        self._finish_reading(merger.pages)
        return merger.graph()

    def _pieces(self, source: Source) -> Iterator[Piece]:
        if source.tables:
            return map(_as_piece, source.tables(self._parser.tally))
        return self._parser.parsed(source, edges.parse if source.format == "edges" else pages.parse)

    def _built(self, names: Names, links: Gatherer, **columns: np.ndarray) -> Graph:
        self._finish_reading(len(names))
        graph = Graph.build(names, links, **columns if self._request.settings.export else {})
        if not self._inputs.weighted:  # else repeats have added up
            self._parser.tally[DUPLICATE_LINKS] += links.count - graph.links
        return graph

    def _finish_reading(self, page_count: int) -> None:
        self._inputs.check_whole(self._parser.tally)
        if not page_count:
            raise self._inputs.without_pages()
        self._request.progress.stage("Building the graph")


def _as_piece(table: LinkTable) -> Piece:
    links = {"source": table.sources, "target": table.targets}
    weights = {} if table.weights is None else {"weight": table.weights}
    if not isinstance(table.names, np.ndarray):
        return Piece(table.names, links, weights)
    numbers = {key: table.names.take(places) for key, places in links.items()}
    return Piece(None, {"page": table.names, **numbers}, weights)
