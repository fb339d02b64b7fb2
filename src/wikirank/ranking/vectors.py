"""Arrays of ranks: the spans that a pass takes them in, and how it changed them."""

import numpy as np
from numpy.typing import NDArray

from wikirank.ranking.step import MAX_RESIDUAL

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]


def spans_of(pages: int, length: int) -> list[slice]:
    """The pages in runs of this length. The last may be shorter."""
    return [slice(first, min(first + length, pages)) for first in range(0, pages, length)]


def change_and_residual(old: Floats, new: Floats) -> tuple[float, float]:
    """The sums of |new - old| and of `step.residual` over the pages."""
    change = new - old
    np.abs(change, out=change)
    l1_change = float(np.add.reduce(change))
    if len(new) and np.minimum.reduce(new) * MAX_RESIDUAL <= l1_change:
        new = np.maximum(np.maximum(new, change / MAX_RESIDUAL), np.finfo(float).smallest_subnormal)
    change /= new
    return l1_change, float(np.add.reduce(change))
