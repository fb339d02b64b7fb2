"""The pages' names: from ids to names and back, and their order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.ranking.partition import order_key
from wikirank.system.arrow import TEXT, from_numpy, text_array, to_numpy

_BATCH = 1 << 16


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
            return from_numpy(self.values[ids]).cast(pa.large_string()).view(TEXT)
        return self.values.take(from_numpy(ids))

    def all(self) -> Any:
        return self.take(np.arange(len(self))) if self.are_numbers else self.values

    def texts(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            batch = self.take(np.arange(first, min(first + _BATCH, len(self))))
            yield from (name.decode() for name in batch.to_pylist())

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
        return np.argsort(self.values * powers[digits.max() - digits], kind="stable")

    def in_range_order(self) -> np.ndarray:
        """The ids, in the order that range partitions cut."""
        if self.are_numbers:
            return np.arange(len(self))
        return Names(text_array(list(map(order_key, self.all().to_pylist())))).in_text_order()
