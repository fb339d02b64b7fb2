"""Put the pages in the order of their blocks, and cut the graph into slices."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.links import Links, drained
from wikirank.graph.names import Names
from wikirank.graph.rows import RowGatherer
from wikirank.output.results import BLOCKS_HEADER, block_row
from wikirank.ranking.partition import metis_blocks, random_block, require_metis
from wikirank.ranking.vectors import Floats
from wikirank.runners.memory.workers import Slice, Vectors


@dataclass(frozen=True)
class Arrangement:
    """An order of the pages, in which each block's pages lie together."""

    #: The page at each position.
    order: np.ndarray
    #: Where each block starts and the last ends, or None for no blocks.
    bounds: list[int] | None = None

    @property
    def positions(self) -> np.ndarray:
        positions = np.empty(len(self.order), np.int32)
        positions[self.order] = np.arange(len(self.order))
        return positions

    def inner_links(self, graph: Graph) -> int | None:
        if self.bounds is None:
            return None
        block_of = np.searchsorted(self.bounds, self.positions, "right")
        inside = (np.equal(*stripe.links().renumbered(block_of)[:2]) for stripe in graph.stripes)
        return sum(int(np.count_nonzero(marks)) for marks in inside)

    def slices(self, graph: Graph, vectors: Vectors, count: int) -> Iterator[Slice]:
        """Slices of about equal work, in positions. A block is never cut; a slice may be empty.

        They take the graph's links with them.
        """
        positions = self.positions
        # Turned round, the links come out grouped by source.
        turned = RowGatherer(weighted=graph.is_weighted)
        for links in drained(graph.take_stripes()):
            turned.add(Links(positions[links.targets], positions[links.sources], links.weights))
        rows = turned.finish(graph.page_count)
        targets = np.concatenate([stripe.sources for stripe in rows])
        weights = rows[0].weights  # links that have weights make a single stripe
        del rows
        degrees = graph.out_degrees[self.order]
        link_ends = np.concatenate([[0], np.cumsum(degrees)])
        allowed = np.arange(graph.page_count + 1) if self.bounds is None else np.array(self.bounds)
        work = link_ends[allowed] + allowed
        cuts = work.searchsorted(np.linspace(0, work[-1], count + 1))
        for low, high in pairwise(cuts):
            first, end = int(allowed[low]), int(allowed[high])
            own = slice(link_ends[first], link_ends[end])
            yield Slice(
                first,
                degrees[first:end],
                targets[own],
                None if weights is None else weights[own],
                vectors.of(self.order[first:end]),
                [] if self.bounds is None else (allowed[low : high + 1] - first).tolist(),
            )

    def write_blocks(self, path: Path, names: Names, ranks: Floats) -> None:
        with path.open("wb") as file:
            file.write(BLOCKS_HEADER)
            for block, span in enumerate(pairwise(self.bounds or ())):
                pages = self.order[slice(*span)]
                own_names = names.take(pages).to_pylist()
                file.write(block_row(block, own_names.__getitem__, ranks[pages]) + b"\n")


def arrange_blocks(graph: Graph, partition: str | None, range_ends: list[int]) -> Arrangement:
    """The same blocks, in the same order, as the mrjob runners make."""
    in_order = Arrangement(graph.names.in_range_order(), [0, *range_ends])
    if partition == "random":
        names = graph.names.take(in_order.order).to_pylist()
        blocks = np.array([random_block(name, len(range_ends)) for name in names])
    elif partition == "metis":
        require_metis(graph.link_count)
        sources, targets, _ = Links.joined([stripe.links() for stripe in graph.stripes])
        positions = in_order.positions
        count = len(range_ends)
        blocks = metis_blocks(positions[sources], positions[targets], graph.page_count, count)
    else:
        return in_order
    bounds = np.unique([0, *np.cumsum(np.bincount(blocks))])
    return Arrangement(in_order.order[blocks.argsort(kind="stable")], bounds.tolist())
