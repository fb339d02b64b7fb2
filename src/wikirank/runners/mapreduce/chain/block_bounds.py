"""The driver's part in choosing the blocks. It sees a sample of the names and a few sums.

METIS is the exception: that needs the whole graph.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import dropwhile, takewhile
from typing import Any

import numpy as np

from wikirank.errors import UsageError
from wikirank.jobs.blocked.packing import positions
from wikirank.jobs.tables import kinds, reading
from wikirank.jobs.tables.numbering import RANGE_SHIFT
from wikirank.jobs.tables.records import DRIVER_KEY, MOST_KEYS, PackedProtocol
from wikirank.jobs.tables.table import Table, run_starts
from wikirank.ranking import partition
from wikirank.ranking.sparse import MOST_LINKS
from wikirank.runners.request import Request

#: A range of names is sorted by one reducer, and has about this many rows.
RANGE_ROWS = 200_000


def for_driver(lines: Iterator[bytes]) -> Table:
    """The table that opens a job's output. Nothing after it is fetched."""

    def is_ours(line: bytes) -> bool:
        return line.startswith(DRIVER_KEY)

    found = list(takewhile(is_ours, dropwhile(lambda line: not is_ours(line), lines)))
    getattr(lines, "close", lambda: None)()
    return Table.joined(PackedProtocol().read(line[:-1])[1] for line in found)


def name_ranges(sample: Table, least: int) -> dict[str, Any]:
    """Ranges of about equally many names, as `partition.block_finder` takes them."""
    names = sorted(sample["name"].tolist(), key=partition.order_key)
    count = max(least, math.ceil(len(names) * reading.SAMPLED / RANGE_ROWS)) if names else 1
    starts = (names[len(names) * number // count].decode() for number in range(1, count))
    return {"starts": list(dict.fromkeys(starts))}


def starts(
    request: Request, stretches: Table, links: int, ranges_are_blocks: bool
) -> dict[str, list[int]]:
    """The position of the first page of each range and of each block."""
    stretches = stretches.take(np.lexsort([stretches["first"], stretches["range"]]))
    page_ends, work_ends = stretches["pages"].cumsum(), stretches["work"].cumsum()
    range_starts = _starts(np.bincount(stretches["range"], stretches["pages"]))
    if ranges_are_blocks:
        ends = [*np.unique(range_starts)[1:].tolist(), int(page_ends[-1])]
    else:
        ends = request.block_ends(int(page_ends[-1]), links)
        if not request.settings.blocks_file:
            ends = partition.balanced_ends(ends, page_ends, work_ends)
    if partition.work_of_blocks(ends, page_ends, work_ends).max() > MOST_LINKS:
        raise UsageError("A block would hold more than 2 billion links. Ask for more --blocks.")
    if len(ends) > MOST_KEYS:
        raise UsageError(f"The jobs take up to {MOST_KEYS:,} blocks. Ask for fewer.")
    return {"ranges": range_starts.tolist(), "blocks": [0, *ends[:-1]]}


def metis(
    request: Request, numbered: Iterable[bytes], joined: Iterable[bytes], links: int
) -> dict[str, Any]:
    """Each page's block. The pages are in name order, so every runner gives METIS one graph."""
    if links > 2 * partition.METIS_MAX_LINKS:  # too many, even if half of them are repeats
        partition.require_metis(links)
    request.progress.stage("Partitioning with METIS")
    pages, table = _table(numbered, kinds.PAGES), _table(joined, kinds.LINKS)
    pages = pages.take(pages["page"].argsort())
    range_starts = _starts(np.bincount(pages["page"] >> RANGE_SHIFT))
    sources, targets = (positions(table[end], range_starts) for end in ("source", "target"))
    keys = np.sort(sources * pages.rows + targets)
    sources, targets = np.divmod(keys[run_starts(keys)], pages.rows)
    partition.require_metis(len(sources))
    blocks = len(request.block_ends(pages.rows, len(sources)))
    found = partition.metis_blocks(sources, targets, pages.rows, blocks).tolist()
    names = (name.decode() for name in pages["name"].tolist())
    return {"listed": dict(zip(names, found, strict=True))}


def _starts(sizes: np.ndarray) -> np.ndarray:
    starts: np.ndarray = (sizes.cumsum() - sizes).astype(np.int64)
    return starts


def _table(lines: Iterable[bytes], kind: bytes) -> Table:
    records = (PackedProtocol().read(line[:-1])[1] for line in lines if not line.startswith(b"\t"))
    return Table.joined(record for record in records if record[0] == kind)
