"""Anderson mixing: start a pass from the blend of the last few results that is nearest to fixed.

If the passes that began at x_j changed the ranks by f_j, a pass that began at the blend
sum(w_j * x_j) would change them by sum(w_j * f_j). The weights, summing to 1, that make that
shortest follow from the dot products of the f_j alone, which tasks can sum.
"""

import numpy as np

#: How many results are blended. Each but the newest adds 8 bytes a page to what a pass writes.
DEPTH = 5

_RIDGE = 1e-9
_WILD_WEIGHTS = 200.0
_PATIENCE = 5
_RESTARTS = 3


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
