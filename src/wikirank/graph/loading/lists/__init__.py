"""A graph from lists of links, or from HTML under the course's rules: every name is a page."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from wikirank import kernels
from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Gatherer, Links
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import edges
from wikirank.graph.loading.pieces import Piece, numbers_or_names
from wikirank.graph.names import MOST_NAMES, Names, NameTable, name_table
from wikirank.readers import formats
from wikirank.readers.inputs import Inputs
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import Layout, Tally
from wikirank.readers.source import Source
from wikirank.system.growing import with_room

#: Numbers below this are their own ids however short the list is. A long list allows more.
_LEAST_LIMIT = 1 << 22
#: Looking names up in a dictionary takes about this many times as long as parsing them.
_NAMES_COST = 3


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
    degrees = np.fromiter(map(len, links), np.intp)
    piece.name_columns["source"] = np.repeat(piece.name_columns["page"], degrees)
    if any(page.weights for page in pages):
        weights = chain.from_iterable(page.weights or [1.0] * len(page.links) for page in pages)
        piece.value_columns["weight"] = np.fromiter(weights, float)
    return piece


class Numbering:
    """Numbers the pages of pieces as they come, and gathers their links.

    While all names are small whole numbers, each is its own id and needs no look-up. Gaps are
    closed at the end. At the first other name, the links so far are numbered again.
    """

    def __init__(self, text_bytes: int, weighted: bool, compiled: bool) -> None:
        self._text_bytes, self._weighted, self._compiled = text_bytes, weighted, compiled
        self.links = gatherer(weighted, compiled)
        self._table: NameTable | None = None
        self._limit = min(max(_LEAST_LIMIT, text_bytes // 2), MOST_NAMES)
        self._present = np.zeros(0, bool)
        self._end = 0

    @property
    def pages(self) -> int:
        """How many there are so far; for numbers, at most."""
        return self._end if self._table is None else len(self._table)

    def add(self, piece: Piece) -> None:
        ids = self._as_own_ids(piece) or self._looked_up(piece)
        weights = None
        if self._weighted:
            weights = piece.value_columns.get("weight", np.ones(len(ids["source"])))
        self.links.add(Links(ids["source"], ids["target"], weights))

    def finish(self) -> tuple[Names, Gatherer]:
        if self._table is not None:
            return Names(self._table.names()), self.links
        numbers = np.flatnonzero(self._present[: self._end]).astype(np.int32)
        if len(numbers) < self._end:
            self._renumber(numbers, np.arange(len(numbers)))
        return Names(numbers), self.links

    def _as_own_ids(self, piece: Piece) -> dict[str, np.ndarray] | None:
        columns = piece.name_columns
        if piece.names is not None or self._table is not None:
            return None
        end = max(self._end, *(int(column.max(initial=-1)) + 1 for column in columns.values()))
        if end > self._limit:
            return None
        self._present, self._end = with_room(self._present, self._end, end), end
        ids = {key: column.astype(np.int32, copy=False) for key, column in columns.items()}
        for column in ids.values():
            if self._compiled:
                from wikirank.kernels.number_pairs import mark

                mark(column, self._present)
            else:
                self._present[column] = True
        return ids

    def _looked_up(self, piece: Piece) -> dict[str, np.ndarray]:
        if self._table is None:
            self._table = name_table(kernels.wanted(_NAMES_COST * self._text_bytes))
            if len(numbers := np.flatnonzero(self._present[: self._end])):
                self._renumber(numbers, self._table.add(Names(numbers).all()))
        columns = piece.name_columns
        if piece.names is None:
            numbers, places = np.unique(np.concatenate(list(columns.values())), return_inverse=True)
            cuts = np.cumsum([len(column) for column in columns.values()])
            by_column = dict(zip(columns, np.split(places, cuts), strict=False))
            piece = Piece(Names(numbers).all(), by_column)
        ids = self._table.add(piece.names)
        return {key: ids.take(places) for key, places in piece.name_columns.items()}

    def _renumber(self, numbers: np.ndarray, ids: np.ndarray) -> None:
        id_of = np.zeros(self._end, np.int32)
        id_of[numbers] = ids
        earlier, self.links = self.links, gatherer(self._weighted, self._compiled)
        for links in earlier.drain():
            self.links.add(links.renumbered(id_of))
