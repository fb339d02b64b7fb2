"""A graph in memory, and the way that its links are gathered."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from wikirank.errors import InputError
from wikirank.graph.links import Gatherer, Stripe
from wikirank.graph.names import Names
from wikirank.system.machine import cores
from wikirank.system.threads import in_threads


@dataclass(frozen=True)
class Graph:
    """Pages numbered from 0. Weights, if there are any, sum to 1 over each page's links."""

    names: Names
    stripes: list[Stripe]
    out_degrees: np.ndarray
    in_degrees: np.ndarray
    #: More that is known of each page, by its column in an export.
    columns: dict[str, np.ndarray | Names] = field(default_factory=dict)

    @classmethod
    def build(cls, names: Names, links: Gatherer, **columns: np.ndarray | Names) -> "Graph":
        stripes, threads = list(links.finish(len(names))), min(cores(), 4)

        def count(thread: int) -> np.ndarray:
            degrees = np.zeros(len(names), np.int32)
            for stripe in stripes[thread::threads]:
                stripe.count_sources(degrees)
            return degrees

        _scale_weights(stripes, names)
        out_degrees = reduce(np.add, in_threads(count, range(threads)))
        in_degrees = np.concatenate(in_threads(lambda stripe: stripe.in_degrees(), stripes))
        return cls(names, stripes, out_degrees, in_degrees, columns)

    @property
    def pages(self) -> int:
        return len(self.names)

    @property
    def links(self) -> int:
        return sum(map(len, self.stripes))


def _scale_weights(stripes: list[Stripe], names: Names) -> None:
    weighted = [(one, one.weights) for one in stripes if one.weights is not None]
    totals = np.zeros(len(names) if weighted else 0)
    with np.errstate(over="ignore"):
        for stripe, weights in weighted:
            np.add.at(totals, stripe.links().sources, weights)
    if len(endless := np.flatnonzero(totals == np.inf)):
        name = names.take(endless[:1]).to_pylist()[0].decode()
        raise InputError(f"The weights of {name!r} add up to over 1e308. Scale them down.")
    for stripe, weights in weighted:
        weights /= totals[stripe.links().sources]
