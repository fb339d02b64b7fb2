"""From an array of ranks to the result files."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.graph import Graph
from wikirank.graph.names import Names
from wikirank.output.results import BLOCKS_HEADER, block_row
from wikirank.ranking.vectors import Floats
from wikirank.runners.memory.arranging import Arrangement
from wikirank.system.arrow import TEXT, from_numpy, text_array, text_buffers
from wikirank.system.machine import cores
from wikirank.system.threads import in_threads

_BATCH_PAGES = 1 << 16


def best_first(names: Names, ranks: Floats) -> np.ndarray:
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


def write_ranks(path: Path, names: Names, ranks: Floats, order: np.ndarray) -> None:
    import pyarrow.compute as pc  # only now, when the links have made room

    tab, line_end, nothing = text_array([b"\t", b"\n", b""])

    def lines(pages: np.ndarray) -> np.ndarray:
        # Like `repr`, Arrow writes the shortest digits that read back as the same float.
        digits = from_numpy(ranks[pages]).cast(pa.large_string()).view(TEXT)
        joined = pc.binary_join_element_wise(names.take(pages), tab, digits, line_end, nothing)
        return text_buffers(joined)[0]

    batches = np.split(order, range(_BATCH_PAGES, len(order), _BATCH_PAGES))
    at_once = 4 * cores()
    with path.open("wb") as file:
        for first in range(0, len(batches), at_once):
            for text in in_threads(lines, batches[first : first + at_once]):
                file.write(text.data)


def write_blocks(path: Path, graph: Graph, ranks: Floats, arrangement: Arrangement) -> None:
    with path.open("wb") as file:
        file.write(BLOCKS_HEADER)
        for block, span in enumerate(pairwise(arrangement.bounds or ())):
            pages = arrangement.order[slice(*span)]
            names = graph.names.take(pages).to_pylist()
            file.write(block_row(block, names.__getitem__, ranks[pages]) + b"\n")


def export(folder: Path, kind: str, graph: Graph, ranks: Floats, order: np.ndarray) -> None:
    from wikirank.output.export import write_export

    columns: dict[str, Any] = {"name": graph.names, "rank": ranks, "links_in": graph.in_degrees}
    columns |= {"links_out": graph.out_degrees, **graph.columns}

    def batch(pages: np.ndarray) -> Any:
        arrays = [
            column.take(pages) if isinstance(column, Names) else from_numpy(column.take(pages))
            for column in columns.values()
        ]
        return pa.RecordBatch.from_arrays(arrays, list(columns))

    batches = map(batch, np.split(order, range(_BATCH_PAGES, len(order), _BATCH_PAGES)))
    write_export(folder, kind, batches, wiki="page_id" in columns, titled="title" in columns)
