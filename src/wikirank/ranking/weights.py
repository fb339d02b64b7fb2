"""From the weights of a page's links to their shares of its rank."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

#: Adding and taking away this rounds a weight of up to 1 to a multiple of 2**-21. Up to 2**31 of
#: those add up without rounding.
_COARSE = 2.0**31


def page_shares(weights: Sequence[float]) -> list[float]:
    """One page's shares, which sum to 1. For the simple jobs, whose tasks need not have NumPy."""
    largest = max(weights, default=1.0)
    total = math.fsum(weight / largest for weight in weights)  # scaled, so that it cannot overflow
    return [weight / largest / total for weight in weights]


def link_shares(parts: Sequence[tuple[Any, Any]], pages: int) -> Iterator[Any]:
    """The same for all pages, and for each part of their links, as arrays of sources and weights.

    Weights are finite and above 0, at any scale. A page's links may lie in several parts.
    """
    import numpy as np

    largest, coarse_sums, fine_sums = np.zeros((3, pages))
    for sources, weights in parts:
        np.maximum.at(largest, sources, weights)
    for sources, weights in parts:
        scaled = weights / largest[sources]
        coarse = (scaled + _COARSE) - _COARSE
        np.add.at(coarse_sums, sources, coarse)
        np.add.at(fine_sums, sources, scaled - coarse)
    totals = coarse_sums + fine_sums
    for sources, weights in parts:
        yield weights / largest[sources] / totals[sources]
