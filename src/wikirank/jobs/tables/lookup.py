"""Looking up whole columns at a time."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from wikirank.jobs.tables.table import Table
from wikirank.readers.wiki import ties

#: In place of a row, a page or a title that is not there.
NOWHERE = -1


class Lookup:
    """A table's rows by their handles. Of several rows with one handle, the first is found."""

    def __init__(self, table: Table) -> None:
        self._table = table.take(table["handle"].argsort(kind="stable"))

    def rows_of(self, handles: np.ndarray) -> np.ndarray:
        known = self._table["handle"]
        if not len(known):
            return np.full(len(handles), NOWHERE)
        rows = known[:-1].searchsorted(handles)
        rows[known[rows] != handles] = NOWHERE
        return rows

    def settle(self, name: str, nowhere: object) -> None:
        """Where a handle has several rows, give it what they agree on in this column."""
        if self._table.rows:
            column, first_rows = self._table[name], self.rows_of(self._table["handle"])
            ties.agree_by_key(column, first_rows, column.copy(), nowhere)

    def column(self, name: str, rows: np.ndarray, otherwise: object = NOWHERE) -> np.ndarray:
        last = np.array([otherwise], object if isinstance(otherwise, bytes) else None)
        return np.append(self._table[name], last)[rows]


class NameLookup:
    """Numbers for some names, from 0 in the order given."""

    def __init__(self, names: Iterable[bytes]) -> None:
        self.numbers = {name: number for number, name in enumerate(names)}

    def rows_of(self, names: np.ndarray) -> np.ndarray:
        found = map(self.numbers.get, names.tolist(), repeat(NOWHERE))
        return np.fromiter(found, np.int64, len(names))


def first_of_each(*columns: np.ndarray) -> np.ndarray:
    """The first row of each distinct combination of values, in the order of the values."""
    order = np.lexsort(columns[::-1])
    return order[run_starts(*(column[order] for column in columns))]


def run_starts(*columns: np.ndarray) -> np.ndarray:
    """The rows that differ from the row before."""
    new = np.zeros(len(columns[0]), bool)
    new[:1] = True
    for column in columns:
        new[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(new)
