"""Ids for names, from 0 up in the order in which they are first met. Names are Arrow arrays."""

import secrets
from itertools import repeat
from typing import Any

import numpy as np

from wikirank.errors import UsageError
from wikirank.system.arrow import from_buffers, text_array, text_buffers
from wikirank.system.growing import with_room, zeros

ABSENT = -1
#: Ids are int32.
MOST_NAMES = 2**31 - 1


class PlainNameTable:
    """A dictionary."""

    def __init__(self) -> None:
        self._ids: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self._ids)

    def add(self, names: Any) -> np.ndarray:
        ids = self._ids
        _check_count(len(ids) + len(names))
        return np.array([ids.setdefault(name, len(ids)) for name in names.to_pylist()], np.int32)

    def find(self, names: Any) -> np.ndarray:
        return np.fromiter(map(self._ids.get, names.to_pylist(), repeat(ABSENT)), np.int32)

    def names(self) -> Any:
        return text_array(list(self._ids))


class CompiledNameTable:
    """The hash table of `kernels.names`, which holds no Python objects."""

    def __init__(self) -> None:
        from wikirank.kernels import names

        self._kernels = names
        # A seed of its own, so that no file can be made to fill one run of slots.
        self._seed = secrets.randbits(63)
        self._text, self._ends = np.zeros(0, np.uint8), np.zeros(1, np.int64)
        self._slots = np.zeros(2, np.int64)
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, names: Any) -> np.ndarray:
        used, most = int(self._ends[self._count]), self._count + len(names)
        _check_count(most)
        self._text = with_room(self._text, used, used + len(text_buffers(names)[0]))
        self._ends = with_room(self._ends, self._count + 1, most + 1)
        if 3 * most > 2 * len(self._slots):  # a third of the slots stay free
            old, self._slots = self._slots, zeros(1 << (3 * most // 2).bit_length(), np.int64)
            self._kernels.move_slots(old, self._slots)
        return self._look_up(names, adding=True)

    def find(self, names: Any) -> np.ndarray:
        return self._look_up(names, adding=False)

    def names(self) -> Any:
        return from_buffers(self._text, self._ends[: self._count + 1])

    def _look_up(self, names: Any, adding: bool) -> np.ndarray:
        text, ends = text_buffers(names)
        text.flags.writeable = False  # whatever Arrow says, so that one compilation serves
        given = text, ends, self._kernels.hashes(text, ends, self._seed)
        table = self._text, self._ends, self._slots
        ids, self._count = self._kernels.look_up(given, table, self._count, adding)
        return ids


def _check_count(names: int) -> None:
    if names > MOST_NAMES:
        raise UsageError(
            f"A graph in memory has up to {MOST_NAMES:,} names. Use --runner local, hadoop or emr."
        )


NameTable = PlainNameTable | CompiledNameTable


def name_table(compiled: bool) -> NameTable:
    return CompiledNameTable() if compiled else PlainNameTable()
