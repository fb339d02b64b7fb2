"""A graph in memory: its pages' names, and its links as integer arrays."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from wikirank.graph.links import Gatherer, Links, Stripe
from wikirank.graph.names import Names, Redirects
from wikirank.graph.out_links import OutLinks, by_source
from wikirank.ranking.vectors import Floats
from wikirank.ranking.weights import link_shares
from wikirank.readers.inputs.reading import Reading
from wikirank.readers.records import Tally
from wikirank.system.machine import cores, in_threads

#: Each thread that counts the links of the pages needs an array for all pages.
_MOST_COUNTING_THREADS = 4

#: More that is known of each page, by its column in an export.
Columns = dict[str, np.ndarray | Names]


class Converged(NamedTuple):
    """Each page's rank under this damping, and how far (L1) they can be from the exact ones."""

    ranks: Floats
    damping: float
    error_bound: float


@dataclass(eq=False, repr=False)
class Graph:
    """Pages numbered from 0, and the distinct links between them. `loading` makes one.

    The links lie in stripes, by their target, so that threads can add up rank side by side. A run
    or an edit takes the stripes out, to free their memory as it goes. Give it a `copy` instead.
    """

    names: Names
    #: With the weights as they were given. Those of a repeated link have been added up.
    stripes: list[Stripe]
    out_degrees: np.ndarray
    in_degrees: np.ndarray
    is_weighted: bool
    #: Weights near 1e308 had to become shares of their page's rank, before repeats were added up.
    is_rescaled: bool
    columns: Columns = field(default_factory=dict)
    redirects: Redirects = field(default_factory=Redirects.none)
    #: Its ranks, once somebody has worked them out.
    converged: Converged | None = None
    reading: Reading = field(init=False)

    @classmethod
    def build(cls, names: Names, links: Gatherer, **columns: np.ndarray | Names) -> "Graph":
        if is_rescaled := links.may_overflow:
            whole = Links.joined(list(links.drain()))
            (shares,) = link_shares([whole.sources_and_weights], len(names))
            links.add(whole._replace(weights=shares))
        stripes = list(links.finish(len(names)))
        out_degrees, in_degrees = count_degrees(stripes, len(names))
        return cls(names, stripes, out_degrees, in_degrees, links.weighted, is_rescaled, columns)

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

    @cached_property
    def out_links(self) -> OutLinks:
        """The links by their source. They take as much memory again."""
        links = Links.joined(list(self.links_by_source()))
        return OutLinks(self.out_degrees, links.targets, links.weights)

    def links_by_source(self) -> Iterator[Links]:
        """The links in the order of their sources, those from one band of pages at a time."""
        return by_source(self.stripes, self.out_degrees)

    def stripe_of(self, page: int) -> Stripe:
        return next(stripe for stripe in self.stripes if page < stripe.pages.stop)

    def remark(self, *, note: str = "", warning: str = "", skipped: Tally | None = None) -> None:
        """Add to what every run on this graph says of it."""
        reading = self.reading
        self.reading = replace(
            reading,
            notes=[*reading.notes, *filter(None, [note])],
            warnings=[*reading.warnings, *filter(None, [warning])],
            skipped=dict(sorted((Tally(reading.skipped) + (skipped or Tally())).items())),
        )

    def copy(self) -> "Graph":
        """The same graph on the same arrays. Either may give its stripes away."""
        twin = copy.copy(self)
        if "stripes" in vars(self):  # else each will load its own
            twin.stripes = self.stripes.copy()
        return twin

    def stripes_with_shares(self) -> list[Stripe]:
        """The stripes for a pass, with shares of their source's rank in place of any weights."""
        if not self.is_weighted:
            return self.stripes.copy()
        parts = [stripe.links().sources_and_weights for stripe in self.stripes]
        pairs = zip(self.stripes, link_shares(parts, self.page_count), strict=True)
        return [stripe.with_weights(shares) for stripe, shares in pairs]

    def take_stripes(self) -> list[Stripe]:
        """The same. The graph holds them no longer, so their memory is free once a run is done."""
        stripes = self.stripes_with_shares()
        self.stripes.clear()
        return stripes


def count_degrees(stripes: list[Stripe], pages: int) -> tuple[np.ndarray, np.ndarray]:
    """Each page's links out, and in."""
    threads = min(cores(), len(stripes), _MOST_COUNTING_THREADS)

    def count(thread: int) -> np.ndarray:
        degrees = np.zeros(pages, np.int32)
        for stripe in stripes[thread::threads]:
            stripe.count_sources(degrees)
        return degrees

    out_degrees = reduce(np.add, in_threads(count, range(threads)))
    return out_degrees, np.concatenate(in_threads(lambda stripe: stripe.in_degrees(), stripes))
