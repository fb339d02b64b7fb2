"""From the weights of a page's links to their shares of its rank."""

from collections.abc import Iterator, Sequence

import numpy as np

from wikirank.ranking.vectors import Floats, Integers

#: Adding and taking away this rounds a weight of up to 1 to a multiple of 2**-21. Up to 2**31 of
#: those add up without rounding.
_COARSE = 2.0**31


def link_shares(parts: Sequence[tuple[Integers, Floats]], pages: int) -> Iterator[Floats]:
    """For each part of the links, given as sources and weights, shares that sum to 1 for a page.

    Weights are finite and above 0, at any scale. A page's links may lie in several parts.

    >>> list(link_shares([(np.array([0, 1, 0]), np.array([1e308, 5e-324, 1e308]))], 2))
    [array([0.5, 1. , 0.5])]
    """
    largest, coarse_sums, fine_sums = np.zeros((3, pages))
    for sources, weights in parts:
        np.maximum.at(largest, sources, weights)
    for sources, weights in parts:
        scaled = weights / largest[sources]  # so that no sum overflows
        coarse = (scaled + _COARSE) - _COARSE
        np.add.at(coarse_sums, sources, coarse)
        np.add.at(fine_sums, sources, scaled - coarse)
    totals = coarse_sums + fine_sums
    for sources, weights in parts:
        yield weights / largest[sources] / totals[sources]
