"""Reduced rank extrapolation: every few simple passes, jump to the best blend of their results.

It is Anderson mixing with a restart after each blend. That takes more passes than mixing every
time, but in memory a pass costs little more than a blend does.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wikirank.ranking.mixing import shortest_blend
from wikirank.ranking.vectors import Floats

#: The passes between jumps. Fewer if their history would take over 2 bytes a link and this much.
_MOST_PASSES, _LEAST_PASSES = 10, 5
_SMALL_BYTES = 48 << 20
#: Passes that shrink the change by this much are fast enough to spare the history its memory.
_FAST = 0.6


class Extrapolation:
    """Keeps the changes of the passes since the last jump, and makes the next."""

    def __init__(self, spans: Sequence[slice], links: int, each: Callable[..., Any]) -> None:
        """`each` maps a function over the `spans` of the pages, perhaps in threads."""
        self._spans, self._each = spans, each
        pages = spans[-1].stop
        affordable = max(_SMALL_BYTES, 2 * links) // (4 * pages)
        period = min(max(affordable, _LEAST_PASSES), _MOST_PASSES)
        self._changes = np.empty((period, pages), np.float32)
        self._passes = 0
        self._is_slow, self._last_change = False, np.inf

    def record(self, span: slice, old: Floats, new: Floats) -> None:
        if self._is_slow:
            np.subtract(new, old, out=self._changes[self._passes, span], casting="same_kind")

    def after_pass(self, ranks: Floats, l1_change: float) -> bool:
        """Perhaps move `ranks`, in place, and say so.

        The step is linear, so the change that a blend leads to is known beforehand. A jump is made
        only if that is the smaller one, so it never slows convergence.
        """
        if not self._is_slow:
            self._is_slow, self._last_change = l1_change > _FAST * self._last_change, l1_change
            return False
        self._passes = (self._passes + 1) % len(self._changes)
        if self._passes:
            return False

        def products(span: slice) -> Floats:
            changes = self._changes[:, span].astype(float)
            return changes @ changes.T

        def change_after(span: slice) -> float:
            return float(np.abs(weights @ self._changes[:, span]).sum())

        def jump(span: slice) -> None:
            # An earlier result is the last one less the changes since.
            ranks[span] -= weights.cumsum()[:-1] @ self._changes[1:, span]

        summed = np.sum(self._each(products, self._spans), axis=0)
        weights = shortest_blend(summed).astype(np.float32)
        if not sum(self._each(change_after, self._spans)) < l1_change:
            return False
        list(self._each(jump, self._spans))
        np.maximum(ranks, 0, out=ranks)
        ranks /= ranks.sum()
        return True
