"""A chunk of a table as arrays, without the compiler.

`read_links` takes `pagelinks` in NumPy alone: ten times as fast as a Python object for each row.
It reads only rows of plain whole numbers, spelled as mysqldump spells them. For anything else,
damage included, it gives up, and `tables` reads the chunk.
"""

from itertools import chain

import numpy as np

from wikirank.readers.records import Layout, Tally
from wikirank.readers.wiki.namespaces import ranked
from wikirank.readers.wiki.sql import statements, tables
from wikirank.readers.wiki.sql.tables import LINKS_BY_ID, TableRows, meaning_of

_WORD = 8
_MOST_DIGITS = 2 * _WORD
_ZEROS = np.uint64(int.from_bytes(b"0" * _WORD))
#: By length: keeps so many of a word's last bytes.
_LAST_BYTES = np.array([-1 << 8 * (_WORD - length) & 2**64 - 1 for length in range(9)], np.uint64)


class _NotPlain(Exception):
    pass


def read_arrays(chunk: bytes, layout: Layout, tally: Tally) -> TableRows:
    """Ids and numbers are int64, and titles a list of bytes."""
    if layout.get("needs_linktarget") and (links := read_links(chunk, layout, tally)):
        return TableRows(links[0], None, links[1])
    runs, meaning = list(tables.read_columns(chunk, layout, tally)), meaning_of(layout)
    rows = TableRows(np.fromiter(map(int, chain.from_iterable(run.ids for run in runs)), np.int64))
    if meaning.title:
        rows = rows._replace(titles=[title for run in runs for title in run.titles])
    if meaning.number or meaning.wikidata:
        numbers = chain.from_iterable(run.numbers for run in runs)
        rows = rows._replace(numbers=np.fromiter(map(int, numbers), np.int64))
    return rows


def read_links(chunk: bytes, layout: Layout, tally: Tally) -> tuple[np.ndarray, np.ndarray] | None:
    """The pairs that `tables.read` would yield, as two columns. None: the rows are not plain."""
    counted = Tally()
    sources, targets = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    try:
        for rows in statements.rows(chunk, layout, counted, _Parser):  # type: ignore[arg-type]
            source, target = _ranked_links(rows, layout, counted)  # type: ignore[arg-type]
            sources.append(source)
            targets.append(target)
    except _NotPlain:
        return None
    tally.update(+counted)
    return np.concatenate(sources), np.concatenate(targets)


def _ranked_links(rows: "_Rows", layout: Layout, tally: Tally) -> tuple[np.ndarray, np.ndarray]:
    kept: np.ndarray | slice = slice(None)
    ((column, reason),) = LINKS_BY_ID.ranked_only.items()
    if column in rows.columns:
        namespaces = rows.numbers(column, kept)
        kept = np.flatnonzero(np.isin(namespaces, ranked(layout)))
        tally[reason] += len(namespaces) - len(kept)
    sources, targets = (rows.numbers(column, kept) for column in LINKS_BY_ID.required)
    return sources, targets


class _Parser:
    """Stands in for a `RowParser`."""

    def __init__(self, columns: list[str], offset: int) -> None:
        if not set(LINKS_BY_ID.required) <= set(columns):
            raise _NotPlain
        self._columns = columns

    def parse(self, data: bytes, start: int, limit: int) -> tuple["_Rows", int]:
        text = data[start:limit].rstrip()
        end = start + len(text)
        if not text.endswith((b",", b";")):
            raise _NotPlain
        if b"\n" in text:  # a row a line, as MariaDB writes them
            text = text.replace(b",\n", b",")
        return _Rows(text[:-1] + b",", self._columns), end


class _Rows:
    """Where the numbers are in a text such as `(1,0,7),(2,0,7),`."""

    def __init__(self, text: bytes, columns: list[str]) -> None:
        self.columns = columns
        padded = bytes(_MOST_DIGITS) + text
        characters = np.frombuffer(text, np.uint8)
        marks = np.flatnonzero(characters - np.uint8(ord("0")) > 9)
        row = b"(" + b"," * (len(columns) - 1) + b"),"
        if characters[marks].tobytes() != row * (len(marks) // len(row)):
            raise _NotPlain
        # Each number has digits, and there are none between rows.
        digits = (np.diff(marks, append=len(text)) - 1).reshape(-1, len(row))
        self._lengths = digits[:, :-2]
        if digits[:, -2:].any() or self._lengths.min() < 1 or self._lengths.max() > _MOST_DIGITS:
            raise _NotPlain
        self._ends = marks.reshape(-1, len(row))[:, 1:-1]
        # Word i is the eight bytes that end at place i - 8 of the text.
        self._words = np.ndarray(len(padded) - _WORD + 1, "<u8", padded, strides=1)

    def numbers(self, column: str, rows: np.ndarray | slice) -> np.ndarray:
        place = self.columns.index(column)
        ends, lengths = self._ends[rows, place], self._lengths[rows, place]
        values = _decimal(self._words[ends + _WORD], np.minimum(lengths, _WORD))
        if lengths.max(initial=0) > _WORD:
            values += _decimal(self._words[ends], np.maximum(lengths - _WORD, 0)) * 10**_WORD
        return values


def _decimal(words: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The number that ends each word. Neighbours are joined: digits, then pairs, then fours."""
    words = (words ^ _ZEROS) & _LAST_BYTES[lengths]
    words = (words * 10 + (words >> 8)) & 0x00FF00FF00FF00FF
    words = (words * 100 + (words >> 16)) & 0x0000FFFF0000FFFF
    words = (words * 10_000 + (words >> 32)) & 0xFFFFFFFF
    return words.astype(np.int64)
