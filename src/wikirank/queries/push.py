"""An estimate of a seed's personalised ranks from its neighbourhood alone.

This is the forward push of Andersen, Chung and Lang (2006). A page keeps 1 - d of the rank that
waits at it, and pushes the rest along its links. Pages at which little waits are left alone, so the
work does not grow with the graph. Every estimate is too low, in all by what is still waiting.
"""

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.out_links import OutLinks
from wikirank.queries.personalised import SeedRanks
from wikirank.ranking.step import ROUNDOFF
from wikirank.ranking.weights import link_shares
from wikirank.system.growing import zeros

#: A page pushes while more than this waits for each of its links. So a seed costs at most
#: 1 / (THRESHOLD * (1 - d)) steps along links.
THRESHOLD = 1e-6


def estimate(graph: Graph, links: OutLinks, damping: float, seed: int) -> SeedRanks:
    degrees = graph.out_degrees
    # Memory that is never written costs nothing, however many pages there are.
    kept, waiting, is_reached = (zeros(graph.page_count, kind) for kind in (float, float, bool))
    pushing, waiting[seed] = np.array([seed]), 1.0
    is_reached[seed], steps = True, 0
    while len(pushing):
        amounts, counts = waiting[pushing], degrees[pushing]
        kept[pushing] += (1 - damping) * amounts
        waiting[pushing] = 0
        targets, weights = links.of(pushing)
        if weights is None:
            pushed = np.repeat(damping * amounts / np.maximum(counts, 1), counts)
        else:
            sources = np.repeat(np.arange(len(pushing)), counts)
            (shares,) = link_shares([(sources, weights)], len(pushing))
            pushed = damping * amounts[sources] * shares
        np.add.at(waiting, targets, pushed)
        waiting[seed] += damping * amounts[counts == 0].sum()  # dangling pages jump back
        steps += len(targets) + len(pushing)
        # Where the links outnumber the pages, it is quicker to look at every page.
        near = np.flatnonzero(waiting) if len(targets) > len(waiting) else np.append(targets, seed)
        is_reached[near] = True
        pushing = _distinct(near[waiting[near] > THRESHOLD * np.maximum(degrees[near], 1)])
    pages = np.flatnonzero(is_reached)
    # Each page would keep its part of what waits at it, whatever became of the rest.
    ranks, left = kept[pages] + (1 - damping) * waiting[pages], damping * waiting[pages].sum()
    return SeedRanks(pages, ranks, float(left) + 8 * ROUNDOFF * steps)


def _distinct(pages: np.ndarray) -> np.ndarray:
    """As `np.unique`, whose hashing is several times slower for this than sorting."""
    pages = np.sort(pages)
    return pages[np.diff(pages, prepend=-1) > 0]
