"""Anderson mixing: start a pass from the blend of the last few results that is nearest to fixed.

If the passes that began at x_j changed the ranks by f_j, a pass that began at the blend
sum(w_j * x_j) would change them by sum(w_j * f_j). The weights, summing to 1, that make that
shortest follow from the dot products of the f_j alone, which tasks can sum.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wikirank.ranking.vectors import Floats

#: How many results are blended. Each but the newest adds 8 bytes a page to what a pass writes.
DEPTH = 5
NO_ROOM = np.zeros(0, np.float32)

_RIDGE = 1e-9
_WILD_WEIGHTS = 200.0
_PATIENCE = 5
_RESTARTS = 3
#: The passes between jumps. Fewer if their history would take over 2 bytes a link and this much.
_MOST_PASSES, _LEAST_PASSES = 10, 5
_SMALL_BYTES = 48 << 20
#: Passes that shrink the change by this much are fast enough to spare the history its memory.
_FAST = 0.6
#: The history of so many pages stays in the cache as float64.
_PAGES_AT_ONCE = 1 << 13


class Mixer:
    """Chooses the blend for each pass, from the dot products of the latest changes."""

    def __init__(self, damping: float) -> None:
        self._products = np.zeros((0, 0))
        self._gain = max(damping, 0.5) ** 0.5
        self._best_bound = np.inf
        self._stalled = 0
        self._restarts = 0

    @property
    def given_up(self) -> bool:
        return self._restarts >= _RESTARTS

    def weights(self, distances: list[float], error_bound: float) -> list[float]:
        """The weights of the latest results, oldest first, given the last pass's `distances`.

        The safeguard: the bound must fall by a fixed factor every few passes, or the history is
        dropped; after a few such restarts mixing stops for good. So either the bound falls
        geometrically, or plain passes take over, and those always converge.
        """
        self._remember(distances)
        if error_bound < self._best_bound * self._gain:
            self._best_bound, self._stalled = error_bound, 0
        else:
            self._stalled += 1
        if self._stalled >= _PATIENCE:
            self._restarts += 1
            self._stalled = 0
            return [1.0]
        for oldest in range(len(self._products) - 1):
            weights = shortest_blend(self._products[oldest:, oldest:])
            if np.abs(weights).sum() < _WILD_WEIGHTS:
                return [float(weight) for weight in weights]
        return [1.0]

    def _remember(self, distances: list[float]) -> None:
        *to_kept, square = distances
        first = len(self._products) - len(to_kept)
        products = np.pad(self._products[first:, first:], (0, 1))
        # Counters cannot be negative, so tasks report |a - b|^2, which gives a.b.
        row = [*(square + products.diagonal()[:-1] - to_kept) / 2, square]
        products[-1, :] = products[:, -1] = row
        self._products = products


def shortest_blend(products: np.ndarray) -> np.ndarray:
    """The weights, summing to 1, that give the shortest sum of vectors with these dot products."""
    with np.errstate(all="ignore"):
        scale = 1 / np.sqrt(products.diagonal())
        cosines = products * np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
        try:
            weights: np.ndarray = np.linalg.solve(cosines, scale) * scale
        except np.linalg.LinAlgError:
            return np.full(len(scale), np.nan)
        return weights / weights.sum()


class Extrapolation:
    """Reduced rank extrapolation: every few simple passes, jump to the best blend of their results.

    It is Anderson mixing with a restart after each blend. That takes more passes than mixing every
    time, but in memory a pass costs little more than a blend does.
    """

    def __init__(self, spans: Sequence[slice], links: int, each: Callable[..., Any]) -> None:
        """`each` maps a function over the `spans` of the pages, perhaps in threads."""
        self._spans, self._each = spans, each
        pages = spans[-1].stop
        affordable = max(_SMALL_BYTES, 2 * links) // (4 * pages)
        period = min(max(affordable, _LEAST_PASSES), _MOST_PASSES)
        self._changes = np.empty((period, pages), np.float32)
        self._passes = 0
        self._is_slow, self._last_change = False, np.inf

    def room(self, span: slice) -> np.ndarray:
        """For what this pass adds to the ranks of these pages. Empty if that is not wanted."""
        return self._changes[self._passes, span] if self._is_slow else NO_ROOM

    def record(self, span: slice, old: Floats, new: Floats) -> None:
        if self._is_slow:
            np.subtract(new, old, out=self.room(span), casting="same_kind")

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
            changes = self._changes[:, span]
            starts = range(0, changes.shape[1], _PAGES_AT_ONCE)
            parts = (changes[:, start : start + _PAGES_AT_ONCE].astype(float) for start in starts)
            # In two pieces: BLAS's own routine for `part @ part.T` takes twice as long on few rows.
            return np.asarray(
                sum(np.vstack([part[:1] @ part.T, part[1:] @ part.T]) for part in parts)
            )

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
