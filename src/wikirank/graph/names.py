"""The pages' names: from ids to names and back, and their order. Names are Arrow arrays.

A name table gives ids while a graph is read, from 0 up in the order in which names are first met.
"""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from wikirank.errors import UsageError
from wikirank.ranking.partition import order_key
from wikirank.system.arrow import from_buffers, from_numpy, pa, text_array, text_buffers, to_numpy
from wikirank.system.growing import with_room, zeros

_BATCH = 1 << 16
ABSENT = -1
#: Ids are int32.
MOST_NAMES = 2**31 - 1


@dataclass(frozen=True)
class Names:
    """Each page's name, by id."""

    #: An Arrow array of text, or a sorted NumPy array where all names are whole numbers.
    values: Any

    def __len__(self) -> int:
        return len(self.values)

    @property
    def are_numbers(self) -> bool:
        return isinstance(self.values, np.ndarray)

    def take(self, ids: np.ndarray) -> Any:
        """An Arrow array of the names of these pages."""
        if self.are_numbers:
            return from_numpy(self.values[ids]).cast(pa.large_string()).view(pa.large_binary())
        return self.values.take(from_numpy(ids))

    def only(self, ids: np.ndarray) -> "Names":
        """The names of these pages, whose ids rise."""
        return Names(self.values[ids] if self.are_numbers else self.take(ids))

    def texts_of(self, ids: np.ndarray) -> list[str]:
        if self.are_numbers:
            return list(map(str, self.values[ids].tolist()))
        return [name.decode() for name in self.take(ids).to_pylist()]

    def text_of(self, page: int) -> str:
        return self.texts_of(np.array([page]))[0]

    def all(self) -> Any:
        return self.take(np.arange(len(self))) if self.are_numbers else self.values

    def texts(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            yield from self.texts_of(np.arange(first, min(first + _BATCH, len(self))))

    def places_in(self, others: Any) -> np.ndarray:
        """For each page, the place of its name in an Arrow array, or -1."""
        import pyarrow.compute as pc

        absent = from_numpy(np.array([-1], np.int32))[0]
        return to_numpy(pc.coalesce(pc.index_in(self.all(), value_set=others), absent))

    def in_text_order(self) -> np.ndarray:
        """The ids, by name as bytes: the order that breaks ties."""
        if not self.are_numbers:
            import pyarrow.compute as pc

            return to_numpy(pc.array_sort_indices(self.values)).astype(np.int64)
        # Padded on the right with zeros, numbers sort as text; of 1 and 10, 1 is first already.
        powers = 10 ** np.arange(19, dtype=np.int64)
        digits = np.maximum(np.searchsorted(powers, self.values, "right"), 1)
        return np.argsort(self.values * powers[digits.max(initial=0) - digits], kind="stable")

    def in_range_order(self) -> np.ndarray:
        """The ids, in the order that range partitions cut."""
        if self.are_numbers:
            return np.arange(len(self))
        return Names(text_array(list(map(order_key, self.all().to_pylist())))).in_text_order()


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
        hashes, ids = np.empty(len(names), np.int64), np.empty(len(names), np.int32)
        self._kernels.hashes(text, ends, self._seed, hashes)
        table = self._text, self._ends, self._slots
        self._count = self._kernels.look_up((text, ends, hashes), table, self._count, adding, ids)
        return ids


def _check_count(names: int) -> None:
    if names > MOST_NAMES:
        raise UsageError(
            f"A graph in memory has up to {MOST_NAMES:,} names. Use --runner local, hadoop or emr."
        )


NameTable = PlainNameTable | CompiledNameTable


def name_table(compiled: bool) -> NameTable:
    return CompiledNameTable() if compiled else PlainNameTable()


class Redirects(NamedTuple):
    """Other names of a graph's pages."""

    aliases: Names
    #: The page that each alias leads to, at the end of any chain.
    pages: np.ndarray

    @classmethod
    def none(cls) -> "Redirects":
        return cls(Names(np.zeros(0, np.int32)), np.zeros(0, np.int32))
