"""What the memory and MPI runners share: all but the passes."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from wikirank.graph.loading import load_graph
from wikirank.graph.loading.memory_check import too_large
from wikirank.graph.writing import best_first, export, write_blocks, write_ranks
from wikirank.output.record import RECORDED_TOP, Pass, Phase, TopPage
from wikirank.output.results import RankSummary, distribution_positions
from wikirank.ranking.vectors import Floats
from wikirank.readers.files.text import MAX_RECORD_BYTES
from wikirank.runners.memory.arranging import Arrangement, arrange_blocks
from wikirank.runners.memory.workers import Vectors
from wikirank.runners.request import NO_START, Outcome, Request, sum_or_none
from wikirank.system.arrow import TEXT, text_array, to_numpy
from wikirank.system.machine import release_memory

#: For a smaller graph, the passes would only have to ask for that memory again.
_WORTH_RELEASING_LINKS = 1 << 23


class ArrayRun:
    """The constructor loads the graph and chooses its blocks."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._seconds: dict[str, float] = {}
        with self.timed("preprocess"):
            self.graph, self._skipped = load_graph(request)
            self._warnings: list[str] = []
            self.vectors = Vectors(self._teleport(), self._start())
        graph = self.graph
        self._links = graph.links
        if graph.links > _WORTH_RELEASING_LINKS:
            release_memory()
        self._dangling = graph.pages - int(np.count_nonzero(graph.out_degrees))
        self.dangling_mass = self._dangling / graph.pages
        if (start := self.vectors.start) is not None:
            self.dangling_mass = float(start[graph.out_degrees == 0].sum())
        request.progress.graph(graph.pages, graph.links, self._dangling)
        self.blocks = self._inner_links = None
        if request.settings.runner == "mpi":
            self.arrangement = Arrangement(np.arange(graph.pages, dtype=np.int32))
        if request.settings.blocked:
            request.progress.stage("Partitioning")
            with self.timed("partition"):
                ends = request.block_ends(graph.pages, graph.links)
                self.arrangement = arrange_blocks(graph, request.settings.partition, ends)
                self.blocks = len(self.arrangement.bounds or ()) - 1
                self._inner_links = self.arrangement.inner_links(graph)

    @contextmanager
    def timed(self, phase: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        except MemoryError:
            raise too_large("an allocation failed") from None
        except BrokenExecutor:
            raise too_large("a reader process was killed, most likely for that reason") from None
        self._seconds[phase] = self._seconds.get(phase, 0) + time.perf_counter() - began

    def move_seconds(self, seconds: float, source: str, target: str) -> None:
        self._seconds[source] -= seconds
        self._seconds[target] = seconds

    def finish(self, arranged: Floats, passes: list[Pass], **outcome: Any) -> Outcome:
        """Write the results, given the ranks by position."""
        request, graph = self._request, self.graph
        request.progress.stage("Writing the results")
        with self.timed("top_k"):
            ranks = arranged[self.arrangement.positions] if self.blocks else arranged
            order = best_first(graph.names, ranks)
            write_ranks(request.results / "ranks.tsv", graph.names, ranks, order)
            top = order[: request.settings.top]
            write_ranks(request.results / "top.tsv", graph.names, ranks, top)
            if kind := request.settings.export:
                export(request.results, kind, graph, ranks, order)
            if self.blocks:
                write_blocks(request.results / "blocks.tsv", graph, ranks, self.arrangement)
        exchanged = {"pagerank": sum_or_none(one.shuffle_bytes for one in passes)}
        return Outcome(
            pages=graph.pages,
            links=self._links,
            dangling=self._dangling,
            relaying=int(np.count_nonzero((graph.in_degrees > 0) & (graph.out_degrees > 0))),
            skipped=self._skipped,
            warnings=self._warnings,
            phases={
                name: Phase(seconds=seconds, shuffle_bytes=exchanged.get(name))
                for name, seconds in self._seconds.items()
            },
            passes=passes,
            summary=self._summary(ranks, order, top[:RECORDED_TOP]),
            blocks=self.blocks,
            inner_links=self._inner_links,
            **outcome,
        )

    def _teleport(self) -> Floats | None:
        if not (chances := self._request.teleport):
            return None
        names, listed = self.graph.names, list(chances)
        places = names.places_in(
            text_array([name.encode(errors="surrogatepass") for name in listed])
        )
        self._request.check_personalized(
            {listed[one] for one in places[places >= 0]}, names.texts()
        )
        return np.array([*chances.values(), 0.0])[places]

    def _start(self) -> Floats | None:
        if not (path := self._request.start):
            return None
        table = csv.read_csv(
            pa.OSFile(os.fsencode(path)),
            csv.ReadOptions(column_names=["name", "rank"], block_size=MAX_RECORD_BYTES),
            csv.ParseOptions(delimiter="\t", quote_char=False),
            csv.ConvertOptions(column_types={"name": TEXT, "rank": pa.float64()}),
        )
        places = self.graph.names.places_in(table["name"].combine_chunks())
        start = np.append(to_numpy(table["rank"]), 1 / self.graph.pages)[places]
        if places.max() < 0 or not start.any():
            self._warnings.append(NO_START)
            return None
        return start / start.sum()

    def _summary(self, ranks: Floats, order: np.ndarray, best: np.ndarray) -> RankSummary:
        names = [name.decode() for name in self.graph.names.take(best).to_pylist()]
        columns = (ranks, self.graph.in_degrees, self.graph.out_degrees)
        rows = zip(names, *(column[best].tolist() for column in columns), strict=True)
        return RankSummary(
            [TopPage(*row) for row in rows],
            float(ranks[order[len(best)]]) if len(best) < len(order) else None,
            [
                (place, float(ranks[order[place - 1]]))
                for place in distribution_positions(len(order))
            ],
        )
