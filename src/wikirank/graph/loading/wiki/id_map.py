"""Look-ups by the ids of an SQL table."""

import numpy as np

from wikirank.system.growing import with_room

#: A table with a place for every id is worth it if at least one place in so many is used.
_MOST_PLACES_AN_ID = 64
_LEAST_PLACES = 1 << 24


class IdMap:
    """From ids to values of `absent` or more. The others give `absent`.

    MediaWiki's ids have few gaps, so they index an array. Ids that would make it too large, or that
    are negative, are kept in a dictionary.
    """

    def __init__(self, absent: int, expected: int) -> None:
        self._absent = absent
        self._limit = max(_LEAST_PLACES, _MOST_PLACES_AN_ID * expected)
        # Less `absent`, so that untouched memory stands for it. Place 0, and the last, stay so.
        self._dense, self._used = np.zeros(2, np.int32), 1
        self._strays: dict[int, int] = {}

    def update(self, ids: np.ndarray, values: np.ndarray) -> None:
        stray = (ids < 1) | (ids >= self._limit)
        if stray.any():
            self._strays.update(zip(ids[stray].tolist(), values[stray].tolist(), strict=True))
            ids, values = ids[~stray], values[~stray]
        used = max(self._used, int(ids.max(initial=0)) + 1)
        self._dense, self._used = with_room(self._dense, self._used, used + 1), used
        self._dense[ids] = values - self._absent

    def __getitem__(self, ids: np.ndarray) -> np.ndarray:
        values = self._dense[: self._used + 1].take(ids, mode="clip") + np.int32(self._absent)
        if self._strays:
            stray = (ids < 1) | (ids >= self._limit)
            values[stray] = [self._strays.get(one, self._absent) for one in ids[stray].tolist()]
        return values
