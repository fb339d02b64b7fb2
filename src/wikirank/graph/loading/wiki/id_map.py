"""Look-ups by the ids of an SQL table."""

import numpy as np

from wikirank.readers.wiki import ties
from wikirank.system.growing import with_room
from wikirank.system.machine import in_threads

#: The value of an id whose rows disagree.
DISPUTED = -1
#: A table with a place for every id is worth it if at least one place in so many is used.
_MOST_PLACES_AN_ID = 64
_LEAST_PLACES = 1 << 24
_BATCH = 1 << 18


class IdMap:
    """From ids to values above `absent`, which is below DISPUTED. The other ids give `absent`.

    MediaWiki's ids have few gaps, so they index an array. Ids that would make it too large, or that
    are negative, are kept in a dictionary.
    """

    def __init__(self, absent: int, expected: int, compiled: bool) -> None:
        self._absent, self._compiled = absent, compiled
        self._limit = max(_LEAST_PLACES, _MOST_PLACES_AN_ID * expected)
        # Store `value - absent`, so that zero means absent. The first and last places stay zero.
        self._dense, self._used = np.zeros(2, np.int32), 1
        self._strays: dict[int, int] = {}
        self._is_packed = False

    def update(self, ids: np.ndarray, values: np.ndarray) -> None:
        stray = (ids < 1) | (ids >= self._limit)
        if stray.any():
            for id, value in zip(ids[stray].tolist(), values[stray].tolist(), strict=True):
                self._strays[id] = ties.agreed([value, self._strays.get(id, value)], DISPUTED)
            ids, values = ids[~stray], values[~stray]
        stored = values - self._absent
        # A dump is in the order of its ids, so earlier rows seldom need a look.
        if len(earlier := ids[ids < self._used]):
            earlier = earlier[self._dense[earlier] != 0]
            ids, stored = np.append(ids, earlier), np.append(stored, self._dense[earlier])
        used = max(self._used, int(ids.max(initial=0)) + 1)
        self._dense, self._used = with_room(self._dense, self._used, used + 1), used
        ties.agree_by_key(self._dense, ids, stored, DISPUTED - self._absent)

    def translate(self, new_values: np.ndarray) -> None:
        """Replace each value from 0 up by the one at that place of `new_values`."""
        new = np.append(np.arange(self._absent, 0, dtype=np.int32), new_values)
        self._strays = {id: new[value - self._absent] for id, value in self._strays.items()}
        new -= self._absent

        def translate_from(first: int) -> None:
            batch = self._dense[first : min(first + _BATCH, self._used)]
            if batch.any():  # memory that was never written stays free
                batch[:] = new.take(batch)

        in_threads(translate_from, range(0, self._used, _BATCH))

    def pack(self) -> None:
        """After the last change. If the values count up from 0 with the ids, keep a bit an id.

        So it is for the articles of a usual dump, and that many bits stay in the cache.
        """
        is_there = self._dense[: self._used] != 0
        values = self._dense[: self._used][is_there] + self._absent
        if self._compiled and np.array_equal(values, np.arange(len(values))):
            marks = np.zeros(self._used // 32 + 2, "<u4")
            marks.view(np.uint8)[: -(-self._used // 8)] = np.packbits(is_there, bitorder="little")
            counts = np.bitwise_count(marks).astype(np.int64)
            self._dense, self._is_packed = counts.cumsum() - counts << 32 | marks, True

    def __getitem__(self, ids: np.ndarray) -> np.ndarray:
        table = self._dense if self._is_packed else self._dense[: self._used + 1]
        if self._compiled:
            from wikirank.kernels.link_rows import count_ids_before, look_up_ids

            values = np.empty(len(ids), np.int32)
            (count_ids_before if self._is_packed else look_up_ids)(table, ids, self._absent, values)
        else:
            values = table.take(ids, mode="clip") + np.int32(self._absent)
        if self._strays:
            stray = (ids < 1) | (ids >= self._limit)
            values[stray] = [self._strays.get(id, self._absent) for id in ids[stray].tolist()]
        return values
