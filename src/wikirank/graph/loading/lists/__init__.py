"""A graph from lists of links, or from HTML under the course's rules: every name is a page."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from wikirank.graph.links import Gatherer
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import edges
from wikirank.graph.loading.lists.numbering import Numbering
from wikirank.graph.loading.pieces import Piece, numbers_or_names
from wikirank.graph.names import Names
from wikirank.readers import formats
from wikirank.readers.inputs import Inputs
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import Layout, Tally
from wikirank.readers.source import Source


def read_lists(inputs: Inputs, reader: ChunkReader) -> tuple[Names, Gatherer]:
    numbering = Numbering(inputs.text_bytes, inputs.weighted, reader.compiled)
    for source in inputs.sources:
        for piece in _pieces(source, reader):
            numbering.add(piece)
            links = numbering.links
            reader.check_memory(links.count, links.bytes_a_link, numbering.pages, reader.share)
    return numbering.finish()


def _pieces(source: Source, reader: ChunkReader) -> Iterator[Piece]:
    if source.tables:
        return map(_piece_of_table, source.tables(reader.tally))
    return reader.parsed(source, edges.parse if source.format == "edges" else _parse_pages)


def _piece_of_table(table: LinkTable) -> Piece:
    links = {"source": table.sources, "target": table.targets}
    weights = {} if table.weights is None else {"weight": table.weights}
    if not isinstance(table.names, np.ndarray):
        return Piece(table.names, links, weights)
    numbers = {key: table.names.take(places) for key, places in links.items()}
    return Piece(None, {"page": table.names, **numbers}, weights)


def _parse_pages(chunk: bytes, layout: Layout, tally: Tally, compiled: bool) -> Piece:
    pages = list(formats.read(chunk, layout | {"compiled": compiled}, tally))
    links = [page.links for page in pages]
    piece = numbers_or_names(page=[page.name for page in pages], target=list(chain(*links)))
    piece.name_columns["source"] = np.repeat(
        piece.name_columns["page"], np.fromiter(map(len, links), np.intp)
    )
    if any(page.weights for page in pages):
        weights = chain.from_iterable(page.weights or [1.0] * len(page.links) for page in pages)
        piece.value_columns["weight"] = np.fromiter(weights, float)
    return piece
