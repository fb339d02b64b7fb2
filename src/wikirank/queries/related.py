"""The pages that are most related to a seed: the best others of its own personalised PageRank."""

import itertools
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.graph import Graph
from wikirank.graph.writing import best_pages
from wikirank.output.progress import Progress
from wikirank.queries import push
from wikirank.queries.personalised import SeedRanks, for_each_seed
from wikirank.ranking.vectors import Floats
from wikirank.settings import Settings
from wikirank.system.arrow import from_numpy
from wikirank.system.machine import in_threads

#: So many of a seed's best pages compete under --relative. Among all, obscure ones would win.
RELATIVE_CANDIDATES = 300


def related(
    graph: Graph,
    seeds: np.ndarray,
    settings: Settings,
    global_ranks: Floats | None,
    progress: Progress,
) -> tuple[Any, float]:
    """An Arrow table of each seed's `top` pages, and the largest error bound of any seed.

    Without a `tolerance`, the ranks are quick estimates. With `global_ranks`, the pages are in the
    order of their personalised over their global rank.
    """

    finished = itertools.count(1)

    def best(seed: int, found: SeedRanks) -> SeedRanks:
        progress.advance(next(finished) / len(seeds))
        others = (found.ranks > 0) & (found.pages != seed)
        pages, ranks = found.pages[others], found.ranks[others]
        count = settings.top if global_ranks is None else max(settings.top, RELATIVE_CANDIDATES)
        rows = best_pages(graph.names, pages, ranks, count)
        if global_ranks is not None:
            ratios = ranks[rows] / global_ranks[pages[rows]]
            rows = rows[best_pages(graph.names, pages[rows], ratios, settings.top)]
        return SeedRanks(pages[rows], ranks[rows], found.error_bound)

    if settings.tolerance:
        results = for_each_seed(graph, seeds, settings, best)
    else:
        estimate = partial(push.estimate, graph, graph.out_links, settings.damping)
        results = in_threads(lambda seed: best(seed, estimate(seed)), seeds.tolist())
    counts = [len(result.pages) for result in results]
    pages = np.concatenate([result.pages for result in results])
    ranks = np.concatenate([result.ranks for result in results])
    bounds = [result.error_bound for result in results]
    columns = {
        "seed": graph.names.take(np.repeat(seeds, counts)).cast(pa.string()),
        "position": from_numpy(np.concatenate([np.arange(1, count + 1) for count in counts])),
        "page": graph.names.take(pages).cast(pa.string()),
        "rank": from_numpy(ranks),
        "error_bound": from_numpy(np.repeat(bounds, counts)),
    }
    if global_ranks is not None:
        columns["relative"] = from_numpy(ranks / global_ranks[pages])
    return pa.Table.from_arrays(list(columns.values()), list(columns)), max(bounds)
