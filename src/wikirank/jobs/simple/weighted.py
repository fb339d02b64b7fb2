"""The preprocess and pagerank jobs for links with weights.

In a weighted graph's line, each link is followed by its share of the page's rank.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from wikirank.jobs.framework.combining import MAX_HELD
from wikirank.jobs.framework.protocols import Node
from wikirank.jobs.pagerank import PageRankJob
from wikirank.jobs.preprocess import OWN_RECORD, STUB, PreprocessJob, Record
from wikirank.ranking.weights import page_shares
from wikirank.readers.records import Page


def weighted_links(targets: Iterable[bytes], weights: Sequence[float]) -> list[bytes]:
    """A Node's links, from weights at any scale. Those of a repeated link add up."""
    summed = defaultdict(list)
    for target, share in zip(targets, page_shares(weights), strict=True):
        summed[target].append(share)
    pairs = ((target, b"%r" % math.fsum(shares)) for target, shares in summed.items())
    return list(chain.from_iterable(pairs))


class WeightedPreprocessJob(PreprocessJob):
    """In the shuffle, each link is followed by its weight."""

    def mapper(self, name: bytes, page: Page) -> Iterator[Record]:
        weights = [b"%r" % float(weight) for weight in page.weights or [1] * len(page.links)]
        pairs = zip(page.links, weights, strict=True)
        return super().mapper(name, page._replace(links=list(chain.from_iterable(pairs))))

    def mapper_final(self) -> Iterator[Record]:
        pages = dict(self.links_of.drain())
        for name, pairs in pages.items():
            yield name, [OWN_RECORD, *pairs]
        for target in set().union(*(pairs[::2] for pairs in pages.values())).difference(pages):
            yield target, [STUB]

    def reducer(self, name: bytes, values: Iterator[list[bytes]]) -> Iterator[tuple[bytes, Node]]:
        own = [pairs for kind, *pairs in values if kind == OWN_RECORD]
        pairs = list(chain.from_iterable(own))
        links = weighted_links(pairs[::2], list(map(float, pairs[1::2])))
        self.pages += 1
        self.links += len(links) // 2
        self.dangling += not links
        self.only_linked_to += not own
        yield name, Node(None, links)


class WeightedPageRankJob(PageRankJob):
    """Only the mapper differs: a reducer asks no more of the links than whether there are any."""

    def mapper(self, name: bytes, node: Node) -> Iterator[tuple[bytes, Node | float]]:
        rank = 1 / self.options.pages if node.rank is None else node.rank
        yield name, Node(rank, node.links)
        for target, share in zip(node.links[::2], node.links[1::2], strict=True):
            self.received[target] += rank * float(share)
        if len(self.received) >= MAX_HELD:
            yield from self.mapper_final()
