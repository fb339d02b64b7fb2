"""Sums that round once, however many terms they have.

A plain sum rounds with every term. A million equal terms all round the same way, which takes it
100,000 times as far off as one rounding does. The simple jobs use this module without NumPy.
"""

import math
import sys
from collections.abc import Iterable
from typing import Any

#: `split` needs room for three times its limit.
LARGEST_LIMIT = sys.float_info.max / 4
#: Python adds up so many sooner than NumPy has begun.
_FEW_TERMS = 200


class ExactSum(float):
    """A float that keeps what rounding takes from it, and adds that back with the next term.

    >>> sum([0.1] * 10, ExactSum())
    1.0
    """

    __slots__ = ("_lost",)
    _lost: float

    def __add__(self, term: float) -> "ExactSum":
        terms = self, getattr(self, "_lost", 0.0), term
        total = ExactSum(math.fsum(terms))
        total._lost = math.fsum((*terms, -total))
        return total


def split(terms: Any, limit: Any = 1.0) -> tuple[Any, Any]:
    """Coarse and fine parts, for an array of terms whose sizes add up to about `limit` at most.

    The coarse parts are multiples of one power of two, so they add up without rounding in any
    order. The fine parts are too small for their rounding to matter.
    """
    coarse = (terms + 2 * limit) - 2 * limit
    return coarse, terms - coarse


def sum_of_ranks(ranks: Any) -> float:
    """For an array of ranks, which together are about 1 at most."""
    return math.fsum(terms_of_ranks(ranks))


def terms_of_ranks(ranks: Any) -> list[float]:
    """A few numbers that have the same sum. It has not been rounded yet."""
    if len(ranks) < _FEW_TERMS:
        return list(ranks.tolist())
    return [float(part.sum()) for part in split(ranks)]


def ranks_at(parts: Iterable[tuple[Any, Any]], count: int) -> Any:
    """Each page's sum, from parts that give some distinct pages an amount of rank each."""
    import numpy as np

    coarse_sums, fine_sums = np.zeros((2, count))
    for pages, amounts in parts:
        coarse, fine = split(amounts)
        coarse_sums[pages] += coarse
        fine_sums[pages] += fine
    return coarse_sums + fine_sums


def sums_by(groups: Any, terms: Any, count: int = 0) -> Any:
    """As `numpy.bincount(groups, terms, count)`, for terms of any size."""
    import numpy as np

    limits = np.bincount(groups, np.abs(terms), count)
    limits[limits > LARGEST_LIMIT] = 0
    coarse, fine = split(terms, limits[groups])
    return np.add(np.bincount(groups, coarse, count), np.bincount(groups, fine, count), dtype=float)
