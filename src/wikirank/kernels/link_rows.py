"""From rows of `pagelinks` to links. The plain twins are in `graph.loading.wiki`."""

import numpy as np

from wikirank.kernels.machinery.marks import kernel
from wikirank.kernels.processor import count_ones, prefetch, uint64

#: Memory is asked for so many ids before it is needed.
_AHEAD = 32

Array = np.ndarray


@kernel
def look_up_ids(table: Array, ids: Array, more: int, values: Array) -> None:
    """`table.take(ids, mode="clip") + more`. Trusts that `table` is not empty, and `values` fit."""
    last = len(table) - 1
    for row in range(len(ids)):
        prefetch(table, ids[uint64(min(row + _AHEAD, len(ids) - 1))])
        values[row] = table[uint64(min(max(ids[row], 0), last))] + more


@kernel
def count_ids_before(index: Array, ids: Array, absent: int, values: Array) -> None:
    """For each id that `index` marks, how many lower ones it marks. For the others, `absent`.

    A word of the index has a bit for each of 32 ids, below the count of the marks before it. Trusts
    that id 0 and the last word have no marks, and that `values` is as long as `ids`.
    """
    last = 32 * len(index) - 1
    for row in range(len(ids)):
        prefetch(index, ids[uint64(min(row + _AHEAD, len(ids) - 1))] >> 5)
        id = min(max(ids[row], 0), last)
        word = index[uint64(id >> 5)]
        marks = word << 63 - (id & 31)  # with the id's own as the sign
        values[row] = (word >> 32) + count_ones(marks) - 1 if marks < 0 else absent


@kernel
def keep_links(sources: Array, targets: Array, dropped: Array) -> int:
    """Move the rows that join two pages to the front, and return how many they are.

    The others are counted in `dropped`: its row tells whether the source is negative, and its
    column how far the target is below 0. Trusts that those places are there.
    """
    kept = 0
    for row in range(len(sources)):
        source, target = sources[row], targets[row]
        if source | target >= 0 and source != target:
            sources[uint64(kept)], targets[uint64(kept)], kept = source, target, kept + 1
        else:
            dropped[int(source < 0), uint64(max(-target, 0))] += 1
    return kept
