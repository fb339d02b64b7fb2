"""Ways to put pages into blocks."""

import importlib.util
import math
import zlib
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any

from wikirank.errors import UsageError

#: METIS needs the whole graph on one machine, at about 100 bytes a link.
METIS_MAX_LINKS = 50_000_000

_DEFAULT_BLOCKS = 8
_BLOCK_ITEMS = 2_000_000
#: A block may have so many times its share of the work.
_IMBALANCE = 1.25


def block_count(wanted: int | None, pages: int, links: int) -> int:
    """By default, enough blocks that each holds a few megabytes. None may be empty."""
    return min(pages, wanted or max(_DEFAULT_BLOCKS, math.ceil((pages + links) / _BLOCK_ITEMS)))


def even_ends(pages: int, blocks: int) -> list[int]:
    """The cumulative ends of blocks of nearly one size.

    >>> even_ends(10, 3)
    [3, 6, 10]
    """
    return [pages * (block + 1) // blocks for block in range(blocks)]


def balanced_ends(ends: list[int], page_ends: Any, work_ends: Any) -> list[int]:
    """`ends`, or if one of those blocks is too heavy, as many blocks of about equal work.

    Work is pages plus links: the first `page_ends[i]` pages have `work_ends[i]` of it. Small
    blocks are left as they are, so that every runner makes the same ones.

    >>> balanced_ends([50, 100], [10, 100], [9_000_000, 10_000_000])
    [6, 100]
    """
    import numpy as np

    share = work_ends[-1] / len(ends)
    if work_of_blocks(ends, page_ends, work_ends).max() <= max(_BLOCK_ITEMS, _IMBALANCE * share):
        return ends
    cuts = np.interp(share * np.arange(1, len(ends)), [0, *work_ends], [0, *page_ends])
    return sorted({*np.ceil(cuts).astype(int).tolist(), ends[-1]})


def work_of_blocks(ends: list[int], page_ends: Any, work_ends: Any) -> Any:
    import numpy as np

    return np.diff(np.interp([0, *ends], [0, *page_ends], [0, *work_ends]))


def order_key(name: bytes) -> bytes:
    """Sorts, as bytes, whole numbers by value and then all other names.

    >>> sorted([b"b", b"10", b"9", b"A"], key=order_key)
    [b'9', b'10', b'A', b'b']
    """
    if name.isdigit():
        digits = name.lstrip(b"0")
        return b"%03d%s %s" % (min(len(digits), 999), digits, name)
    return b"a " + name


def random_block(name: bytes, blocks: int) -> int:
    """The same on every machine and in every run, which `hash` is not."""
    # A CRC is linear, so similar names would fall into patterns without the multiplication.
    return (zlib.crc32(name) * 0x9E3779B97F4A7C15 >> 32) % blocks


def block_finder(partition: dict[str, Any]) -> Callable[[bytes], int]:
    """A function from name to block, given one of these:

    {"random": blocks}, {"starts": the first name of each later range}, {"listed": {name: block}}
    """
    if "random" in partition:
        return partial(random_block, blocks=partition["random"])
    if "listed" in partition:
        blocks = {name.encode(): block for name, block in partition["listed"].items()}
        return lambda name: blocks.get(name, 0)  # --start may list a page that is gone
    starts = sorted(order_key(name.encode()) for name in partition["starts"])
    return lambda name: bisect_right(starts, order_key(name))


def require_metis(links: int = 0) -> None:
    if importlib.util.find_spec("pymetis") is None:
        raise UsageError(
            "--partition metis needs pymetis. Install it (pip install pymetis, or wikirank's "
            "extra [metis]), or use --partition range."
        )
    if links > METIS_MAX_LINKS:
        raise UsageError(
            f"--partition metis takes up to {METIS_MAX_LINKS:,} links, and this graph has "
            f"{links:,}. Use --partition range."
        )


def metis_blocks(sources: Any, targets: Any, pages: int, blocks: int) -> Any:
    """The block of each page, such that few links are cut. METIS may leave blocks empty."""
    import numpy as np
    import pymetis
    from scipy.sparse import coo_array

    apart = sources != targets
    if blocks == 1 or not apart.any():
        return np.arange(pages) * blocks // pages
    ones = np.ones(np.count_nonzero(apart), np.int8)
    graph = coo_array((ones, (sources[apart], targets[apart])), shape=(pages, pages)).tocsr()
    graph = graph + graph.T  # METIS wants it undirected; a link both ways weighs 2
    index = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index))
    options = pymetis.Options(seed=1)
    weights = graph.data.astype(index)
    parts = pymetis.part_graph(blocks, adjacency, eweights=weights, options=options)
    return np.asarray(parts.vertex_part)
