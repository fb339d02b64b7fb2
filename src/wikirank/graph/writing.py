"""From an array of ranks to the result files."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.graph import Graph
from wikirank.graph.names import Names
from wikirank.output.record import TopPage
from wikirank.output.results import RankSummary, distribution_positions
from wikirank.ranking.vectors import Floats
from wikirank.system.arrow import from_numpy
from wikirank.system.machine import cores, in_threads

_BATCH_PAGES = 1 << 16


class RankedGraph:
    """A graph with a rank for each page, and what the result files and the record say of it."""

    def __init__(self, graph: Graph, ranks: Floats) -> None:
        self._graph, self._ranks = graph, ranks
        self._order = _best_first(graph.names, ranks)

    def write_ranks(self, path: Path, count: int | None = None) -> None:
        """The best `count` pages, or all, as `name TAB rank` lines."""
        from wikirank.readers.scores.result import Scores  # only now, when the links have made room

        def lines(pages: np.ndarray) -> bytes:
            return Scores(self._graph.names.take(pages), self._ranks[pages]).as_lines()

        batches, at_once = _batches(self._order[:count]), 4 * cores()
        with path.open("wb") as file:
            for first in range(0, len(batches), at_once):
                file.writelines(in_threads(lines, batches[first : first + at_once]))

    def export(self, folder: Path, kind: str) -> None:
        from wikirank.output.export import write_export

        graph = self._graph
        columns: dict[str, Any] = {"name": graph.names, "rank": self._ranks}
        columns |= {"links_in": graph.in_degrees, "links_out": graph.out_degrees, **graph.columns}

        def batch(pages: np.ndarray) -> Any:
            arrays = [
                column.take(pages) if isinstance(column, Names) else from_numpy(column.take(pages))
                for column in columns.values()
            ]
            return pa.RecordBatch.from_arrays(arrays, list(columns))

        batches = map(batch, _batches(self._order))
        write_export(folder, kind, batches, wiki="page_id" in columns, titled="title" in columns)

    def summary(self, count: int) -> RankSummary:
        """With the best `count` pages."""
        graph, ranks, order = self._graph, self._ranks, self._order
        best = order[:count]
        names = [name.decode() for name in graph.names.take(best).to_pylist()]
        columns = (column[best].tolist() for column in (ranks, graph.in_degrees, graph.out_degrees))
        positions = distribution_positions(len(order))
        return RankSummary(
            [TopPage(*row) for row in zip(names, *columns, strict=True)],
            float(ranks[order[count]]) if count < len(order) else None,
            [(position, float(ranks[order[position - 1]])) for position in positions],
        )


def _batches(pages: np.ndarray) -> list[np.ndarray]:
    return np.split(pages, range(_BATCH_PAGES, len(pages), _BATCH_PAGES))


def _best_first(names: Names, ranks: Floats) -> np.ndarray:
    """The pages by falling rank, ties by name. Two plain sorts are faster than one stable one."""
    by_name, by_rank = in_threads(lambda work: work(), [names.in_text_order, (-ranks).argsort])
    in_order = ranks[by_rank]
    keys = np.zeros(len(ranks), np.int64)
    np.cumsum(in_order[1:] != in_order[:-1], out=keys[1:])
    name_place = np.empty(len(ranks), np.int32)
    name_place[by_name] = np.arange(len(ranks), dtype=np.int32)
    keys <<= 32
    keys |= name_place[by_rank]
    keys.sort()
    order: np.ndarray = by_name[keys.astype(np.int32)]
    return order
