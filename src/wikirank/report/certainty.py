"""How much of the order of the top pages the error bound settles.

The errors of all pages add up to at most the bound, so those of any two do: two pages whose ranks
differ by more than the bound are in their true order.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from wikirank.output.record import RunRecord
from wikirank.settings import LEAST_TOLERANCE

_FEW_PLACES = 5
#: A smaller gap would take a tolerance that rounding may keep a run from reaching.
_LEAST_GAP = 2e-13


@dataclass(frozen=True)
class Certainty:
    """Which places of the top pages are certain, and what would settle more of them."""

    #: For each top page, its best and worst true place. None: it could be below the listed pages.
    places: list[tuple[int, int | None]]
    #: How many pages from the top are certain of their places.
    depth: int
    #: The first page that is not certain has the rank of the next, to rounding.
    tied: bool
    #: A tolerance that would settle the order of all listed pages, except for ties and near ties.
    tolerance: float | None

    @property
    def says_much(self) -> bool:
        """Whether any page is certain of its place, or the first is known to within a few."""
        is_narrow = any(worst is not None and worst <= _FEW_PLACES for _, worst in self.places[:1])
        return is_narrow or any(best == worst for best, worst in self.places)


def certainty(record: RunRecord) -> Certainty:
    # An old record's bound leaves out rounding, and can be 0 while equal pages differ in a digit.
    margin = max(record.error_bound, LEAST_TOLERANCE)
    ranks = [page.rank for page in record.top]
    if record.next_rank is not None:
        ranks.append(record.next_rank)
    places: list[tuple[int, int | None]] = []
    for page in record.top:
        below = [page.rank - rank for rank in ranks]
        best, worst = bisect_left(below, -margin) + 1, bisect_right(below, margin)
        places.append((best, worst if worst <= len(record.top) else None))
    depth = next((n for n, span in enumerate(places) if span != (n + 1, n + 1)), len(places))
    gaps = [above - below for above, below in pairwise(ranks)]
    least = min((gap for gap in gaps if _LEAST_GAP < gap <= margin), default=None)
    return Certainty(
        places,
        depth,
        tied=depth < len(places) and gaps[depth] <= LEAST_TOLERANCE,
        tolerance=least and 10.0 ** math.floor(math.log10(least / 2)),
    )
