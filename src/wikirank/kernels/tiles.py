"""Building and multiplying tiles. `graph.rows` is the plain twin.

A tile is the links to TILE_PAGES pages, in the order of their sources. A pass then reads ranks in
rising order and adds to sums that stay in the cache, and a link's target takes two bytes.
So does its source once the tile is sealed: `bands` says where the links from each TILE_PAGES start.

Links are three columns: sources, targets and weights. The last is empty if they have none.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import prefetch, uint64, word_at

TILE_BITS = 16
TILE_PAGES = 1 << TILE_BITS
#: An offset is sorted by one digit and then by the other.
DIGITS = 1 << TILE_BITS // 2

#: The processor's own fetching stops at every 4 kB, so a pass asks for memory this far on.
_PAGES_AHEAD, _LINKS_AHEAD = 1024, 512
#: A pass waits for its loads, so it takes so many offsets with one.
_LINKS_A_WORD = 4

Array = np.ndarray
LinkColumns = tuple[Array, Array, Array]


@kernel
def deal(pages: Array, others: Array, weights: Array, dealt: LinkColumns, places: Array) -> None:
    """A stable counting sort of links by the band of their `pages`, which may be either end.

    `dealt` gets the offsets of those pages, the other ends and the weights. `places` gets where
    each band starts and the last ends, and its last place is spare.

    Trusts that `places` is zeros, two more than there are bands, that every page lies in one of
    those, so that negative marks for dead links must be gone, and that `dealt` has room for all.
    """
    offsets, dealt_others, dealt_weights = dealt
    for page in pages:
        places[uint64((page >> TILE_BITS) + 2)] += 1
    for band in range(2, len(places)):
        places[band] += places[band - 1]
    for link in range(len(pages)):
        page = pages[link]
        slot = uint64((page >> TILE_BITS) + 1)
        place = uint64(places[slot])
        places[slot] += 1
        offsets[place], dealt_others[place] = page & TILE_PAGES - 1, others[link]
        if len(weights):
            dealt_weights[place] = weights[link]


@kernel
def sort_bands(links: LinkColumns, bands: Array, spare: LinkColumns, places: Array) -> None:
    """Sort each band's links by source, stably. A band is small, so this stays in the cache.

    Trusts that `bands` rises within `links`, whose ends are offsets, that `spare` has room for the
    longest band, and that `places` has DIGITS + 1 places.
    """
    sources, targets, weights = links
    for band in range(len(bands) - 1):
        first, end = bands[band], bands[band + 1]
        own = sources[first:end], targets[first:end], weights[first:end]
        falls = False
        for link in range(first + 1, end):
            falls |= sources[uint64(link)] < sources[uint64(link - 1)]
        if falls:
            _sort_by_digit(own, end - first, 0, spare, places)
            _sort_by_digit(spare, end - first, TILE_BITS // 2, own, places)


@helper
def _sort_by_digit(
    links: LinkColumns, count: int, shift: int, into: LinkColumns, places: Array
) -> None:
    (sources, targets, weights), (sorted_sources, sorted_targets, sorted_weights) = links, into
    for digit in range(DIGITS + 1):
        places[digit] = 0
    for link in range(count):
        places[uint64((sources[link] >> shift & DIGITS - 1) + 1)] += 1
    for digit in range(DIGITS):
        places[digit + 1] += places[digit]
    for link in range(count):
        source = sources[link]
        slot = uint64(source >> shift & DIGITS - 1)
        place = uint64(places[slot])
        places[slot] += 1
        sorted_sources[place], sorted_targets[place] = source, targets[link]
        if len(weights):
            sorted_weights[place] = weights[link]


@kernel
def drop_repeats(links: LinkColumns, bands: Array, last_source: Array, sums: Array) -> None:
    """Move the distinct links to the front, adding up weights, and mend `bands` to match.

    A source's links lie together, so a link is a repeat if its target last heard from that source.
    For weights, each target has a row of `sums`: the place of its last link, that link's sum, and
    what rounding took from the sum, which is given back as in Neumaier's method.

    Trusts that `sort_bands` has run, that `last_source` is TILE_PAGES times -1, and that with
    weights `sums` has as many rows.
    """
    sources, targets, weights = links
    kept = first = 0
    for band in range(len(bands) - 1):
        end = bands[band + 1]
        for link in range(uint64(first), uint64(end)):
            source, target = sources[link], targets[link]
            is_new = last_source[target] != band << TILE_BITS | source
            last_source[target] = band << TILE_BITS | source
            sources[uint64(kept)], targets[uint64(kept)] = source, target
            if len(weights):
                _add_weight(weights, weights[link], kept, is_new, sums[target])
            kept += is_new
        bands[band + 1], first = kept, end


@helper
def _add_weight(weights: Array, weight: float, place: int, is_new: bool, row: Array) -> None:
    if is_new:
        row[0], row[1], row[2] = place, weight, 0.0
    else:
        larger, smaller = max(row[1], weight), min(row[1], weight)
        row[1] = larger + smaller
        row[2] += smaller - (row[1] - larger)
    weights[int(row[0])] = row[1] + row[2]


@kernel
def count(offsets: Array, bands: Array, counts: Array) -> None:
    """Add 1 to the count of each offset's page. Trusts what `add_shares` does of its sources."""
    for band in range(len(bands) - 1):
        own = counts[band << TILE_BITS :]
        for offset in offsets[bands[band] : bands[band + 1]]:
            own[offset] += 1


@kernel
def deal_by_source(
    links: LinkColumns, first_target: int, free: Array, targets: Array, weights: Array
) -> None:
    """Write each link of one band of a sealed tile to its source's next `free` place.

    Trusts that `free` has every source, and that `targets` and any `weights` have those places.
    """
    source_offsets, target_offsets, given_weights = links
    for link in range(len(source_offsets)):
        place = uint64(free[source_offsets[link]])
        free[source_offsets[link]] += 1
        targets[place] = first_target + target_offsets[link]
        if len(weights):
            weights[place] = given_weights[link]


@kernel
def add_shares(links: LinkColumns, bands: Array, shares: Array, sums: Array) -> None:
    """Add to each target's sum the share of each page that links to it, in a sealed tile.

    Trusts that `bands` rises from 0 to the number of links, that `shares` has a place for every
    source and `sums` for every target, and that there is a weight for every link or for none.
    """
    sources, targets, weights = links
    for band in range(len(bands) - 1):
        own = shares[band << TILE_BITS :]
        first, end = uint64(bands[band]), uint64(bands[band + 1])
        if len(weights):
            for link in range(first, end):
                sums[targets[link]] += own[sources[link]] * weights[link]
            continue
        rest = end - (end - first) % uint64(_LINKS_A_WORD)
        for link in range(first, rest, uint64(_LINKS_A_WORD)):
            from_four, to_four = word_at(sources, link), word_at(targets, link)
            prefetch(own, sources[link] + _PAGES_AHEAD)
            prefetch(sources, link + uint64(_LINKS_AHEAD))
            prefetch(targets, link + uint64(_LINKS_AHEAD))
            for shift in range(0, _LINKS_A_WORD * TILE_BITS, TILE_BITS):
                sums[np.uint16(to_four >> shift)] += own[np.uint16(from_four >> shift)]
        for link in range(rest, end):
            sums[targets[link]] += own[sources[link]]


@kernel
def add_rows_of_shares(links: LinkColumns, bands: Array, shares: Array, sums: Array) -> None:
    """`add_shares` for several rankings at once, each a column. A link is read once for all.

    Trusts the same, and that `shares` and `sums` have equally many columns.
    """
    sources, targets, weights = links
    for band in range(len(bands) - 1):
        own = shares[band << TILE_BITS :]
        for link in range(uint64(bands[band]), uint64(bands[band + 1])):
            given, received = own[sources[link]], sums[targets[link]]
            weight = weights[link] if len(weights) else 1.0
            for column in range(len(given)):
                received[column] += given[column] * weight
