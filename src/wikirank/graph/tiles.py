"""Stripes with the compiler: six bytes a link while reading, then four. See `kernels.tiles`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from wikirank.graph.links import Gatherer, Links, Stripe
from wikirank.kernels import tiles
from wikirank.kernels.tiles import TILE_PAGES
from wikirank.ranking.vectors import Floats
from wikirank.system.growing import with_room, zeros
from wikirank.system.machine import in_threads, release_memory

#: Links wait until they are so many, as dealing them out costs Python's time for each tile.
_BATCH_LINKS = 1 << 19
_NO_WEIGHTS = np.zeros(0)


@dataclass(frozen=True)
class Tile:
    """The links to TILE_PAGES pages, at four bytes each.

    A target is its offset from the tile's first page. A source is its offset from the first page
    of its band: the links from the pages of band b are those from bands[b] to bands[b + 1].
    """

    pages: slice
    source_offsets: np.ndarray
    target_offsets: np.ndarray
    weights: Floats | None
    bands: np.ndarray

    def __len__(self) -> int:
        return len(self.target_offsets)

    def links(self) -> Links:
        firsts = np.arange(len(self.bands) - 1, dtype=np.int32) * TILE_PAGES
        sources = np.repeat(firsts, np.diff(self.bands)) + self.source_offsets
        return Links(sources, self.target_offsets + np.int32(self.pages.start), self.weights)

    def deal_out(self, band: int, free: np.ndarray, into: Links) -> None:
        own = slice(*self.bands[band : band + 2])
        weights = _NO_WEIGHTS if self.weights is None else self.weights[own]
        columns = self.source_offsets[own], self.target_offsets[own], weights
        dealt = into.targets, _NO_WEIGHTS if into.weights is None else into.weights
        tiles.deal_by_source(columns, self.pages.start, free, *dealt)

    def with_weights(self, weights: Floats) -> "Tile":
        return replace(self, weights=weights)

    def in_degrees(self) -> np.ndarray:
        degrees = np.zeros(self.pages.stop - self.pages.start, np.int32)
        tiles.count(self.target_offsets, np.array([0, len(self)]), degrees)
        return degrees

    def count_sources(self, out_degrees: np.ndarray) -> None:
        tiles.count(self.source_offsets, self.bands, out_degrees)

    def add_shares(self, shares: Floats, sums: Floats) -> None:
        weights = _NO_WEIGHTS if self.weights is None else self.weights
        add = tiles.add_shares if shares.ndim == 1 else tiles.add_rows_of_shares
        add((self.source_offsets, self.target_offsets, weights), self.bands, shares, sums)


class _OpenTile:
    """The links that a tile has been given so far, in columns with room to spare."""

    def __init__(self, first: int, weighted: bool) -> None:
        self._first, self._weighted, self._count = first, weighted, 0
        self._columns: list[np.ndarray]
        self._columns = [np.zeros(0, np.uint16), np.zeros(0, np.int32), _NO_WEIGHTS]

    def append(self, columns: tiles.LinkColumns, rows: slice) -> None:
        used, self._count = self._count, self._count + rows.stop - rows.start
        for column in range(3 if self._weighted else 2):
            self._columns[column] = with_room(self._columns[column], used, self._count)
            self._columns[column][used : self._count] = columns[column][rows]

    def links(self) -> Links:
        offsets, sources, weights = self._take()
        return Links(sources, offsets + np.int32(self._first), weights if self._weighted else None)

    def sealed(self, pages: int) -> Tile:
        offsets, sources, weights = self._take()
        links = tuple(zeros(len(column), column.dtype) for column in (offsets, offsets, weights))
        places = np.zeros(-(-pages // TILE_PAGES) + 2, np.int64)
        tiles.deal(sources, offsets, weights, links, places)
        bands = places[:-1]
        spare = sources.view(np.uint16), offsets, weights  # those have been dealt out
        tiles.sort_bands(links, bands, spare, np.empty(tiles.DIGITS + 1, np.int64))
        sums = np.empty((TILE_PAGES if self._weighted else 0, 3))
        tiles.drop_repeats(links, bands, np.full(TILE_PAGES, -1, np.int32), sums)
        sources, offsets, weights = (column[: bands[-1]] for column in links)
        own = slice(self._first, min(self._first + TILE_PAGES, pages))
        return Tile(own, sources, offsets, weights if self._weighted else None, bands)

    def _take(self) -> tuple[np.ndarray, ...]:
        columns, self._columns = self._columns, []
        return tuple(column[: self._count] for column in columns)


class TileGatherer(Gatherer):
    """Deals links out to their tiles as they come, and sorts each tile at the end."""

    def __init__(self, weighted: bool) -> None:
        super().__init__(weighted)
        self._tiles: list[_OpenTile] = []
        self._waiting: list[Links] = []
        self._dealt = 0
        self.bytes_a_link = 14 if weighted else 6

    def _keep(self, links: Links) -> None:
        self._waiting.append(links)
        if self.count - self._dealt >= _BATCH_LINKS:
            self._deal()

    def drain(self) -> Iterator[Links]:
        self._deal()
        while self._tiles:
            yield self._tiles.pop().links()

    def finish(self, pages: int) -> list[Stripe]:
        self._deal()
        self._cover(pages)
        release_memory()
        waiting, self._tiles = self._tiles, []
        return in_threads(lambda tile: tile.sealed(pages), waiting)

    def _deal(self) -> None:
        sources, targets, weights = Links.joined(self._waiting)
        self._waiting, self._dealt = [], self.count
        weights = _NO_WEIGHTS if weights is None else weights
        self._cover(int(targets.max(initial=-1)) + 1)
        places = np.zeros(len(self._tiles) + 2, np.int64)
        dealt = np.empty(len(targets), np.uint16), np.empty_like(sources), np.empty_like(weights)
        tiles.deal(targets, sources, weights, dealt, places)
        bounds = places[:-1]
        for number in np.flatnonzero(np.diff(bounds)).tolist():
            self._tiles[number].append(dealt, slice(*bounds[number : number + 2].tolist()))

    def _cover(self, pages: int) -> None:
        while len(self._tiles) * TILE_PAGES < pages:
            self._tiles.append(_OpenTile(len(self._tiles) * TILE_PAGES, self.weighted))
