"""Named columns: how they are cut into records, and looked up a whole column at a time."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import pairwise, repeat

import numpy as np

from wikirank.jobs.tables.records import Parts, pack_integers, unpack_integers
from wikirank.readers.wiki import ties

#: A record holds at most this many rows, so no line is longer than a few megabytes.
RECORD_ROWS = 1 << 17

_TEXT, _INTEGERS = b"t", b"i"
#: Floats are packed as the integers that have the same bits.
_FLOAT_BITS = {b"d": np.uint64, b"f": np.uint32}
#: In place of a row, a page or a title that is not there.
NOWHERE = -1


class Table(dict[str, np.ndarray]):
    """Columns of integers, floats or names. A table without rows has any column, empty."""

    def __missing__(self, name: str) -> np.ndarray:
        if self.rows:
            raise KeyError(name)
        return np.zeros(0, np.int64)

    @property
    def rows(self) -> int:
        return max(map(len, self.values()), default=0)

    def take(self, rows: np.ndarray | slice) -> "Table":
        return Table({name: column[rows] for name, column in self.items()})

    def only(self, *names: str) -> "Table":
        """Those of these columns that it has."""
        return Table({name: self[name] for name in names if name in self})

    def without(self, *names: str) -> "Table":
        return Table({name: column for name, column in self.items() if name not in names})

    def adding(self, **columns: np.ndarray) -> "Table":
        return Table(self, **columns)

    def split(self, keys: np.ndarray) -> Iterator[tuple[int, "Table"]]:
        """The rows of each key, in their order. Keys are not negative."""
        if not len(keys):
            return
        # For keys of up to 16 bits, NumPy's stable sort is a radix sort.
        order = keys.astype(np.min_scalar_type(int(keys.max()))).argsort(kind="stable")
        counts = np.bincount(keys)
        present = np.flatnonzero(counts)
        spans = pairwise([0, *counts[present].cumsum().tolist()])
        for key, (start, end) in zip(present.tolist(), spans, strict=True):
            yield key, self.take(order[start:end])

    def records(self, kind: bytes) -> Iterator[Parts]:
        """`joined` puts them together again, even if the columns differ in length."""
        names = " ".join(self).encode()
        for first in range(0, self.rows, RECORD_ROWS):
            piece = self.take(slice(first, first + RECORD_ROWS))
            yield [kind, names, *map(_pack, piece.values())]

    @classmethod
    def joined(cls, records: Iterable[Parts]) -> "Table":
        return cls.stacked(map(cls.of, records))

    @classmethod
    def of(cls, record: Parts) -> "Table":
        _, names, *columns = record
        return cls(zip(names.decode().split(), map(_unpack, columns), strict=True))

    @classmethod
    def stacked(cls, tables: Iterable["Table"]) -> "Table":
        pieces = defaultdict(list)
        for table in tables:
            for name, column in table.items():
                pieces[name].append(column)
        return cls({name: np.concatenate(columns) for name, columns in pieces.items()})


def batched(tables: Iterable[Table], enough: Callable[[Table], int]) -> Iterator[Table]:
    """Stack the tables until they have `enough` rows for their kind, and then begin anew."""
    held, rows = [], 0
    for table in tables:
        held.append(table)
        rows += table.rows
        if rows >= enough(table):
            yield Table.stacked(held)
            held, rows = [], 0
    if held:
        yield Table.stacked(held)


def texts(names: Collection[bytes]) -> np.ndarray:
    """A column of names."""
    return np.fromiter(names, object, len(names))


def hashes(names: np.ndarray) -> np.ndarray:
    """The same in every task, which `hash` is not."""
    return np.fromiter(map(zlib.crc32, names.tolist()), np.int64, len(names))


def _pack(column: np.ndarray) -> bytes:
    if column.dtype == object:
        return _TEXT + zlib.compress(b"\n".join([*column.tolist(), b""]), 1)
    if (code := column.dtype.char.encode()) in _FLOAT_BITS:
        return code + pack_integers(column.view(_FLOAT_BITS[code]))
    return _INTEGERS + pack_integers(column)


def _unpack(data: bytes) -> np.ndarray:
    code = data[:1]
    if code == _TEXT:
        return texts(zlib.decompress(data[1:]).split(b"\n")[:-1])
    values = unpack_integers(data[1:])
    return values if code == _INTEGERS else values.astype(_FLOAT_BITS[code]).view(code.decode())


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
