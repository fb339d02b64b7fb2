"""A graph's links by their source, for whoever follows them forwards."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from wikirank.graph.links import BAND_PAGES, Links, Stripe
from wikirank.ranking.vectors import Floats
from wikirank.system.machine import cores, in_threads

#: So many bands are sorted at once, if there are as many cores. Each takes 8 bytes a link.
_MOST_BANDS_AT_ONCE = 4


class OutLinks:
    """Each page's links lie together, and the pages in order."""

    def __init__(self, degrees: np.ndarray, targets: np.ndarray, weights: Floats | None) -> None:
        self._degrees, self._targets, self._weights = degrees, targets, weights

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.cumsum(self._degrees, dtype=np.int64) - self._degrees

    def of(self, pages: np.ndarray) -> tuple[np.ndarray, Floats | None]:
        """The targets of these pages' links, page after page, and any weights."""
        places = spread(self._starts[pages], self._degrees[pages])
        return self._targets[places], None if self._weights is None else self._weights[places]


def spread(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """All the places in some ranges.

    >>> spread(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    firsts = np.cumsum(counts, dtype=np.int64) - counts
    places: np.ndarray = np.repeat(starts - firsts, counts) + np.arange(counts.sum(dtype=np.int64))
    return places


def by_source(stripes: Sequence[Stripe], degrees: np.ndarray) -> Iterator[Links]:
    """For each band of the pages, its links in the order of their sources."""

    def in_order(band: int) -> Links:
        counts = degrees[band * BAND_PAGES : (band + 1) * BAND_PAGES]
        sources = np.repeat(np.arange(len(counts), dtype=np.int32) + band * BAND_PAGES, counts)
        weights = None if stripes[0].weights is None else np.empty(len(sources))
        links = Links(sources, np.empty_like(sources), weights)
        free = np.cumsum(counts, dtype=np.int64) - counts
        for stripe in stripes:
            stripe.deal_out(band, free, links)
        return links

    bands, at_once = range(-(-len(degrees) // BAND_PAGES)), min(cores(), _MOST_BANDS_AT_ONCE)
    for first in bands[::at_once]:
        yield from in_threads(in_order, bands[first : first + at_once])
