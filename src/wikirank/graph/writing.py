"""From an array of ranks to the result files."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.gathering import wants_kernels
from wikirank.graph.names import Names
from wikirank.output.record import TopPage
from wikirank.output.results import RankSummary, distribution_positions
from wikirank.ranking.vectors import Floats
from wikirank.settings import Settings
from wikirank.system.arrow import text_buffers
from wikirank.system.machine import in_threads_ahead

if TYPE_CHECKING:
    from wikirank.readers.scores.result import Scores

_BATCH_PAGES = 1 << 15


class RankedGraph:
    """A graph with a rank for each page, and what the result files and the record say of it."""

    def __init__(self, graph: Graph, ranks: Floats) -> None:
        self._graph, self._ranks = graph, ranks
        self._is_compiled = wants_kernels(graph.link_count)
        self._order = best_first(graph.names, ranks, self._is_compiled)

    def scores(self, pages: np.ndarray | None = None) -> "Scores":
        """Of these pages, or else of all, best first."""
        from wikirank.readers.scores.result import Scores  # only now, when the links have made room

        pages = self._order if pages is None else pages
        return Scores(self._graph.names.take(pages), self._ranks[pages])

    def write_ranks(self, path: Path, count: int | None = None) -> None:
        """The best `count` pages, or all, as `name TAB rank` lines."""

        pages = self._order[:count]
        lines = self._compiled_lines if self._is_compiled else self._lines
        with path.open("wb") as file:
            file.writelines(in_threads_ahead(lines, _batches(pages)))

    def _lines(self, pages: np.ndarray) -> bytes:
        return self.scores(pages).as_lines()

    def _compiled_lines(self, pages: np.ndarray) -> bytes | memoryview:
        from wikirank.kernels.rank_lines import DECLINED, MOST_BYTES, write_lines

        names = self._graph.names
        numbers, text, ends = np.zeros(0, np.int64), np.zeros(0, np.uint8), np.zeros(0, np.int64)
        if names.are_numbers:
            numbers = names.values.take(pages).astype(np.int64)
        else:
            text, ends = text_buffers(names.take(pages))
        out = np.empty(len(text) + MOST_BYTES * len(pages), np.uint8)
        length = write_lines(numbers, text, ends, self._ranks.take(pages).view(np.int64), out)
        return self._lines(pages) if length == DECLINED else out[:length].data

    def export(self, folder: Path, settings: Settings, error_bound: float) -> None:
        from wikirank.graph.tables import pages_table
        from wikirank.output.export import write_pages

        pages = pages_table(self._graph, self._ranks, self._order, settings.score)
        reading = self._graph.reading
        applied = vars(settings) | reading.settings
        write_pages(folder, pages, applied, reading.wikis, error_bound, reading.edits)

    def summary(self, count: int) -> RankSummary:
        """With the best `count` pages."""
        graph, ranks, order = self._graph, self._ranks, self._order
        best = order[:count]
        names = graph.names.texts_of(best)
        columns = (column[best].tolist() for column in (ranks, graph.in_degrees, graph.out_degrees))
        positions = distribution_positions(len(order))
        return RankSummary(
            [TopPage(*row) for row in zip(names, *columns, strict=True)],
            float(ranks[order[count]]) if count < len(order) else None,
            [(position, float(ranks[order[position - 1]])) for position in positions],
        )


def _batches(pages: np.ndarray) -> list[np.ndarray]:
    return np.split(pages, range(_BATCH_PAGES, len(pages), _BATCH_PAGES))


def best_pages(names: Names, pages: np.ndarray, ranks: Floats, count: int) -> np.ndarray:
    """The places in `pages` of the best `count`, by falling rank, ties by name."""
    rows = np.arange(len(pages))
    if count < len(pages):
        rows = np.flatnonzero(ranks >= np.partition(ranks, -count)[-count])
    best: np.ndarray = rows[best_first(Names(names.take(pages[rows])), ranks[rows])[:count]]
    return best


def best_first(names: Names, ranks: Floats, compiled: bool = False) -> np.ndarray:
    """The pages by falling rank, ties by name. No rank may be negative.

    Names sort slowly, so only those of near ties are sorted.
    """
    order, is_near = _roughly_best_first(ranks, compiled)
    if not is_near.any():
        return order
    places = np.flatnonzero(np.append(is_near, False) | np.append(False, is_near))
    is_tied = np.zeros(len(ranks), bool)
    is_tied[order[places]] = True
    tied = np.flatnonzero(is_tied)
    tied = tied[names.only(tied).in_text_order()]
    tied = tied[_roughly_best_first(ranks[tied], compiled)[0]]
    order[places] = tied[(-ranks[tied]).argsort(kind="stable")]  # quick, as they are nearly sorted
    return order


def _roughly_best_first(ranks: Floats, compiled: bool) -> tuple[np.ndarray, np.ndarray]:
    """The order by all but the last bits, and which places it cannot tell from the next.

    Floats from 0 up are in the order of their bits. With each one's place in its last bits, a plain
    sort does what `argsort` takes several times as long for.
    """
    last_bits = (1 << len(ranks).bit_length()) - 1
    keys = np.abs(ranks, dtype=float).view(np.int64)  # -0.0 has other bits than 0.0
    keys |= last_bits
    np.invert(keys, out=keys)
    keys |= np.arange(len(keys))
    if compiled:
        from wikirank.kernels.sorting import DIGITS, sort_keys

        sort_keys(
            keys, len(ranks).bit_length(), np.empty_like(keys), np.empty(DIGITS + 1, np.int64)
        )
    else:
        keys.sort()
    is_near = (keys[1:] ^ keys[:-1]) <= last_bits
    keys &= last_bits
    return keys, is_near
