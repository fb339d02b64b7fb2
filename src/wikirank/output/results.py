"""The rows of the result files, and what the record keeps of the ranks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wikirank.output.record import TopPage

BLOCKS_HEADER = (
    b"block\tpages\tbest_page\tbest_rank\tfirst_page\tfirst_rank\tsecond_page\tsecond_rank\n"
)

_DISTRIBUTION_POINTS = 200


@dataclass(frozen=True)
class RankSummary:
    """What the record says of the final ranks."""

    top: list[TopPage]
    next_rank: float | None
    distribution: list[tuple[int, float]]


def distribution_positions(pages: int) -> list[int]:
    """Positions from 1 to `pages`, evenly spaced on a log scale."""
    steps = range(_DISTRIBUTION_POINTS + 1)
    return sorted({round(math.pow(pages, step / _DISTRIBUTION_POINTS)) for step in steps})


def block_row(block: int, name_at: Callable[[int], bytes], ranks: Any) -> bytes:
    """A block's row of blocks.tsv, from the ranks of its pages in order."""
    best = min((ranks == ranks.max()).nonzero()[0].tolist(), key=name_at)
    fields = [b"%d" % block, b"%d" % len(ranks)]
    for page in (best, 0, 1):
        fields += [name_at(page), b"%r" % float(ranks[page])] if page < len(ranks) else [b"", b""]
    return b"\t".join(fields)
