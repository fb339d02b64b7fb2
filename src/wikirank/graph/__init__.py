"""A graph in memory: its pages' names, and its links as integer arrays."""

from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from wikirank.graph.links import Gatherer, Links, Stripe
from wikirank.graph.names import Names
from wikirank.ranking.weights import link_shares
from wikirank.system.machine import cores, in_threads

#: Each thread that counts the links of the pages needs an array for all pages.
_MOST_COUNTING_THREADS = 4


@dataclass(frozen=True)
class Graph:
    """Pages numbered from 0, and the distinct links between them. `loading` makes one.

    The links lie in stripes, by their target, so that threads can add up rank side by side. A run
    uses them up: see `take_stripes`.
    """

    names: Names
    #: With the weights as they were given. Those of a repeated link have been added up.
    stripes: list[Stripe]
    out_degrees: np.ndarray
    in_degrees: np.ndarray
    #: More that is known of each page, by its column in an export.
    columns: dict[str, np.ndarray | Names] = field(default_factory=dict)

    @classmethod
    def build(cls, names: Names, links: Gatherer, **columns: np.ndarray | Names) -> "Graph":
        if links.may_overflow:
            whole = Links.joined(list(links.drain()))
            (shares,) = link_shares([whole.sources_and_weights], len(names))
            links.add(whole._replace(weights=shares))
        stripes = list(links.finish(len(names)))
        threads = min(cores(), len(stripes), _MOST_COUNTING_THREADS)

        def count(thread: int) -> np.ndarray:
            degrees = np.zeros(len(names), np.int32)
            for stripe in stripes[thread::threads]:
                stripe.count_sources(degrees)
            return degrees

        out_degrees = reduce(np.add, in_threads(count, range(threads)))
        in_degrees = np.concatenate(in_threads(lambda stripe: stripe.in_degrees(), stripes))
        return cls(names, stripes, out_degrees, in_degrees, columns)

    @property
    def page_count(self) -> int:
        return len(self.names)

    @cached_property
    def link_count(self) -> int:
        return int(self.out_degrees.sum(dtype=np.int64))

    @cached_property
    def dangling_count(self) -> int:
        return self.page_count - int(np.count_nonzero(self.out_degrees))

    @property
    def relaying_count(self) -> int:
        """The pages that have links both in and out."""
        return int(np.count_nonzero((self.in_degrees > 0) & (self.out_degrees > 0)))

    def take_stripes(self) -> list[Stripe]:
        """The stripes for a run, with shares of their source's rank in place of any weights.

        The graph holds them no longer, so that their memory is free once the run is done with it.
        """
        stripes = self.stripes.copy()
        self.stripes.clear()
        if stripes[0].weights is None:
            return stripes
        parts = [stripe.links().sources_and_weights for stripe in stripes]
        pairs = zip(stripes, link_shares(parts, self.page_count), strict=True)
        return [stripe.with_weights(shares) for stripe, shares in pairs]
