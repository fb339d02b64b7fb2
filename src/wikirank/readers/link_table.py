"""Links that come as columns and not as text: from a DataFrame, Parquet or a graph library.

NumPy and Arrow are imported late, as every start of the command imports this module.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wikirank.readers.lists import links
from wikirank.readers.lists.lines import ZERO_WEIGHTS
from wikirank.readers.records import Tally

#: Lines are written for this many links at a time, which keeps each below the limit on length.
_LINKS_AT_ONCE = 20_000


@dataclass(frozen=True)
class LinkTable:
    """Some pages and links, already checked. An undirected link is listed both ways."""

    #: The pages, lone ones included: an Arrow `large_binary` array of valid names (see `names`),
    #: or a NumPy array of whole numbers from 0 up. Other tables may list the same page.
    names: Any
    #: NumPy int32 arrays of places in `names`.
    sources: Any
    targets: Any
    #: Under --weighted, a NumPy array of finite float64 above 0. None: each weighs 1.
    weights: Any = None


def link_table(
    names: Any, sources: Any, targets: Any, weights: Any, both_ways: Any, tally: Tally
) -> LinkTable:
    """A table of links as they were listed, whose weights have passed `is_weight`.

    `names` may be a list of bytes. `both_ways` is a bool, or an array of one for each link.
    """
    import numpy as np

    if isinstance(names, list):
        from wikirank.system.arrow import text_array

        names = text_array(names)
    sources, targets = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
    both_ways = np.asarray(both_ways, bool)
    if weights is not None:
        weights = np.asarray(weights, np.float64)
        if not (kept := weights > 0).all():
            tally[ZERO_WEIGHTS] += len(kept) - int(kept.sum())
            both_ways = np.broadcast_to(both_ways, kept.shape)[kept]
            sources, targets, weights = sources[kept], targets[kept], weights[kept]
    if not both_ways.any():
        return LinkTable(names, sources, targets, weights)
    back = both_ways & (sources != targets)
    return LinkTable(
        names,
        np.concatenate([sources, targets[back]]),
        np.concatenate([targets, sources[back]]),
        None if weights is None else np.concatenate([weights, weights[back]]),
    )


def as_lines(table: LinkTable, weighted: bool) -> Iterator[bytes]:
    """The table as lines of `lists.links`."""
    import numpy as np

    names = np.empty(len(table.names), object)
    if isinstance(table.names, np.ndarray):
        names[:] = [b"%d" % number for number in table.names.tolist()]
    else:
        names[:] = table.names.to_pylist()
    order = np.argsort(table.sources, kind="stable")
    weights = np.ones(len(order)) if weighted and table.weights is None else table.weights
    for start in range(0, len(order), _LINKS_AT_ONCE):
        part = order[start : start + _LINKS_AT_ONCE]
        sources, targets = table.sources[part], names[table.targets[part]].tolist()
        values = weights[part].tolist() if weighted else None
        cuts = [0, *(np.flatnonzero(np.diff(sources)) + 1).tolist(), len(part)]
        for low, high in pairwise(cuts):
            yield links.line(names[sources[low]], targets[low:high], values and values[low:high])
    lone = np.ones(len(names), bool)
    lone[table.sources] = lone[table.targets] = False
    for name in names[lone]:
        yield name + b"\n"


def content_stamp(table: LinkTable) -> tuple[int, str]:
    """The table's size in bytes, and a checksum of all that it holds."""
    import hashlib

    import numpy as np

    if isinstance(table.names, np.ndarray):
        parts = [table.names.astype(np.int64, copy=False)]
    elif len(table.names):
        from wikirank.system.arrow import text_buffers

        text, ends = text_buffers(table.names)
        parts = [np.diff(ends), text]
    else:
        parts = []
    parts += [table.sources, table.targets, *([] if table.weights is None else [table.weights])]
    checksum = hashlib.sha256(repr([len(part) for part in parts]).encode())
    for part in parts:
        checksum.update(np.ascontiguousarray(part).data)
    return sum(part.nbytes for part in parts), checksum.hexdigest()
