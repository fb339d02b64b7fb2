"""Where a page's rank comes from: the terms of its formula."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.graph import Converged, Graph
from wikirank.graph.writing import best_pages
from wikirank.system.arrow import from_numpy, text_array

LINK, OTHER_LINKS, JUMPS, DANGLING = "link", "other links", "random jumps", "dangling pages"


@dataclass(frozen=True)
class Explanation:
    """A page, and what makes up its rank."""

    name: str
    #: The sum of the terms, which is one more step from the graph's converged ranks.
    rank: float
    #: Its line in ranks.tsv.
    position: int
    aliases: list[str]
    links_in: int
    #: An Arrow table: `source`, `rank_given`, `share` and `kind`. The best links come first, and
    #: then a row without a source for each of the other kinds.
    terms: Any


def explain(graph: Graph, converged: Converged, page: int, top: int) -> Explanation:
    ranks, damping, pages = converged.ranks, converged.damping, graph.page_count
    sources, shares = _links_into(graph, page)
    given = damping * ranks[sources] * shares
    best = best_pages(graph.names, sources, given, top)
    rest = {
        OTHER_LINKS: float(np.delete(given, best).sum()),
        JUMPS: (1 - damping) / pages,
        DANGLING: damping * float(ranks[graph.out_degrees == 0].sum()) / pages,
    }
    amounts = np.append(given[best], list(rest.values()))
    rank = math.fsum(amounts)
    columns = {
        "source": pa.concat_arrays(
            [graph.names.take(sources[best]).cast(pa.string()), pa.nulls(len(rest), pa.string())]
        ),
        "rank_given": from_numpy(amounts),
        "share": from_numpy(amounts / rank),
        "kind": text_array([kind.encode() for kind in [LINK] * len(best) + list(rest)]).cast(
            pa.string()
        ),
    }
    aliases, leads_to = graph.redirects
    return Explanation(
        name=graph.names.text_of(page),
        rank=rank,
        position=_position(graph, ranks, page),
        aliases=sorted(aliases.only(np.flatnonzero(leads_to == page)).texts()),
        links_in=len(sources),
        terms=pa.Table.from_arrays(list(columns.values()), list(columns)),
    )


def _links_into(graph: Graph, page: int) -> tuple[np.ndarray, np.ndarray]:
    """The pages that link to it, and the share of its rank that each gives that link."""
    if graph.is_weighted:
        stripe = next(stripe for stripe in graph.stripes_with_shares() if page < stripe.pages.stop)
    else:
        stripe = graph.stripe_of(page)
    links = stripe.links()
    sources, _, shares = links.only(links.targets == page)
    return sources, 1 / graph.out_degrees[sources] if shares is None else shares


def _position(graph: Graph, ranks: np.ndarray, page: int) -> int:
    tied = np.flatnonzero(ranks == ranks[page])
    by_name = tied[graph.names.only(tied).in_text_order()]
    return int(np.count_nonzero(ranks > ranks[page]) + np.flatnonzero(by_name == page)[0]) + 1
